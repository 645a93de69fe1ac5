module

public import Cedar
public import Lean.Data.Json.Printer

/-!
Reads the model's terms from JSON. The writer is `difftest/internal/oracle/encode.go`.

Every case passes through this code, so the format is made to be cheap to read: terms are arrays, and
each distinct entity name, expression and type stands once in a table and is referred to by its
index. Malformed input can only be a fault of the writer, so it is a panic, which ends the oracle.
-/

public section

namespace Oracle

open Cedar
open Lean (Json)

instance : Inhabited EntityUID := ⟨⟨"", ""⟩⟩
instance : Inhabited Expr := ⟨.bool false⟩
instance : Inhabited Ty := ⟨.long⟩
instance : Inhabited Template := ⟨{ id := "", effect := .forbid }⟩
instance : Inhabited (Scope Ref) := ⟨.any⟩
instance : Inhabited ActionScope := ⟨.any⟩
instance : Inhabited Condition := ⟨.when default⟩
instance : Inhabited Presence := ⟨.required⟩
instance : Inhabited Link := ⟨{ id := "" }⟩
instance : Inhabited EntityDecl := ⟨{}⟩
instance : Inhabited ActionDecl := ⟨{}⟩

/-- Naming the JSON also keeps the compiler from making a constant of the panic. -/
@[noinline] def malformed [Inhabited α] (what : String) (json : Json) : α :=
  panic! s!"malformed {what}: {json.compress}"

@[inline] def index : Json → Nat
  | .num n => n.mantissa.natAbs
  | json => malformed "index" json

@[inline] def text : Json → String
  | .str s => s
  | json => malformed "string" json

@[inline] def array : Json → Array Json
  | .arr elements => elements
  | json => malformed "array" json

@[inline] def items (json : Json) : List Json := (array json).toList

@[inline] def list (read : Json → α) (json : Json) : List α := (items json).map read

@[inline] def optional (read : Json → α) : Json → Option α
  | .null => none
  | json => some (read json)

/-- A table whose rows may refer to the rows before them. -/
@[inline] def table (row : Array α → Json → α) (json : Json) : Array α :=
  (array json).foldl (fun rows json => rows.push (row rows json)) #[]

/-- The row of a table that an index refers to. -/
@[inline] def ref [Inhabited α] (rows : @& Array α) (json : Json) : α := rows[index json]!

inductive Form where
  | entity | ite | and | or | notEq | greater | greaterEq
  | getAttr | has | like | is | set | record | call
  | var (v : Var)
  | unary (op : UnaryOp)
  | binary (op : BinaryOp)
  deriving Inhabited

/-- The forms of expression, named as by Go's `ast.Op`. The oracle's first line lists the names. -/
def namedForms : Array (String × Form) := #[
  ("entity", .entity), ("principal", .var .principal), ("action", .var .action),
  ("resource", .var .resource), ("context", .var .context),
  ("if-then-else", .ite), ("&&", .and), ("||", .or),
  ("!", .unary .not), ("neg", .unary .neg), ("isEmpty", .unary .isEmpty),
  ("==", .binary .eq), ("<", .binary .less), ("<=", .binary .lessEq),
  ("!=", .notEq), (">", .greater), (">=", .greaterEq),
  ("+", .binary .add), ("-", .binary .sub), ("*", .binary .mul), ("in", .binary .mem),
  ("contains", .binary .contains), ("containsAll", .binary .containsAll),
  ("containsAny", .binary .containsAny), ("hasTag", .binary .hasTag), ("getTag", .binary .getTag),
  (".", .getAttr), ("has", .has), ("like", .like), ("is", .is),
  ("Set", .set), ("Record", .record), ("call", .call)]

def forms : Array Form := namedForms.map (·.2)

/-- Pieces of text, with a star between each two. -/
def pattern : List Json → Pattern
  | [] => []
  | [piece] => (text piece).toList.map .char
  | piece :: rest => (text piece).toList.map .char ++ .star :: pattern rest

def fields (exprs : Array Expr) : List Json → List (String × Expr)
  | [] => []
  | name :: e :: rest => (text name, ref exprs e) :: fields exprs rest
  | [json] => malformed "record" json

/-- A Boolean, number or string is that literal. An array is the index of a form, then its parts. -/
def expr (uids : Array EntityUID) (exprs : Array Expr) (json : Json) : Expr :=
  match json with
  | .bool b => .bool b
  | .num n => .lit (.long n.mantissa)
  | .str s => .lit (.string s)
  | .arr ⟨form :: parts⟩ =>
    match ref forms form, parts with
    | .entity, [uid] => .entity (ref uids uid)
    | .var v, [] => .var v
    | .unary op, [a] => .unary op (ref exprs a)
    | .binary op, [a, b] => .binary op (ref exprs a) (ref exprs b)
    | .ite, [a, b, c] => .ite (ref exprs a) (ref exprs b) (ref exprs c)
    | .and, [a, b] => .andOf (ref exprs a) (ref exprs b)
    | .or, [a, b] => .orOf (ref exprs a) (ref exprs b)
    | .notEq, [a, b] => .notEq (ref exprs a) (ref exprs b)
    | .greater, [a, b] => .greater (ref exprs a) (ref exprs b)
    | .greaterEq, [a, b] => .greaterEq (ref exprs a) (ref exprs b)
    | .getAttr, [name, a] => .getAttr (ref exprs a) (text name)
    | .has, a :: name :: rest => .hasPath (ref exprs a) (text name) (rest.map text)
    | .like, a :: pieces => .unary (.like (pattern pieces)) (ref exprs a)
    | .is, [type, a] => .unary (.is (text type)) (ref exprs a)
    | .is, [type, a, b] => .isIn (ref exprs a) (text type) (ref exprs b)
    | .set, elements => .set (elements.map (ref exprs))
    | .record, parts => .recordOf (fields exprs parts)
    | .call, name :: arguments =>
      match ExtFun.ofName? (text name) with
      | some f => .call f (arguments.map (ref exprs))
      | none => malformed "call of a function that the model lacks" json
    | _, _ => malformed "expression" json
  | _ => malformed "expression" json

def attributeType (types : Array Ty) (json : Json) : String × Presence × Ty :=
  match items json with
  | [name, .bool required, type] =>
    (text name, if required then .required else .optional, ref types type)
  | _ => malformed "attribute" json

def type (types : Array Ty) (json : Json) : Ty :=
  match items json with
  | .str "Record" :: attributes => .record (sortByName (attributes.map (attributeType types)))
  | [.str "Entity", name] => .entity (text name)
  | [.str "Set", element] => .set (ref types element)
  | [.str "Bool"] => .bool none
  | [.str "Long"] => .long
  | [.str "String"] => .string
  | [.str "decimal"] => .ext .decimal
  | [.str "ipaddr"] => .ext .ip
  | [.str "datetime"] => .ext .datetime
  | [.str "duration"] => .ext .duration
  | _ => malformed "type" json

def uid (json : Json) : EntityUID :=
  match items json with
  | [type, id] => ⟨text type, text id⟩
  | _ => malformed "entity name" json

/-- One line of input, with its tables read. -/
structure Query where
  json : Json
  uids : Array EntityUID
  exprs : Array Expr
  types : Array Ty

def Query.ofJson (json : Json) : Query :=
  let uids := (array (json.getObjValD "uids")).map uid
  { json, uids
    exprs := table (expr uids) (json.getObjValD "exprs")
    types := table type (json.getObjValD "types") }

/-- An entity whose attributes and tags are yet to be evaluated. -/
structure WrittenEntity where
  uid : EntityUID
  attrs : Option Expr
  tags : Option Expr
  parents : List EntityUID
  deriving Inhabited

/-- A request whose context is yet to be evaluated. -/
structure WrittenRequest where
  principal : EntityUID
  action : EntityUID
  resource : EntityUID
  context : Option Expr
  deriving Inhabited

namespace Query

variable (q : Query)

def get (key : String) : Json := q.json.getObjValD key

def entityOrSlot : Json → EntityOrSlot
  | .null => .slot
  | json => .entity (ref q.uids json)

def scope (json : Json) : Scope EntityOrSlot :=
  match items json with
  | [] => .any
  | [.str "==", entity] => .eq (q.entityOrSlot entity)
  | [.str "in", entity] => .mem (q.entityOrSlot entity)
  | [.str "is", type] => .is (text type)
  | [.str "is", type, entity] => .isMem (text type) (q.entityOrSlot entity)
  | _ => malformed "scope" json

def actionScope (json : Json) : ActionScope :=
  match items json with
  | [] => .any
  | [.str "==", action] => .eq (ref q.uids action)
  | [.str "in", .arr groups] => .memAny (groups.toList.map (ref q.uids))
  | [.str "in", group] => .mem (ref q.uids group)
  | _ => malformed "action scope" json

def condition (json : Json) : Condition :=
  match items json with
  | [.bool true, body] => .when (ref q.exprs body)
  | [.bool false, body] => .unless (ref q.exprs body)
  | _ => malformed "condition" json

/-- The policies and the templates, all as templates. -/
def templates : List Template :=
  (items (q.get "policies")).map fun json =>
    match items json with
    | id :: .bool permits :: principal :: action :: resource :: conditions =>
      { id := text id, effect := if permits then .permit else .forbid
        principal := q.scope principal, action := q.actionScope action, resource := q.scope resource
        conditions := conditions.map q.condition }
    | _ => malformed "policy" json

/-- The links, each with the id of its template. -/
def links : List (String × Link) :=
  (items (q.get "links")).map fun json =>
    match items json with
    | [template, id, principal, resource] =>
      (text template, ⟨text id, optional (ref q.uids) principal, optional (ref q.uids) resource⟩)
    | _ => malformed "link" json

def entities : List WrittenEntity :=
  (items (q.get "entities")).map fun json =>
    match items json with
    | uid :: attrs :: tags :: parents =>
      { uid := ref q.uids uid, parents := parents.map (ref q.uids)
        attrs := optional (ref q.exprs) attrs, tags := optional (ref q.exprs) tags }
    | _ => malformed "entity" json

def requests : List WrittenRequest :=
  (items (q.get "requests")).map fun json =>
    match items json with
    | [principal, action, resource, context] =>
      ⟨ref q.uids principal, ref q.uids action, ref q.uids resource, optional (ref q.exprs) context⟩
    | _ => malformed "request" json

def recordType (json : Json) : RecordTy :=
  match ref q.types json with
  | .record attributes => attributes
  | _ => malformed "record type" json

def entityDecl (json : Json) : EntityType × EntityDecl :=
  match items json with
  | [name, parents, attrs, tags, enum] =>
    (text name, { parents := list text parents, attrs := q.recordType attrs
                  tags := optional (ref q.types) tags, enum := optional (list text) enum })
  | _ => malformed "entity type" json

/-- The short form serves when the schema is only to supply the actions. -/
def actionDecl (json : Json) : EntityUID × ActionDecl :=
  match items json with
  | [uid, parents] => (ref q.uids uid, { parents := list (ref q.uids) parents })
  | [uid, parents, principals, resources, context] =>
    (ref q.uids uid, { parents := list (ref q.uids) parents, context := q.recordType context
                       principals := list text principals, resources := list text resources })
  | _ => malformed "action" json

def schema : Option Schema :=
  q.get "actions" |> optional fun actions =>
    { entityTypes := .ofList (list q.entityDecl (q.get "entityTypes"))
      actions := .ofList (list q.actionDecl actions) }

end Query

end Oracle
