module

public import Proofs.Soundness.Attributes
public import Proofs.Soundness.Relations

/-! Soundness of literals, variables, and the unary and binary operators. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

theorem Literal.hasType {literal : Literal} (h : literal.type schema = some t) :
    HasType literal.toValue t := by
  cases literal <;> simp only [Literal.type, Option.ite_none_right_eq_some, Option.some.injEq] at h
  · exact h ▸ .exactly
  · exact h ▸ .long
  · exact h ▸ .string
  · exact h.2 ▸ .entity

theorem Var.hasType (setting : Setting schema env request store) (v : Var) :
    HasType (v.value request) (v.type env) := by
  cases v <;> simp only [Var.value, Var.type]
  · exact setting.principal ▸ .entity
  · exact setting.action ▸ .entity
  · exact setting.resource ▸ .entity
  · exact setting.context

theorem safe_checked (n : Int) : Safe (checked n) (HasType · .long) := by
  cases h : long? n <;> simp [checked, h, orError, Error.Unavoidable, HasType.long]

theorem UnaryOp.safe {op : UnaryOp} (typed : HasType v a) (h : op.type a = some t) :
    Safe (op.apply v) (HasType · t) := by
  unfold UnaryOp.type at h
  split at h <;> cases h <;> cases typed
  · exact .bool (by grind)
  · exact safe_checked _
  · exact .anyBool
  · exact .anyBool
  · exact .exactly

theorem BinaryOp.safe (setting : Setting schema env request store) (hold : Hold request store held)
    {op : BinaryOp} (hl : evaluate request store left = .ok v)
    (hr : evaluate request store right = .ok w) (hv : HasType v a) (hw : HasType w b)
    (h : op.type schema env held left right a b = some t) :
    Safe (op.apply store v w) (HasType · t) := by
  have capability (has : held.has (.binary .hasTag left right)) :
      BinaryOp.apply store .hasTag v w ≠ .ok (.bool false) := by
    simpa only [evaluate, hl, hr, ok_bind] using hold.of_has has
  cases op with
  | eq => exact hasType_eq setting hl hr hv hw h
  | less | lessEq =>
    unfold BinaryOp.type at h
    split at h <;> (try contradiction) <;> cases h <;>
      simp only [hasType_long, hasType_datetime, hasType_duration] at hv hw <;>
      obtain ⟨_, rfl⟩ := hv <;> obtain ⟨_, rfl⟩ := hw <;> exact .anyBool
  | add | sub | mul =>
    cases hv <;> (try cases h) <;> cases hw <;> cases h
    exact safe_checked _
  | mem =>
    unfold BinaryOp.type at h
    split at h <;> (try contradiction) <;> cases h
    · exact safe_mem setting hl hr hv (.inl hw)
    · exact safe_mem setting hl hr hv (.inr hw)
  | contains =>
    cases hv <;> try cases h
    exact comparable_eq h ▸ HasType.anyBool
  | containsAll | containsAny =>
    cases hv <;> (try cases h) <;> cases hw <;> try cases h
    exact comparable_eq h ▸ HasType.anyBool
  | hasTag =>
    cases hv <;> (try cases h) <;> cases hw <;> try cases h
    simp only [BinaryOp.type] at h
    split at h
    · cases h
      rw [hasTag_undeclared setting (Option.isNone_iff_eq_none.mp ‹_›)]
      exact .exactly
    split at h <;> cases h
    · have := capability ‹_›
      simp only [BinaryOp.apply, ne_eq, Except.ok.injEq, Value.bool.injEq, Bool.not_eq_false] at this
      exact .bool (.inr (congrArg some this.symm))
    · exact .anyBool
  | getTag =>
    cases hv <;> (try cases h) <;> cases hw <;> try cases h
    obtain ⟨has, declared⟩ := Option.ite_none_right_eq_some.mp h
    exact safe_getTag setting declared (capability has)

end Cedar
