module

public import Proofs.TypedExpr.Sound

/-! What a node of a Boolean type can evaluate to. -/

-- Needs native Lean: it has not been ported to the npm build.

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

/-- A result that is a Boolean, if it is not an error. -/
@[expose] def Boolean (result : Result Value) : Prop :=
  (∃ e, result = .error e) ∨ result = .ok (.bool true) ∨ result = .ok (.bool false)

theorem TypedExpr.Sound.boolean {e : TypedExpr} (sound : e.Sound schema env request store)
    (type : e.type = .bool known) : Boolean (evaluate request store e.toExpr) := by
  cases value : evaluate request store e.toExpr with
  | error => exact .inl ⟨_, rfl⟩
  | ok v =>
    obtain ⟨b, rfl, _⟩ := hasType_bool.mp (type ▸ sound.hasType value)
    cases b <;> simp [Boolean]

theorem TypedExpr.Sound.test {e : TypedExpr} (sound : e.Sound schema env request store)
    (type : e.type = .bool (some b)) (value : evaluate request store e.toExpr = .ok v) : v = .bool b := by
  have typed := type ▸ sound.hasType value
  cases typed <;> simp_all

end Cedar
