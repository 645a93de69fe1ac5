module

public import Cedar.Expr

/-! Capabilities: what the typechecker remembers of the `has` and `hasTag` tests that succeeded. -/

@[expose] public section

namespace Cedar

namespace Expr

mutual

/-- Whether two expressions are written alike. -/
def same : Expr → Expr → Bool
  | .lit a, .lit b => a = b
  | .var a, .var b => a = b
  | .ite a₁ a₂ a₃, .ite b₁ b₂ b₃ => same a₁ b₁ && same a₂ b₂ && same a₃ b₃
  | .and a₁ a₂, .and b₁ b₂ => same a₁ b₁ && same a₂ b₂
  | .or a₁ a₂, .or b₁ b₂ => same a₁ b₁ && same a₂ b₂
  | .unary f a, .unary g b => f = g && same a b
  | .binary f a₁ a₂, .binary g b₁ b₂ => f = g && same a₁ b₁ && same a₂ b₂
  | .hasAttr a k, .hasAttr b l => k = l && same a b
  | .getAttr a k, .getAttr b l => k = l && same a b
  | .set as, .set bs => sameAll as bs
  | .record as, .record bs => sameFields as bs
  | .call f as, .call g bs => f = g && sameAll as bs
  | _, _ => false

def sameAll : List Expr → List Expr → Bool
  | [], [] => true
  | a :: as, b :: bs => same a b && sameAll as bs
  | _, _ => false

def sameFields : List (String × Expr) → List (String × Expr) → Bool
  | [], [] => true
  | (k, a) :: as, (l, b) :: bs => k = l && same a b && sameFields as bs
  | _, _ => false

end

end Expr

/-- Tests, each of the form `e has name` or `e.hasTag(key)`, that are known not to be false. -/
abbrev Capabilities := List Expr

def Capabilities.has (capabilities : Capabilities) (test : Expr) : Bool :=
  capabilities.any test.same

def Capabilities.common (a b : Capabilities) : Capabilities :=
  a.filter b.has

end Cedar
