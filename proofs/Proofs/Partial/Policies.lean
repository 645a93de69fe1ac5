module

public import Proofs.Partial.Evaluator

/-! From the residual of one expression to responses, decisions and queries. -/

public section

namespace Cedar

variable {schema : Schema} {request : Request} {store : Store} {input : PartialInput} {policies : List Policy}

theorem PartialInput.Consistent.setting (consistent : input.Consistent request store) (wellFormed : schema.wellFormed)
    (hr : request.Conforms schema) (hs : store.Conforms schema) :
    input.environment schema ∈ schema.environments ∧ Setting schema (input.environment schema) request store := by
  obtain ⟨decl, found, principal, resource, context⟩ := hr
  have action : request.action = input.action := Value.entity.inj (consistent.variables .action _ rfl)
  rw [environment, ← action, ← consistent.principalType, ← consistent.resourceType, found]
  refine ⟨?_, wellFormed, hs, rfl, rfl, rfl, context⟩
  simp only [Schema.environments, List.mem_flatMap, List.mem_map]
  exact ⟨_, Hierarchy.mem_entries found, _, principal, _, resource, rfl⟩

theorem filterMap_congr {f g : α → Option β} {l : List α} (same : ∀ a ∈ l, f a = g a) : l.filterMap f = l.filterMap g := by
  induction l with
  | nil => rfl
  | cons a rest ih =>
    rw [List.filterMap_cons, List.filterMap_cons, same a List.mem_cons_self, ih (List.forall_mem_cons.mp same).2]

theorem reauthorize_residuals (consistent : input.Consistent request store)
    (setting : Setting schema (input.environment schema) request store)
    (typed : ∀ p ∈ policies, p.typechecks schema input) :
    reauthorize request store (residuals schema input policies) = authorize request store policies := by
  have outcome (p) (mem : p ∈ policies) : Residual.truth (Residual.run request store
      ((p.toExpr.typedIn schema (input.environment schema)).elim .error (·.reduce input))) =
      (p.outcome request store).toOption := by
    obtain ⟨tree, found⟩ := Option.isSome_iff_exists.mp (typed p mem)
    have ⟨same, sound⟩ := Expr.typedIn_sound setting found
    rw [found, Option.elim, (sound.means consistent).1, same, Policy.outcome]
    cases evaluate request store p.toExpr with
    | error => rfl
    | ok v => cases v <;> rfl
  have satisfied (effect) : ((residuals schema input policies).filterMap fun p =>
      if p.effect = effect ∧ Residual.truth (p.condition.run request store) = some true then some p.id else none) =
      satisfiedIds request store policies effect := by
    rw [residuals, List.filterMap_map]
    refine filterMap_congr fun p mem => ?_
    have same : (p.outcome request store).toOption = some true ↔ p.satisfied request store := by
      unfold Policy.satisfied
      rcases p.outcome request store with _ | _ | _ <;> simp
    simp only [Function.comp, outcome p mem, same]
  have erroring : ((residuals schema input policies).filterMap fun p =>
      if (Residual.truth (p.condition.run request store)).isSome then none else some p.id) =
      erroringIds request store policies := by
    rw [residuals, List.filterMap_map]
    refine filterMap_congr fun p mem => ?_
    simp only [Function.comp, outcome p mem]
    cases p.outcome request store <;> rfl
  simp only [reauthorize, authorize_eq, satisfied, erroring]

private def satisfiedAmong (request : Request) (store : Store) (left : List ResidualPolicy) (effect : Effect) : List String :=
  left.filterMap fun p =>
    if p.effect = effect ∧ Residual.truth (p.condition.run request store) = some true then some p.id else none

private theorem some_satisfied {left : List ResidualPolicy}
    (surely : left.any fun p => p.effect = effect && p.condition.known = some true) :
    satisfiedAmong request store left effect ≠ [] := by
  obtain ⟨p, mem, h⟩ := List.any_eq_true.mp surely
  simp only [Bool.and_eq_true, decide_eq_true_eq] at h
  refine List.ne_nil_of_mem (a := p.id) (List.mem_filterMap.mpr ⟨p, mem, if_pos ⟨h.1, ?_⟩⟩)
  rw [(Residual.run_of_known h.2).1]
  rfl

private theorem none_satisfied {left : List ResidualPolicy}
    (never : (left.any fun p => p.effect = effect && p.condition.known ≠ some false && !p.condition.isError) = false) :
    satisfiedAmong request store left effect = [] := by
  refine List.filterMap_eq_nil_iff.mpr fun p mem => if_neg fun h => List.any_eq_false.mp never p mem ?_
  have satisfied := h.2
  have notFalse : p.condition.known ≠ some false := fun no => by
    rw [(Residual.run_of_known no).1] at satisfied
    cases satisfied
  have notError : p.condition.isError = false := Bool.eq_false_iff.mpr fun failed => by
    rw [Residual.run_of_isError failed] at satisfied
    cases satisfied
  rw [decide_eq_true h.1, decide_eq_true notFalse, notError]
  rfl

theorem partialDecision_sound {left : List ResidualPolicy} (decided : partialDecision left = some decision) :
    (reauthorize request store left).decision = decision := by
  have eq : (reauthorize request store left).decision =
      if satisfiedAmong request store left .forbid = [] ∧ satisfiedAmong request store left .permit ≠ []
      then .allow else .deny := apply_ite Response.decision _ _ _
  rw [eq]
  unfold partialDecision at decided
  dsimp only at decided
  split at decided
  next denied =>
    cases decided
    obtain forbidden | unpermitted := Bool.or_eq_true_iff.mp denied
    · exact if_neg fun h => some_satisfied forbidden h.1
    · exact if_neg fun h => h.2 (none_satisfied (Eq.mp (Bool.not_eq_true' _) unpermitted))
  split at decided
  next allowed =>
    cases decided
    have ⟨permitted, unforbidden⟩ := Bool.and_eq_true_iff.mp allowed
    exact if_pos ⟨none_satisfied (Eq.mp (Bool.not_eq_true' _) unforbidden), some_satisfied permitted⟩
  next => cases decided

theorem residuals_of_valid (consistent : input.Consistent request store) (wellFormed : schema.wellFormed)
    (valid : ∀ p ∈ policies, p.validates schema) (hr : request.Conforms schema) (hs : store.Conforms schema) :
    reauthorize request store (residuals schema input policies) = authorize request store policies :=
  have ⟨known, setting⟩ := consistent.setting wellFormed hr hs
  reauthorize_residuals consistent setting fun p mem =>
    have ⟨_, _, typed, _⟩ := Expr.typedIn_of_validates (valid p mem) known
    Option.isSome_iff_exists.mpr ⟨_, typed⟩

theorem Store.agrees_self : store.Agrees store uid part := by cases part <;> rfl

theorem mem_queryEntities {sought : Sought} (wellFormed : schema.wellFormed) (valid : ∀ p ∈ policies, p.validates schema)
    (hr : request.Conforms schema) (hs : store.Conforms schema) :
    uid ∈ queryEntities schema sought request store policies ↔
      (store.find? uid).isSome ∧ uid.type = sought.type request ∧
        (authorize (sought.fill request uid) store policies).decision = .allow := by
  have stored : uid ∈ store.entries.map (·.1) ↔ (store.find? uid).isSome := by
    rw [store.find?_eq, List.lookup_isSome_iff, List.mem_map]
    exact exists_congr fun _ => and_congr_right fun _ => eq_comm.trans beq_iff_eq.symm
  simp only [queryEntities, List.mem_filter, stored, Bool.and_eq_true, decide_eq_true_eq]
  refine and_congr_right fun _ => and_congr_right fun type => ?_
  have consistent : (sought.forget (.whole request store)).Consistent (sought.fill request uid) store := by
    cases sought <;> refine ⟨by first | exact type | rfl, by first | exact type | rfl, fun v _ h => ?_, fun _ _ _ => Store.agrees_self, fun _ _ => rfl⟩ <;>
      cases v <;> cases h <;> rfl
  have conforms : (sought.fill request uid).Conforms schema := by
    cases sought <;> simpa only [Request.Conforms, Sought.fill, type, Sought.type] using hr
  rw [← residuals_of_valid consistent wellFormed valid conforms hs]
  cases decided : partialDecision _ with
  | none => rfl
  | some => rw [partialDecision_sound decided]; rfl

theorem queryAction_decides {context : Option Record} (wellFormed : schema.wellFormed)
    (valid : ∀ p ∈ policies, p.validates schema) (hr : request.Conforms schema) (hs : store.Conforms schema)
    (fits : context = none ∨ context = some request.context)
    (decided : queryAction schema request.principal request.action request.resource context store policies = some decision) :
    (authorize request store policies).decision = decision := by
  refine Eq.trans (congrArg _ (residuals_of_valid ?_ wellFormed valid hr hs).symm)
    (partialDecision_sound (Option.filter_eq_some_iff.mp decided).1)
  refine ⟨rfl, rfl, fun v _ h => ?_, fun _ _ _ => Store.agrees_self, fun _ _ => rfl⟩
  obtain rfl | rfl := fits <;> cases v <;> cases h <;> rfl

end Cedar
