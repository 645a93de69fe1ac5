module

public import Proofs.Linking
public import Proofs.Soundness.Expr

/-! From the soundness of expressions to that of policies and linked templates. -/

public section

namespace Cedar

variable {schema : Schema} {request : Request} {store : Store}

/-- A conforming request falls under one of the environments that the validator checks. -/
theorem exists_setting (wellFormed : schema.wellFormed) (hr : request.Conforms schema)
    (hs : store.Conforms schema) : ∃ env ∈ schema.environments, Setting schema env request store := by
  obtain ⟨decl, found, principal, resource, context⟩ := hr
  refine ⟨⟨request.principal.type, request.action, request.resource.type, decl.context⟩, ?_,
    wellFormed, hs, rfl, rfl, rfl, context⟩
  simp only [Schema.environments, List.mem_flatMap, List.mem_map]
  exact ⟨_, Hierarchy.mem_entries found, _, principal, _, resource, rfl⟩

theorem Expr.typeIn_safe {e : Expr} (setting : Setting schema env request store)
    (typed : e.typeIn schema env = some type) : Safe (evaluate request store e) (HasType · type) := by
  obtain ⟨_, typing, rfl⟩ := Option.map_eq_some_iff.mp typed
  exact (typeOf_sound setting e hold_nil typing).1

theorem Expr.validates_safe {e : Expr} (wellFormed : schema.wellFormed) (valid : e.validates schema)
    (hr : request.Conforms schema) (hs : store.Conforms schema) :
    Safe (evaluate request store e) fun v => ∃ b, v = .bool b := by
  obtain ⟨env, mem, setting⟩ := exists_setting wellFormed hr hs
  simp only [Expr.validates, Bool.and_eq_true, List.all_eq_true] at valid
  have boolean := valid.2 env mem
  split at boolean
  next typed =>
    exact (typeIn_safe setting typed).imp fun _ h => (hasType_bool.mp h).imp fun _ => And.left
  next => contradiction

theorem Template.validates_safe {template : Template} (wellFormed : schema.wellFormed)
    (valid : template.validates schema) (linked : template.link link' = some policy)
    (hr : request.Conforms schema) (hs : store.Conforms schema) :
    Safe (evaluate request store policy.toExpr) fun v => ∃ b, v = .bool b := by
  obtain eq | eq := link_narrower (request := request) (store := store) linked <;> rw [eq]
  · exact ⟨_, rfl⟩
  · exact Expr.validates_safe wellFormed valid hr hs

/-- `Safe` for a policy, written out. -/
theorem Policy.outcome_of_safe {policy : Policy}
    (safe : Safe (evaluate request store policy.toExpr) fun v => ∃ b, v = .bool b) :
    policy.outcome request store ∈
      [.ok true, .ok false, .error .overflow, .error .extension, .error .missingEntity] := by
  rw [Policy.outcome]
  generalize evaluate request store policy.toExpr = result at safe
  cases result with
  | error => simpa [Error.Unavoidable] using safe
  | ok =>
    obtain ⟨b, rfl⟩ := safe
    cases b <;> simp

end Cedar
