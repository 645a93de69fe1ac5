module

public import Cedar.Validation.Typechecker

/-!
The typed, pruned tree: an expression with a type on each node, and without the operands that the
typechecker skips. Those may be ill typed, so whatever needs types starts from this tree.
-/

@[expose] public section

namespace Cedar

inductive TypedExpr where
  | lit (literal : Literal) (type : Ty)
  | var (v : Var) (type : Ty)
  | ite (test yes no : TypedExpr) (type : Ty)
  /-- An `if` whose test is of type `True` or `False`. The test stays, since it may still err. -/
  | decided (test branch : TypedExpr) (type : Ty)
  | and (left right : TypedExpr) (type : Ty)
  | or (left right : TypedExpr) (type : Ty)
  | unary (op : UnaryOp) (operand : TypedExpr) (type : Ty)
  | binary (op : BinaryOp) (left right : TypedExpr) (type : Ty)
  | hasAttr (target : TypedExpr) (name : String) (type : Ty)
  | getAttr (target : TypedExpr) (name : String) (type : Ty)
  | set (elements : List TypedExpr) (type : Ty)
  | record (fields : List (String × TypedExpr)) (type : Ty)
  | call (f : ExtFun) (arguments : List TypedExpr) (type : Ty)

namespace TypedExpr

def type : TypedExpr → Ty
  | .lit _ type | .var _ type | .ite _ _ _ type | .decided _ _ type | .and _ _ type | .or _ _ type
  | .unary _ _ type | .binary _ _ _ type | .hasAttr _ _ type | .getAttr _ _ type | .set _ type
  | .record _ type | .call _ _ type => type

mutual

/-- The tree without its types, which gives it its meaning. -/
def toExpr : TypedExpr → Expr
  | .lit literal _ => .lit literal
  | .var v _ => .var v
  | .ite test yes no _ => .ite test.toExpr yes.toExpr no.toExpr
  | .decided test branch _ => let branch := branch.toExpr; .ite test.toExpr branch branch
  | .and left right _ => .and left.toExpr right.toExpr
  | .or left right _ => .or left.toExpr right.toExpr
  | .unary op operand _ => .unary op operand.toExpr
  | .binary op left right _ => .binary op left.toExpr right.toExpr
  | .hasAttr target name _ => .hasAttr target.toExpr name
  | .getAttr target name _ => .getAttr target.toExpr name
  | .set elements _ => .set (toExprAll elements)
  | .record fields _ => .record (toExprFields fields)
  | .call f arguments _ => .call f (toExprAll arguments)

def toExprAll : List TypedExpr → List Expr
  | [] => []
  | e :: rest => e.toExpr :: toExprAll rest

def toExprFields : List (String × TypedExpr) → List (String × Expr)
  | [] => []
  | (name, e) :: rest => (name, e.toExpr) :: toExprFields rest

end

/-- The type of a record literal with these fields. -/
def attributes (fields : List (String × TypedExpr)) : RecordTy :=
  fields.map fun field => (field.1, .required, field.2.type)

end TypedExpr

/-- A tree, and the capabilities gained if it is true. -/
abbrev Annotated := TypedExpr × Capabilities

def Annotated.typing (a : Annotated) : Typing := (a.1.type, a.2)

mutual

/--
`typeOf`, case for case, but keeping the tree. An `&&` or `||` whose right operand is skipped becomes
its left operand.
-/
def annotate (schema : Schema) (env : Environment) (held : Capabilities) : Expr → Option Annotated
  | .lit literal => do some (.lit literal (← literal.type schema), [])
  | .var v => some (.var v (v.type env), [])
  | .ite test yes no => do
    let t ← annotate schema env held test
    let (known, tested) ← t.typing.asBool
    if known = some false then
      let b ← annotate schema env held no
      some (.decided t.1 b.1 b.1.type, b.2)
    else
      let a ← annotate schema env (tested ++ held) yes
      if known = some true then some (.decided t.1 a.1 a.1.type, tested ++ a.2) else
      let b ← annotate schema env held no
      some (.ite t.1 a.1 b.1 (← a.1.type.lub b.1.type), (tested ++ a.2).common b.2)
  | .and left right => do
    let a ← annotate schema env held left
    let (known, gained) ← a.typing.asBool
    if known = some false then some (a.1, []) else
    let b ← annotate schema env (gained ++ held) right
    let typing := Typing.and (known, gained) (← b.typing.asBool)
    some (.and a.1 b.1 typing.1, typing.2)
  | .or left right => do
    let a ← annotate schema env held left
    let (known, gained) ← a.typing.asBool
    if known = some true then some a else
    let b ← annotate schema env held right
    let typing := Typing.or (known, gained) (← b.typing.asBool)
    some (.or a.1 b.1 typing.1, typing.2)
  | .unary op operand => do
    let a ← annotate schema env held operand
    some (.unary op a.1 (← op.type a.1.type), [])
  | .binary op left right => do
    let a ← annotate schema env held left
    let b ← annotate schema env held right
    let type ← op.type schema env held left right a.1.type b.1.type
    some (.binary op a.1 b.1 type, if op = .hasTag then [.binary op left right] else [])
  | .hasAttr target name => do
    let a ← annotate schema env held target
    let type ← typeOfHasAttr schema (held.has (.hasAttr target name)) name a.1.type
    some (.hasAttr a.1 name type, if type matches .bool (some false) then [] else [.hasAttr target name])
  | .getAttr target name => do
    let a ← annotate schema env held target
    some (.getAttr a.1 name (← typeOfGetAttr schema (held.has (.hasAttr target name)) name a.1.type), [])
  | .set elements => do
    let elements ← annotateAll schema env held elements
    some (.set elements (.set (← Ty.lubAll (elements.map (·.type)))), [])
  | .record fields => do
    let fields ← annotateFields schema env held fields
    some (.record fields (.record (TypedExpr.attributes fields)), [])
  | .call f arguments => do
    let typed ← annotateAll schema env held arguments
    let type ← f.type (typed.map (·.type))
    if f.admits arguments then some (.call f typed type, []) else none

def annotateAll (schema : Schema) (env : Environment) (held : Capabilities) :
    List Expr → Option (List TypedExpr)
  | [] => some []
  | e :: rest => do some ((← annotate schema env held e).1 :: (← annotateAll schema env held rest))

def annotateFields (schema : Schema) (env : Environment) (held : Capabilities) :
    List (String × Expr) → Option (List (String × TypedExpr))
  | [] => some []
  | (name, e) :: rest => do
    some ((name, (← annotate schema env held e).1) :: (← annotateFields schema env held rest))

end

/-- The tree of a whole policy's expression in one environment. -/
def Expr.typedIn (e : Expr) (schema : Schema) (env : Environment) : Option TypedExpr :=
  (annotate schema env [] e).map (·.1)

end Cedar
