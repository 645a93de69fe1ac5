module

public import Cedar.Expr

/-! Policies, and the expression that each stands for. -/

@[expose] public section

namespace Cedar

inductive Effect where
  | permit | forbid
  deriving DecidableEq, Repr

/-- A constraint on the principal or the resource. In a policy, `Ref` is `EntityUID`. -/
inductive Scope (Ref : Type) where
  | any
  | eq (entity : Ref)
  | mem (entity : Ref)
  | is (type : EntityType)
  | isMem (type : EntityType) (entity : Ref)

inductive ActionScope where
  | any
  | eq (action : EntityUID)
  /-- `action in group` -/
  | mem (group : EntityUID)
  /-- `action in [groups…]` -/
  | memAny (groups : List EntityUID)

inductive Condition where
  | when (body : Expr)
  | unless (body : Expr)

/-- What policies and templates share. They differ in how their scopes refer to entities. -/
structure Rule (Ref : Type) where
  id : String
  effect : Effect
  principal : Scope Ref := .any
  action : ActionScope := .any
  resource : Scope Ref := .any
  conditions : List Condition := []

abbrev Policy := Rule EntityUID

/-- The entity that the scope names, if any. -/
def Scope.entity? : Scope Ref → Option Ref
  | .eq entity | .mem entity | .isMem _ entity => some entity
  | .any | .is _ => none

/-- The scope as a test of `v`, with `meaning entity` in the place of the entity it names. -/
def Scope.toExpr (v : Var) (meaning : Ref → Expr) : Scope Ref → Expr
  | .any => .bool true
  | .eq entity => .binary .eq (.var v) (meaning entity)
  | .mem entity => .binary .mem (.var v) (meaning entity)
  | .is type => .unary (.is type) (.var v)
  | .isMem type entity => .isIn (.var v) type (meaning entity)

def ActionScope.toExpr : ActionScope → Expr
  | .any => .bool true
  | .eq action => .binary .eq (.var .action) (.entity action)
  | .mem group => .binary .mem (.var .action) (.entity group)
  | .memAny groups => .binary .mem (.var .action) (.set (groups.map .entity))

def Condition.toExpr : Condition → Expr
  | .when body => body
  | .unless body => .unary .not body

/-- The conjunction of the three scopes and the conditions, in the order in which they are written. -/
def Rule.toExprWith (rule : Rule Ref) (principal resource : Ref → Expr) : Expr :=
  .and (rule.principal.toExpr .principal principal) <|
  .and rule.action.toExpr <|
  .and (rule.resource.toExpr .resource resource) <|
  rule.conditions.foldr (fun condition rest => .and condition.toExpr rest) (.bool true)

def Policy.toExpr (policy : Policy) : Expr :=
  policy.toExprWith .entity .entity

end Cedar
