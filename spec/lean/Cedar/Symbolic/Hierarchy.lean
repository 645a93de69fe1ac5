module

public import Cedar.Symbolic.Term
public import Cedar.Validation.Schema

/-!
Ground constraints that make the ancestor sets which a formula reads those of a hierarchy without
cycles. They need no guard against errors: a real hierarchy meets them whatever a term stands for.
-/

@[expose] public section

namespace Cedar.Symbolic

/-- Whether two terms are written alike, but for the types of their literals. -/
def Term.same : Term → Term → Bool
  | .lit v _, .lit w _ => v == w
  | .var v, .var w => v = w
  | .unary f a, .unary g b => f = g && same a b
  | .binary f a₁ a₂, .binary g b₁ b₂ => f = g && same a₁ b₁ && same a₂ b₂
  | .ite a₁ a₂ a₃, .ite b₁ b₂ b₃ => same a₁ b₁ && same a₂ b₂ && same a₃ b₃
  | _, _ => false

/-- Terms whose ancestors are read, each with its entity type. -/
abbrev Footprint := List (EntityType × Term)

def Footprint.add (found : Footprint) (type : EntityType) (entity : Term) : Footprint :=
  if found.any (fun other => other.1 = type && other.2.same entity) then found else (type, entity) :: found

/-- Adds the terms whose ancestors this one reads. -/
def Term.footprint (found : Footprint) : Term → Footprint
  | .lit _ _ | .var _ => found
  | .unary op a =>
    match op with
    | .ancestors inner _ => (a.footprint found).add inner a
    | _ => a.footprint found
  | .binary _ a b => b.footprint (a.footprint found)
  | .ite test yes no => no.footprint (yes.footprint (test.footprint found))

def ancestorsOf (entity : EntityType × Term) (outer : EntityType) : Term :=
  .unary (.ancestors entity.1 outer) entity.2

def isAbove (upper lower : EntityType × Term) : Term :=
  .binary .member upper.2 (ancestorsOf lower upper.1)

/-- No entity is its own ancestor, and each has the ancestors of its ancestors. -/
def hierarchy (schema : Schema) (footprint : Footprint) : Term :=
  let above := schema.entityTypes.ancestors
  .all <| footprint.map fun upper =>
    Term.and (if upper.1 ∈ above upper.1 then (isAbove upper upper).not else .bool true) <|
    .all <| (footprint.filter fun lower => upper.1 ∈ above lower.1).map fun lower =>
      (isAbove upper lower).implies <| .all <| (above upper.1).map fun type =>
        .binary .subset (ancestorsOf upper type) (ancestorsOf lower type)

end Cedar.Symbolic
