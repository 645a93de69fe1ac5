module

public import Cedar.Policy

/-! Templates: policies whose scopes may have a slot in the place of an entity. -/

@[expose] public section

namespace Cedar

/-- The slot is `?principal` in the principal's scope and `?resource` in the resource's. -/
inductive EntityOrSlot where
  | entity (uid : EntityUID)
  | slot
  deriving DecidableEq

abbrev Template := Rule EntityOrSlot

/-- The name of a new policy, and the entities for the slots of the template it is made from. -/
structure Link where
  id : String
  principal : Option EntityUID := none
  resource : Option EntityUID := none

/-- The entity itself, or for the slot, `filler`. -/
def EntityOrSlot.toExpr (filler : Expr) : EntityOrSlot → Expr
  | .entity uid => .entity uid
  | .slot => filler

/-- The template's expression, with these two substituted for `?principal` and `?resource`. -/
def Template.substitute (template : Template) (principal resource : Expr) : Expr :=
  template.toExprWith (·.toExpr principal) (·.toExpr resource)

/-- Fills the scope's slot. There must be a value if there is a slot, and only then. -/
def Scope.link : Scope EntityOrSlot → Option EntityUID → Option (Scope EntityUID)
  | .any, none => some .any
  | .is type, none => some (.is type)
  | .eq (.entity uid), none | .eq .slot, some uid => some (.eq uid)
  | .mem (.entity uid), none | .mem .slot, some uid => some (.mem uid)
  | .isMem type (.entity uid), none | .isMem type .slot, some uid => some (.isMem type uid)
  | _, _ => none

/-- The linked policy, if the link fills exactly the template's slots. -/
def Template.link (template : Template) (link : Link) : Option Policy := do
  let principal ← template.principal.link link.principal
  let resource ← template.resource.link link.resource
  some { template with id := link.id, principal, resource }

end Cedar
