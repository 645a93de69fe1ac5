module

public import Cedar.Entities.Reads
public import Cedar.Validation.TypedExpr
public import Cedar.Validation.Validator

/-! Levels: how many references a policy follows from the request to the entities that it reads. -/

@[expose] public section

namespace Cedar

def Ty.isEntity : Ty → Bool
  | .entity _ => true
  | _ => false

namespace TypedExpr

mutual

/--
How many reads lead from the request to the entity that lies at `path` within the value. A literal
has no depth, unless it is the request's own action.
-/
def depth (action : EntityUID) : TypedExpr → (path : List String) → Option Nat
  | .var _ _, _ => some 0
  | .lit literal _, _ => if literal = .entity action then some 0 else none
  | .ite _ yes no _, path => do some (max (← depth action yes path) (← depth action no path))
  | .decided _ branch _, path => depth action branch path
  | .getAttr target name _, path =>
    if target.type.isEntity then (depth action target []).map (· + 1) else depth action target (name :: path)
  | .binary op target _ _, _ => if op = .getTag then (depth action target []).map (· + 1) else none
  | .record fields _, name :: path => fieldDepth action fields name path
  | _, _ => none

def fieldDepth (action : EntityUID) : List (String × TypedExpr) → String → List String → Option Nat
  | [], _, _ => none
  | (key, e) :: rest, name, path => if name = key then depth action e path else fieldDepth action rest name path

end

mutual

/-- The operands whose entities are read, anywhere in the tree. -/
def subjects : TypedExpr → List TypedExpr
  | .lit _ _ | .var _ _ => []
  | .ite a b c _ => subjects a ++ subjects b ++ subjects c
  | .decided a b _ | .and a b _ | .or a b _ => subjects a ++ subjects b
  | .unary _ a _ => subjects a
  | .binary op a b _ => (if op.readsEntity then [a] else []) ++ subjects a ++ subjects b
  | .hasAttr a _ _ | .getAttr a _ _ => (if a.type.isEntity then [a] else []) ++ subjects a
  | .set elements _ | .call _ elements _ => subjectsAll elements
  | .record fields _ => subjectsFields fields

def subjectsAll : List TypedExpr → List TypedExpr
  | [] => []
  | e :: rest => subjects e ++ subjectsAll rest

def subjectsFields : List (String × TypedExpr) → List TypedExpr
  | [] => []
  | (_, e) :: rest => subjects e ++ subjectsFields rest

end

end TypedExpr

/-- The depth of each read, in each environment. -/
def Expr.depths (e : Expr) (schema : Schema) : List (Option Nat) :=
  schema.environments.flatMap fun env =>
    (e.typedIn schema env).elim [] fun tree => tree.subjects.map (·.depth env.action [])

/-- Whether the expression is valid, and all that it reads has a depth below the level. -/
def Expr.validatesAt (e : Expr) (schema : Schema) (level : Nat) : Bool :=
  e.validates schema && (e.depths schema).all (·.any (· < level))

/-- The least level at which the expression is valid. None above its deepest read can be the least. -/
def Expr.level (e : Expr) (schema : Schema) : Option Nat :=
  let deepest := (e.depths schema).foldl (fun most depth => max most (depth.getD 0)) 0
  (List.range (deepest + 2)).find? (e.validatesAt schema)

def Policy.validatesAt (policy : Policy) (schema : Schema) (level : Nat) : Bool :=
  policy.toExpr.validatesAt schema level

end Cedar
