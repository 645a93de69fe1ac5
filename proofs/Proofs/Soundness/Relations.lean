module

public import Proofs.Equality
public import Proofs.Soundness.Invariant
public import Proofs.Soundness.Store

/-! Soundness of `==` and `in`, which the typechecker sometimes decides. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

theorem evaluate_literal (setting : Setting schema env request store) {e : Expr}
    (h : e.literal? env = some literal) : evaluate request store e = .ok literal.toValue := by
  unfold Expr.literal? at h
  split at h <;> cases h
  · rfl
  · simp [evaluate, Var.value, Literal.toValue, setting.action]

theorem evaluate_entity (setting : Setting schema env request store) {e : Expr}
    (h : e.entity? env = some uid) : evaluate request store e = .ok (.entity uid) := by
  unfold Expr.entity? at h
  split at h <;> cases h
  exact evaluate_literal setting ‹_›

theorem evaluateAll_entity (setting : Setting schema env request store) {elements : List Expr}
    (h : elements.mapM (Expr.entity? env) = some uids) :
    evaluateAll request store elements = .ok (uids.map .entity) := by
  induction elements generalizing uids with
  | nil => simp_all [evaluateAll]
  | cons e rest ih =>
    simp [Option.bind_eq_some_iff] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    simp [evaluateAll, evaluate_entity setting first, ih others]

theorem comparable_eq (h : comparable a b = some type) : type = .bool none := by
  simp [comparable] at h
  exact h.2.symm

theorem hasType_eq (setting : Setting schema env request store)
    (hl : evaluate request store left = .ok v) (hr : evaluate request store right = .ok w)
    (hv : HasType v a) (hw : HasType w b) (h : typeOfEq env left right a b = some type) :
    HasType (.bool (v == w)) type := by
  unfold typeOfEq at h
  split at h
  next x y hx hy =>
    cases h
    cases hl.symm.trans (evaluate_literal setting hx)
    cases hr.symm.trans (evaluate_literal setting hy)
    refine .bool (.inr (congrArg some (Bool.eq_iff_iff.mpr ?_)))
    cases x <;> cases y <;> simp [Literal.toValue]
  next =>
    cases h; cases hv; cases hw
    refine .bool ?_
    split
    · exact .inl rfl
    · exact .inr (congrArg some (beq_false_of_ne (by grind)).symm)
  next => exact comparable_eq h ▸ .anyBool

/-- The entities that a value on the right of `in` stands for. -/
@[expose] def Value.Includes (v : Value) (uid : EntityUID) : Prop :=
  v = .entity uid ∨ ∃ elements, v = .set elements ∧ .entity uid ∈ elements

theorem apply_mem (typed : HasType w (.entity outer) ∨ HasType w (.set (.entity outer))) :
    ∃ b, BinaryOp.apply store .mem (.entity uid) w = .ok (.bool b) ∧
      (b = true ↔ ∃ group, w.Includes group ∧ store.within uid group) ∧
      ∀ group, w.Includes group → group.type = outer := by
  obtain typed | typed := typed
  · cases typed
    exact ⟨_, rfl, by simp [Value.Includes]⟩
  · cases typed with | @set elements _ all =>
    simp only [hasType_entity] at all
    obtain ⟨uids, eq, members⟩ := asEntity_all (values := elements) (by grind)
    refine ⟨uids.any (store.within uid), by simp only [BinaryOp.apply, eq, ok_bind], ?_⟩
    simp [Value.Includes, members]
    grind

theorem includes_entities (setting : Setting schema env request store) {e : Expr}
    (h : e.entities? env = some groups) (value : evaluate request store e = .ok w) :
    w.Includes group ↔ group ∈ groups := by
  unfold Expr.entities? at h
  split at h
  · simp [evaluate, evaluateAll_entity setting h] at value
    simp [← value, Value.Includes, Value.setOf, Value.mem_sortDistinct]
  · obtain ⟨uid, known, rfl⟩ := Option.map_eq_some_iff.mp h
    cases value.symm.trans (evaluate_entity setting known)
    simp [Value.Includes, eq_comm]

theorem safe_mem (setting : Setting schema env request store)
    (hl : evaluate request store left = .ok v) (hr : evaluate request store right = .ok w)
    (hv : HasType v (.entity inner))
    (hw : HasType w (.entity outer) ∨ HasType w (.set (.entity outer))) :
    Safe (BinaryOp.apply store .mem v w) (HasType · (typeOfIn schema env left right inner outer)) := by
  obtain ⟨uid, rfl, rfl⟩ := hasType_entity.mp hv
  obtain ⟨b, eq, meaning, types⟩ := apply_mem (store := store) (uid := uid) hw
  rw [eq, safe_ok, typeOfIn]
  split
  next action groups known listed =>
    obtain ⟨known, isAction⟩ := Option.filter_eq_some_iff.mp known
    cases hl.symm.trans (evaluate_entity setting known)
    refine .bool (.inr (congrArg some (Bool.eq_iff_iff.mpr ?_)))
    simp only [meaning, includes_entities setting listed hr, List.any_eq_true,
      setting.conforms.action_within setting.wellFormed isAction]
  next =>
    cases b with
    | false => exact .bool (by split <;> simp)
    | true =>
      obtain ⟨group, included, within⟩ := meaning.mp rfl
      rw [← types group included, setting.conforms.mayBeIn setting.wellFormed within]
      exact .anyBool

end Cedar
