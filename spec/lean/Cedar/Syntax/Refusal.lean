module

/-! Refusing input, with a reason for its author. -/

@[expose] public section

namespace Cedar.Syntax

abbrev Checked := Except String

/-- The reason is worked out only if it is needed. -/
@[macro_inline] def require (holds : Bool) (otherwise : String) : Checked Unit := if holds then .ok () else .error otherwise

@[macro_inline] def orRefuse (found : Option α) (otherwise : String) : Checked α :=
  match found with
  | some a => .ok a
  | none => .error otherwise

def ifGiven (read : α → Checked β) : Option α → Checked (Option β)
  | none => .ok none
  | some a => (read a).map some

end Cedar.Syntax
