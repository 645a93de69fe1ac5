module

public import Cedar.Data.Long
public import Cedar.Syntax.Terminals
public import Cedar.Template

/-!
Policies as they are written, in text or in JSON: with their sugar, their annotations and the order
of their fields, but without parentheses. `lower` gives what each means.
-/

@[expose] public section

namespace Cedar.Written

open Syntax

inductive Unary where
  | not | neg | isEmpty
  deriving DecidableEq, Repr

inductive Binary where
  | or | and | eq | notEq | less | lessEq | greater | greaterEq | mem | add | sub | mul
  | contains | containsAll | containsAny | hasTag | getTag
  deriving DecidableEq, Repr

inductive Expr where
  | lit (literal : Literal)
  | var (v : Var)
  | ite (test yes no : Expr)
  | unary (op : Unary) (operand : Expr)
  | binary (op : Binary) (left right : Expr)
  | getAttr (target : Expr) (name : String)
  /-- `target has name.rest…` -/
  | has (target : Expr) (name : String) (rest : List String)
  | like (target : Expr) (pattern : Pattern)
  | is (target : Expr) (type : EntityType)
  | isIn (target : Expr) (type : EntityType) (container : Expr)
  | set (elements : List Expr)
  | record (fields : List (String × Expr))
  /-- A call of an extension function. A method's receiver is its first argument. -/
  | call (name : String) (arguments : List Expr)

structure Condition where
  isUnless : Bool
  body : Expr

/-- A policy or a template. -/
structure Policy where
  annotations : Annotations
  effect : Effect
  principal : Scope EntityOrSlot
  action : ActionScope
  resource : Scope EntityOrSlot
  conditions : List Condition

/-! ### Names -/

/-- The operator's key in JSON. -/
def Unary.name : Unary → String
  | .not => "!" | .neg => "neg" | .isEmpty => "isEmpty"

/-- The operator's symbol or method in text, and its key in JSON. -/
def Binary.name : Binary → String
  | .or => "||" | .and => "&&" | .eq => "==" | .notEq => "!=" | .less => "<" | .lessEq => "<="
  | .greater => ">" | .greaterEq => ">=" | .mem => "in" | .add => "+" | .sub => "-" | .mul => "*"
  | .contains => "contains" | .containsAll => "containsAll" | .containsAny => "containsAny"
  | .hasTag => "hasTag" | .getTag => "getTag"

def Binary.methods : List Binary := [.contains, .containsAll, .containsAny, .hasTag, .getTag]

def Binary.all : List Binary :=
  [.or, .and, .eq, .notEq, .less, .lessEq, .greater, .greaterEq, .mem, .add, .sub, .mul] ++ methods

def variableName : Var → String
  | .principal => "principal" | .action => "action" | .resource => "resource" | .context => "context"

def variableNamed (name : String) : Option Var :=
  [.principal, .action, .resource, .context].find? (variableName · = name)

def isExtension (name : String) : Bool := (ExtFun.ofName? name).isSome

/-- The extension functions that are called as `name(…)`. The others are methods. -/
def isConstructor (name : String) : Bool := name ∈ ["decimal", "ip", "datetime", "duration"]

def isAction (uid : EntityUID) : Bool :=
  let (first, rest) := splitPath uid.type
  rest.getLastD first = "Action"

/-! ### Meaning -/

def Unary.lower : Unary → UnaryOp
  | .not => .not | .neg => .neg | .isEmpty => .isEmpty

def Binary.lower : Binary → Cedar.Expr → Cedar.Expr → Cedar.Expr
  | .or => .orOf | .and => .andOf | .notEq => .notEq | .greater => .greater | .greaterEq => .greaterEq
  | .eq => .binary .eq | .less => .binary .less | .lessEq => .binary .lessEq | .mem => .binary .mem
  | .add => .binary .add | .sub => .binary .sub | .mul => .binary .mul
  | .contains => .binary .contains | .containsAll => .binary .containsAll | .containsAny => .binary .containsAny
  | .hasTag => .binary .hasTag | .getTag => .binary .getTag

/--
A value in JSON may call a function that does not exist. That fails once its arguments are
evaluated, and does not validate, like a call with too many arguments.
-/
def lowerCall (name : String) (arguments : List Cedar.Expr) : Cedar.Expr :=
  match ExtFun.ofName? name with
  | some f => .call f arguments
  | none => .call .decimal (arguments ++ [.bool true, .bool true])

mutual

def Expr.lower : Expr → Cedar.Expr
  | .lit literal => .lit literal
  | .var v => .var v
  | .ite test yes no => .ite test.lower yes.lower no.lower
  | .unary op a => .unary op.lower a.lower
  | .binary op a b => op.lower a.lower b.lower
  | .getAttr a name => .getAttr a.lower name
  | .has a name rest => .hasPath a.lower name rest
  | .like a pattern => .unary (.like pattern) a.lower
  | .is a type => .unary (.is type) a.lower
  | .isIn a type b => .isIn a.lower type b.lower
  | .set elements => .set (lowerAll elements)
  | .record fields => .recordOf (presorted (lowerFields fields))
  | .call name arguments => lowerCall name (lowerAll arguments)

def lowerAll : List Expr → List Cedar.Expr
  | [] => []
  | e :: rest => e.lower :: lowerAll rest

def lowerFields : List (String × Expr) → List (String × Cedar.Expr)
  | [] => []
  | (name, e) :: rest => (name, e.lower) :: lowerFields rest

end

def Policy.lower (policy : Policy) (id : String) : Template where
  id
  effect := policy.effect
  principal := policy.principal
  action := policy.action
  resource := policy.resource
  conditions := policy.conditions.map fun c => if c.isUnless then .unless c.body.lower else .when c.body.lower

def Policy.isTemplate (policy : Policy) : Bool :=
  policy.principal.entity? = some .slot || policy.resource.entity? = some .slot

/-- A policy's `@id`, or else a name from its place among the policies. -/
def Policy.idAt (policy : Policy) (place : Nat) : String :=
  (policy.annotations.lookup "id").getD s!"policy{place}"

/-! ### The trees that can be written -/

inductive Format where
  | text | json
  deriving DecidableEq

mutual

/-- JSON says more than text: a method with no receiver, and a path of any strings after `has`. -/
def Expr.writable (format : Format) : Expr → Bool
  | .lit (.long n) => (long? n).isSome
  | .lit (.entity uid) => isTypeName uid.type
  | .lit _ | .var _ => true
  | .ite a b c => a.writable format && b.writable format && c.writable format
  | .unary _ a | .getAttr a _ | .like a _ => a.writable format
  | .binary _ a b => a.writable format && b.writable format
  | .has a name rest => a.writable format && (format = .json || rest.isEmpty || (name :: rest).all isIdentifier)
  | .is a type => a.writable format && isTypeName type
  | .isIn a type b => a.writable format && isTypeName type && b.writable format
  | .set elements => allWritable format elements
  | .record fields => distinct (fields.map (·.1)) && fieldsWritable format fields
  | .call name arguments =>
    isExtension name && allWritable format arguments && (format = .json || isConstructor name || !arguments.isEmpty)

def allWritable (format : Format) : List Expr → Bool
  | [] => true
  | e :: rest => e.writable format && allWritable format rest

def fieldsWritable (format : Format) : List (String × Expr) → Bool
  | [] => true
  | (_, e) :: rest => e.writable format && fieldsWritable format rest

end

def targetWritable : EntityOrSlot → Bool
  | .entity uid => isTypeName uid.type
  | .slot => true

def scopeWritable : Scope EntityOrSlot → Bool
  | .any => true
  | .eq target | .mem target => targetWritable target
  | .is type => isTypeName type
  | .isMem type target => isTypeName type && targetWritable target

def actionWritable (uid : EntityUID) : Bool := isTypeName uid.type && isAction uid

def actionScopeWritable : ActionScope → Bool
  | .any => true
  | .eq uid | .mem uid => actionWritable uid
  | .memAny uids => uids.all actionWritable

/-- Names are names, numbers are Longs, functions exist, and nothing is given twice. -/
def Policy.writable (format : Format) (policy : Policy) : Bool :=
  policy.annotations.wellFormed && scopeWritable policy.principal && actionScopeWritable policy.action &&
  scopeWritable policy.resource && policy.conditions.all (·.body.writable format)

end Cedar.Written
