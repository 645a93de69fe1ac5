module

public import Cedar
import Proofs.Soundness.Invariant

/-! Policies can be printed and compared. The model itself needs neither. -/

@[expose] public section

namespace Cedar

deriving instance Repr for Value, Expr, Scope, ActionScope, Condition, Rule, EntityOrSlot, Link, Request, Entity, Ty

namespace Expr

mutual

theorem same_self (e : Expr) : same e e := by
  cases e with
  | lit | var => simp [same]
  | ite a b c => simp [same, same_self a, same_self b, same_self c]
  | and a b | or a b | binary _ a b => simp [same, same_self a, same_self b]
  | unary _ a | hasAttr a | getAttr a => simp [same, same_self a]
  | set es | call _ es => simp [same, sameAll_self es]
  | record es => simp [same, sameFields_self es]

theorem sameAll_self : ∀ es, sameAll es es
  | [] => by simp [sameAll]
  | e :: rest => by simp [sameAll, same_self e, sameAll_self rest]

theorem sameFields_self : ∀ es, sameFields es es
  | [] => by simp [sameFields]
  | (_, e) :: rest => by simp [sameFields, same_self e, sameFields_self rest]

end

theorem same_iff (a b : Expr) : same a b ↔ a = b := ⟨eq_of_same a b, fun equal => equal ▸ same_self a⟩

/-- Lean cannot derive this for a type that holds lists of itself. -/
instance : DecidableEq Expr := fun a b => decidable_of_iff _ (same_iff a b)

end Expr

deriving instance DecidableEq for Scope, ActionScope, Condition, Rule, Link

end Cedar
