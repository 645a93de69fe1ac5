module

public import Proofs.Equality
public import Proofs.Partial.Policies

/-! The partial response claims nothing false, and is the whole response if nothing is unknown. -/

public section

namespace Cedar

open Residual TypedExpr

variable {schema : Schema} {env : Environment} {request : Request} {store : Store} {input : PartialInput}
  {policies : List Policy} {left : List ResidualPolicy}

theorem partialResponse_determining :
    (partialResponse left).determining ⊆ (reauthorize request store left).determining := by
  intro id mem
  obtain ⟨p, member, h⟩ := List.mem_filterMap.mp mem
  obtain ⟨⟨effect, known⟩, same⟩ := Option.ite_none_right_eq_some.mp h
  have satisfied : id ∈ left.filterMap fun q =>
      if q.effect = p.effect ∧ truth (q.condition.run request store) = some true then some q.id else none :=
    List.mem_filterMap.mpr ⟨p, member, by rw [(run_of_known known).1, if_pos ⟨rfl, rfl⟩, same]⟩
  have decides := @partialDecision_sound request store .allow left
  unfold reauthorize at decides ⊢
  dsimp only at decides ⊢
  split at effect <;> rw [effect] at satisfied <;> split <;> grind

theorem partialResponse_erroring : (partialResponse left).erroring ⊆ (reauthorize request store left).erroring := by
  intro id mem
  obtain ⟨p, member, h⟩ := List.mem_filterMap.mp mem
  obtain ⟨failed, same⟩ := Option.ite_none_right_eq_some.mp h
  unfold reauthorize
  dsimp only
  split <;> exact List.mem_filterMap.mpr ⟨p, member, by simpa [run_of_isError failed, truth] using same⟩

/-- Nothing is left to evaluate. -/
def Residual.Settled (r : Residual) : Prop := r = .error ∨ ∃ v, r = .value v

theorem Residual.Settled.boolean {r : Residual} (settled : r.Settled) (means : r.Means request store result)
    (boolean : Boolean result) : r = .error ∨ ∃ b, r = .value (.bool b) ∧ result = .ok (.bool b) := by
  obtain rfl | ⟨v, rfl⟩ := settled
  · exact .inl rfl
  · obtain ⟨_, rfl⟩ | rfl | rfl := boolean <;> cases means.1 <;> exact .inr ⟨_, rfl, rfl⟩

theorem PartialInput.Complete.enough {values : List Value} (complete : input.Complete) : input.enough op values := by
  have hierarchy (uid groups) : input.decidesIn uid groups := by
    obtain known | known := complete.hierarchy <;> simp [decidesIn, known]
  unfold PartialInput.enough
  split <;> simp [complete.data, hierarchy]

theorem settled_apply (complete : input.Complete) (each : ∀ r ∈ operands, r.Settled) : (input.apply op operands).Settled := by
  unfold PartialInput.apply
  split
  next => exact .inl rfl
  next noError =>
    have ⟨values, found⟩ : ∃ values, Residual.values operands = some values := by
      induction operands with
      | nil => exact ⟨_, rfl⟩
      | cons r rest ih =>
        obtain ⟨rfl | ⟨v, rfl⟩, others⟩ := List.forall_mem_cons.mp each
        · exact absurd rfl noError
        · obtain ⟨_, found⟩ := ih others noError
          exact ⟨_, by rw [Residual.values, found]; rfl⟩
    simp only [found, complete.enough, if_true]
    cases op.apply input.store values
    · exact .inl rfl
    · exact .inr ⟨_, rfl⟩

theorem reduceAll_eq {es : List TypedExpr} : reduceAll input es = es.map (·.reduce input) := by
  induction es <;> simp_all [reduceAll]

theorem reduceFields_eq {es : List (String × TypedExpr)} : reduceFields input es = es.map (·.2.reduce input) := by
  induction es with
  | nil => rfl
  | cons _ _ ih => exact congrArg _ ih

theorem TypedExpr.Sound.settled (complete : input.Complete) (consistent : input.Consistent request store) {e : TypedExpr}
    (sound : e.Sound schema env request store) : (e.reduce input).Settled := by
  induction sound <;> rw [reduce]
  case lit => exact .inr ⟨_, rfl⟩
  case var v _ _ =>
    obtain ⟨_, found⟩ := Option.isSome_iff_exists.mp (complete.variables v)
    exact .inr ⟨_, by rw [found]; rfl⟩
  case ite sound _ _ type test yes no =>
    obtain r | ⟨_ | _, r, value⟩ := test.boolean (sound.means consistent) (sound.boolean type) <;> rw [r]
    · exact .inl rfl
    · exact no
    · exact yes value
  case decided b _ sound _ type test branch =>
    obtain r | ⟨c, r, value⟩ := test.boolean (sound.means consistent) (sound.boolean type) <;> rw [r, type]
    · cases b <;> exact .inl rfl
    · cases b <;> cases c <;> first | exact .inl rfl | exact branch value
  case and sound _ type _ left right =>
    obtain r | ⟨_ | _, r, value⟩ := left.boolean (sound.means consistent) (sound.boolean type) <;> rw [r]
    · exact .inl rfl
    · exact .inr ⟨_, rfl⟩
    · exact right value
  case or sound _ type _ left right =>
    obtain r | ⟨_ | _, r, _⟩ := left.boolean (sound.means consistent) (sound.boolean type) <;> rw [r]
    · exact .inl rfl
    · exact right
    · exact .inr ⟨_, rfl⟩
  case unary ih | hasAttr ih | getAttr ih => exact settled_apply complete (by simpa using ih)
  case binary left right => exact settled_apply complete (by simp [left, right])
  case set ih | call ih => exact settled_apply complete (reduceAll_eq ▸ List.forall_mem_map.mpr ih)
  case record ih => exact settled_apply complete (reduceFields_eq ▸ List.forall_mem_map.mpr ih)

theorem Policy.boolean (policy : Policy) : Boolean (evaluate request store policy.toExpr) := by
  have conjunction (a b) : Boolean (evaluate request store (.and a b)) := by
    rw [evaluate]
    rcases evaluate request store a with _ | (_ | _) | _ <;> try first | exact .inl ⟨_, rfl⟩ | simp [Boolean, Value.asBool]; done
    rcases evaluate request store b with _ | (_ | _) | _ <;> simp [Boolean, Value.asBool]
  exact conjunction _ _

/-- Residuals that are each true, false or an error give the whole response. -/
theorem partialResponse_of_settled
    (settled : ∀ p ∈ left, p.condition = .error ∨ ∃ b, p.condition = .value (.bool b)) :
    let response := reauthorize request store left
    partialResponse left = ⟨response.decision, response.determining, response.erroring⟩ := by
  have outcome (p) (mem : p ∈ left) : truth (p.condition.run request store) = p.condition.known := by
    obtain r | ⟨_, r⟩ := settled p mem <;> rw [r] <;> rfl
  obtain ⟨decision, reached⟩ : ∃ decision, partialDecision left = some decision := by
    have possibly (effect) : (left.any fun p => p.effect = effect && p.condition.known ≠ some false && !p.condition.isError) =
        left.any fun p => p.effect = effect && p.condition.known = some true := by
      rw [Bool.eq_iff_iff, List.any_eq_true, List.any_eq_true]
      refine exists_congr fun p => and_congr_right fun mem => ?_
      obtain r | ⟨_ | _, r⟩ := settled p mem <;> simp [r, known, isError]
    simp only [partialDecision, possibly]
    cases left.any fun p => p.effect = .forbid && p.condition.known = some true <;>
      cases left.any fun p => p.effect = .permit && p.condition.known = some true <;> exact ⟨_, rfl⟩
  have right := partialDecision_sound (request := request) (store := store) reached
  have satisfied (effect) : (left.filterMap fun p =>
      if p.effect = effect ∧ truth (p.condition.run request store) = some true then some p.id else none) =
      left.filterMap fun p => if p.effect = effect ∧ p.condition.known = some true then some p.id else none :=
    filterMap_congr fun p mem => by rw [outcome p mem]
  have erroring : (left.filterMap fun p => if (truth (p.condition.run request store)).isSome then none else some p.id) =
      left.filterMap fun p => if p.condition.isError then some p.id else none :=
    filterMap_congr fun p mem => by obtain r | ⟨_, r⟩ := settled p mem <;> rw [r] <;> rfl
  simp only [partialResponse, reached, ← right, reauthorize, satisfied, erroring]
  split <;> simp

theorem residuals_settled (complete : input.Complete) (consistent : input.Consistent request store)
    (setting : Setting schema (input.environment schema) request store) :
    ∀ p ∈ residuals schema input policies, p.condition = .error ∨ ∃ b, p.condition = .value (.bool b) := by
  refine List.forall_mem_map.mpr fun p _ => ?_
  cases found : p.toExpr.typedIn schema (input.environment schema) with
  | none => exact .inl rfl
  | some tree =>
    have ⟨same, sound⟩ := Expr.typedIn_sound setting found
    exact ((sound.settled complete consistent).boolean (sound.means consistent) (same ▸ p.boolean)).imp_right
      fun ⟨b, h, _⟩ => ⟨b, h⟩

theorem PartialInput.consistentWith_iff : input.consistentWith request store ↔ input.Consistent request store := by
  have ancestors (uid) : (∀ a ∈ input.store.ancestors uid ++ store.ancestors uid, input.store.within uid a = store.within uid a) ↔
      input.store.within uid = store.within uid :=
    ⟨fun all => funext fun a => by have := all a; grind [Hierarchy.within], fun same _ _ => by rw [same]⟩
  have unlisted (uid) (h : ¬ ∃ e, (uid, e) ∈ input.store.entries ++ store.entries) :
      input.store.find? uid = none ∧ store.find? uid = none := by
    constructor <;> refine Option.eq_none_iff_forall_ne_some.mpr fun e found => h ⟨e, ?_⟩ <;>
      simp [Hierarchy.mem_entries found]
  simp only [consistentWith, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq, List.all_eq_true, beq_iff_eq,
    Option.all_eq_true, ancestors, Bool.not_eq_true', Prod.forall]
  constructor
  · intro ⟨⟨⟨principal, resource⟩, variables⟩, entities⟩
    refine ⟨principal, resource, fun v => variables v (by cases v <;> simp), fun uid part known => ?_, fun uid known => ?_⟩ <;>
      obtain ⟨e, mem⟩ | neither := Classical.em (∃ e, (uid, e) ∈ input.store.entries ++ store.entries)
    · have := entities uid e mem
      cases part <;> grind [Store.Agrees]
    · have ⟨a, b⟩ := unlisted uid neither
      cases part
      · simp [Store.Agrees, a, b]
      · simp [Store.Agrees, a, b]
      · exact funext fun _ => by simp [Hierarchy.within, Hierarchy.ancestors_eq, closure, a, b]
    · have := entities uid e mem
      grind
    · simp [Hierarchy.parents, unlisted uid neither]
  · intro ⟨principal, resource, variables, entities, parents⟩
    refine ⟨⟨⟨principal, resource⟩, fun v _ => variables v⟩, fun uid _ _ => ?_⟩
    have := entities uid .attrs; have := entities uid .tags; have := entities uid .ancestors; have := parents uid
    grind [Store.Agrees]

theorem mem_queryActions {context : Option Record} (conforms : request.conforms schema)
    (fits : context = none ∨ context = some request.context) :
    (request.action, verdict) ∈ queryActions schema request.principal request.resource context store policies ↔
      verdict ≠ some .deny ∧
      queryAction schema request.principal request.action request.resource context store policies = verdict := by
  simp only [Request.conforms, Option.any_eq_true, Bool.and_eq_true, decide_eq_true_eq] at conforms
  obtain ⟨decl, found, ⟨⟨⟨principal, _⟩, resource⟩, _⟩, conforming⟩ := conforms
  simp only [queryActions, List.mem_filter, List.mem_map, decide_eq_true_eq]
  refine ⟨by grind, fun ⟨listed, same⟩ => ⟨⟨(request.action, decl), ⟨Hierarchy.mem_entries found, ?_⟩, by rw [← same]⟩, listed⟩⟩
  obtain rfl | rfl := fits <;> simp [principal, resource, conforming]

end Cedar
