module

public import Cedar.Extension
public import Cedar.Pattern

/-! Expressions, and the sugar that Cedar's syntax adds to them. -/

@[expose] public section

namespace Cedar

inductive Literal where
  | bool (b : Bool)
  | long (n : Int)
  | string (s : String)
  | entity (uid : EntityUID)
  deriving DecidableEq, Repr

def Literal.toValue : Literal → Value
  | .bool b => .bool b
  | .long n => .long n
  | .string s => .string s
  | .entity uid => .entity uid

inductive Var where
  | principal | action | resource | context
  deriving DecidableEq, Repr

inductive UnaryOp where
  | not | neg | isEmpty
  | like (pattern : Pattern)
  | is (type : EntityType)
  deriving DecidableEq, Repr

inductive BinaryOp where
  | eq | less | lessEq
  | add | sub | mul
  /-- Cedar's `in`. -/
  | mem
  | contains | containsAll | containsAny
  | hasTag | getTag
  deriving DecidableEq, Repr

inductive Expr where
  | lit (literal : Literal)
  | var (v : Var)
  | ite (test yes no : Expr)
  | and (left right : Expr)
  | or (left right : Expr)
  | unary (op : UnaryOp) (operand : Expr)
  | binary (op : BinaryOp) (left right : Expr)
  | hasAttr (target : Expr) (name : String)
  | getAttr (target : Expr) (name : String)
  | set (elements : List Expr)
  /-- The fields are in the order of their names: see `recordOf`. -/
  | record (fields : List (String × Expr))
  | call (f : ExtFun) (arguments : List Expr)

namespace Expr

def bool (b : Bool) : Expr := .lit (.bool b)

def entity (uid : EntityUID) : Expr := .lit (.entity uid)

/-- `a && b` as written. Two Boolean literals become one, which the typechecker can tell. -/
def andOf : Expr → Expr → Expr
  | .lit (.bool a), .lit (.bool b) => .bool (a && b)
  | a, b => .and a b

/-- `a || b` as written. Two Boolean literals become one, as in `andOf`. -/
def orOf : Expr → Expr → Expr
  | .lit (.bool a), .lit (.bool b) => .bool (a || b)
  | a, b => .or a b

/-- A record as written. Its fields are evaluated in the order of their names. -/
def recordOf (fields : List (String × Expr)) : Expr := .record (sortByName fields)

/-- `a != b` -/
def notEq (a b : Expr) : Expr := .unary .not (.binary .eq a b)

/-- `a > b` -/
def greater (a b : Expr) : Expr := .unary .not (.binary .lessEq a b)

/-- `a >= b` -/
def greaterEq (a b : Expr) : Expr := .unary .not (.binary .less a b)

/-- `a is type in b` -/
def isIn (a : Expr) (type : EntityType) (b : Expr) : Expr :=
  .and (.unary (.is type) a) (.binary .mem a b)

/-- Each attribute is tested before the next is looked for in it. -/
def hasEach (target : Expr) (name : String) : (rest : List String) → Expr
  | [] => .hasAttr target name
  | next :: rest => .and (.hasAttr target name) (hasEach (.getAttr target name) next rest)

/--
`target has name.rest…`. When it matches a use with its guard, Cedar's typechecker does not take a
path for its tests written out. So a path starts with `true && true`, which `andOf` never leaves.
-/
def hasPath (target : Expr) (name : String) : (rest : List String) → Expr
  | [] => .hasAttr target name
  | rest => .and (.and (.bool true) (.bool true)) (hasEach target name rest)

end Expr

end Cedar
