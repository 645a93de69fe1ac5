module

public import Cedar.Syntax.Json.Entities
public import Oracle.Load

/-! Writes the trees that the model has read. The reader is `difftest/internal/oracle/trees.go`. -/

public section

namespace Oracle.Trees

open Cedar
open Lean (Json)

def uid (uid : EntityUID) : Json := .arr #[.str uid.type, .str uid.id]

def strings (texts : List String) : Json := jsonList .str texts

/-- The pieces of text between the stars. -/
def pieces (pattern : Pattern) : Json :=
  let (done, last) := pattern.foldl (init := (#[], "")) fun (done, piece) => fun
    | .star => (done.push (Json.str piece), "")
    | .char c => (done, piece.push c)
  .arr (done.push (.str last))

def form (out : Array Json) (name : String) (operands : Nat) (parts : List Json) : Array Json :=
  out ++ (Json.str name :: .num operands :: parts)

mutual

/-- Appends the form's name, as Go's `ast.Op` has it, and then its parts. The result is flat, however deep the tree is. -/
def writeExpr (out : Array Json) : Written.Expr → Array Json
  | .lit (.bool b) => out ++ [Json.str "bool", .bool b]
  | .lit (.long n) => out ++ [Json.str "long", .num (.fromInt n)]
  | .lit (.string text) => out ++ [Json.str "string", .str text]
  | .lit (.entity name) => out ++ [Json.str "entity", uid name]
  | .var v => form out (Written.variableName v) 0 []
  | .ite a b c => writeExpr (writeExpr (writeExpr (form out "if-then-else" 3 []) a) b) c
  | .unary op a => writeExpr (form out op.name 1 []) a
  | .binary op a b => writeExpr (writeExpr (form out op.name 2 []) a) b
  | .getAttr a name => writeExpr (form out "." 1 [.str name]) a
  | .has a name rest => writeExpr (form out "has" 1 [strings (name :: rest)]) a
  | .like a pattern => writeExpr (form out "like" 1 [pieces pattern]) a
  | .is a type => writeExpr (form out "is" 1 [.str type]) a
  | .isIn a type b => writeExpr (writeExpr (form out "is" 2 [.str type]) a) b
  | .set elements => writeAll (form out "Set" elements.length []) elements
  | .record fields => writeFields (form out "Record" fields.length [strings (fields.map (·.1))]) fields
  | .call name arguments => writeAll (form out "call" arguments.length [.str name]) arguments

def writeAll (out : Array Json) : List Written.Expr → Array Json
  | [] => out
  | e :: rest => writeAll (writeExpr out e) rest

def writeFields (out : Array Json) : List (String × Written.Expr) → Array Json
  | [] => out
  | (_, e) :: rest => writeFields (writeExpr out e) rest

end

def expr (e : Written.Expr) : Json := .arr (writeExpr #[] e)

/-- The operator, the type after `is`, and the entities. A slot has none. -/
def scopeOf (op type : String) (entities : List EntityUID) : Json := .arr #[.str op, .str type, jsonList uid entities]

def scope (scope : Scope EntityOrSlot) : Json :=
  let entities := if let some (.entity name) := scope.entity? then [name] else []
  match scope with
  | .any => scopeOf "" "" entities
  | .eq _ => scopeOf "==" "" entities
  | .mem _ => scopeOf "in" "" entities
  | .is type => scopeOf "" type entities
  | .isMem type _ => scopeOf "in" type entities

def actionScope : ActionScope → Json
  | .any => scopeOf "" "" []
  | .eq action => scopeOf "==" "" [action]
  | .mem group => scopeOf "in" "" [group]
  | .memAny groups => scopeOf "list" "" groups

def policySet (policies : List (String × Written.Policy)) (links : List (String × Link)) : Json := .arr #[
  policies |> jsonList fun (id, p) => .arr #[.str id, jsonList (fun (name, text) => strings [name, text]) p.annotations,
    .bool (p.effect = .forbid), scope p.principal, actionScope p.action, scope p.resource,
    jsonList (fun c => .arr #[.bool c.isUnless, expr c.body]) p.conditions],
  links |> jsonList fun (template, link) =>
    .arr #[.str template, .str link.id, jsonList uid link.principal.toList, jsonList uid link.resource.toList]]

def entity (e : Written.Entity) : Json := .arr #[uid e.uid, expr (.record e.attrs), expr (.record e.tags), jsonList uid e.parents]

mutual

/-- Flat, like `writeExpr`. -/
def writeType (out : Array Json) : Ty → Array Json
  | .bool _ => out.push (.str "Bool")
  | .long => out.push (.str "Long")
  | .string => out.push (.str "String")
  | .entity name => out ++ [Json.str "Entity", .str name]
  | .ext .ip => out ++ [Json.str "Extension", .str "ipaddr"]
  | .ext type => out ++ [Json.str "Extension", .str (Syntax.Json.constructorName type)]
  | .set element => writeType (out.push (.str "Set")) element
  | .record attributes => writeAttributes (out ++ [Json.str "Record", .num attributes.length]) attributes

def writeAttributes (out : Array Json) : List (String × Presence × Ty) → Array Json
  | [] => out
  | (name, presence, type) :: rest => writeAttributes (writeType (out ++ [Json.str name, .bool (presence = .optional)]) type) rest

end

def type (type : Ty) : Json := .arr (writeType #[] type)

def schema (schema : Schema) : Json := .arr #[
  schema.entityTypes.entries |> jsonList fun (name, decl) =>
    .arr #[.str name, strings decl.parents, type (.record decl.attrs), jsonList type decl.tags.toList, strings (decl.enum.getD [])],
  schema.actions.entries |> jsonList fun (action, decl) =>
    .arr #[uid action, jsonList uid decl.parents, strings decl.principals, strings decl.resources, type (.record decl.context)]]

end Oracle.Trees
