module

public import Oracle.Analysis
public import Oracle.Grammar
public import Oracle.Partial
public import Oracle.Read

/-!
Puts each query to the model, and writes the answer as JSON. The reader is
`difftest/internal/oracle/query.go`.
-/

public section

namespace Oracle

open Cedar
open Lean (Json)

/-- For each request `[conforms, answer]`, or `null` if its context cannot be evaluated. -/
def forEachRequest (q : Query) (answer : Request → Store → Json) : OrRefusal Json := do
  let given ← loadEntities q
  let checked ← if q.get "check" matches .bool true then some <$> loadSchema q else pure none
  refuseUnless (checked.all given.conforms) "conformance"
  let store := (checked <|> q.schema).elim given given.withActions
  return q.requests |> jsonList fun written =>
    match loadRequest written with
    | some request => .arr #[.bool (checked.all request.conforms), answer request store]
    | none => .null

/-! ### Writing results -/

def errorKind : Error → String
  | .type => "type"
  | .overflow => "overflow"
  | .extension => "extension"
  | .arity => "arity"
  | .missingEntity => "missing-entity"
  | .missingAttribute => "missing-attribute"
  | .missingTag => "missing-tag"

def number (n : Int) : Json := .num (.fromInt n)

mutual

/-- Appends a value's kind and then its parts. The result is flat, however deep the value is. -/
def writeValue (out : Array Json) : Value → Array Json
  | .bool b => out.push (.bool b)
  | .long n => out.push (number n)
  | .string s => out ++ #[.str "string", .str s]
  | .entity uid => out ++ #[.str "entity", .str uid.type, .str uid.id]
  | .set elements => writeElements (out ++ #[.str "set", number elements.length]) elements
  | .record fields => writeFields (out ++ #[.str "record", number fields.length]) fields
  | .ext (.decimal n) => out ++ #[.str "decimal", number n]
  | .ext (.datetime n) => out ++ #[.str "datetime", number n]
  | .ext (.duration n) => out ++ #[.str "duration", number n]
  | .ext (.ip a) =>
    out ++ #[.str "ipaddr", number a.version.bits, number a.address, number a.prefixLength]

def writeElements (out : Array Json) : List Value → Array Json
  | [] => out
  | v :: rest => writeElements (writeValue out v) rest

def writeFields (out : Array Json) : List (String × Value) → Array Json
  | [] => out
  | (name, v) :: rest => writeFields (writeValue (out.push (.str name)) v) rest

end

def writeResult : Result Value → Json
  | .ok v => .arr (writeValue #[] v)
  | .error e => .arr #[.str "error", .str (errorKind e)]

def typeName : Option Ty → Json
  | some (.bool none) => .str "Bool"
  | some (.bool (some true)) => .str "True"
  | some (.bool (some false)) => .str "False"
  | _ => .str ""

/-! ### The queries -/

/-- A response names the policies that err. To learn how, this evaluates those again. -/
def respond (policies : List Policy) (request : Request) (store : Store) : Json :=
  let response := authorize request store policies
  let kind (id : String) := match (policies.find? (·.id = id)).map (·.outcome request store) with
    | some (.error e) => errorKind e
    | _ => "no error"
  .arr #[.bool (response.decision matches .allow), jsonList .str response.determining,
    response.erroring |> jsonList fun id => .arr #[.str id, .str (kind id)]]

/-- Responds to each request from the policies that `select` leaves for it. -/
def answerAuthorize (q : Query) (select : Request → Store → List Policy → List Policy) : OrRefusal Json := do
  let policies ← loadPolicies q
  forEachRequest q fun request store => respond (select request store policies) request store

def answerEvaluate (q : Query) : OrRefusal Json :=
  let exprs := list (ref q.exprs) (q.get "evaluate")
  forEachRequest q fun request store => jsonList (writeResult <| evaluate request store ·) exprs

def typesOf (schema : Schema) (e : Expr) : List (Option Ty) :=
  schema.environments.map (e.typeIn schema)

/-- `Expr.validates`, from types that are wanted anyway, so that they are found only once. -/
def validGiven (schema : Schema) (e : Expr) (types : List (Option Ty)) : Bool :=
  e.namesKnown schema && types.all (· matches some (.bool _))

example (p : Policy) : validGiven schema p.toExpr (typesOf schema p.toExpr) = p.validates schema := by
  simp only [validGiven, typesOf, List.all_map]
  rfl

example (t : Template) : validGiven schema t.toExpr (typesOf schema t.toExpr) = t.validates schema := by
  simp only [validGiven, typesOf, List.all_map]
  rfl

/-- `[valid, types]` for each policy or template, and then for each link. -/
def answerValidate (q : Query) : OrRefusal Json := do
  let schema ← loadSchema q
  let templates := q.templates
  let linked ← loadLinks q templates
  let ofTemplates := templates.map fun template =>
    let e := (asPolicy template).elim template.toExpr Policy.toExpr
    let types := typesOf schema e
    (validGiven schema e types, types)
  let ofLinks := linked.map fun (link, policy) => (link.validates schema, typesOf schema policy.toExpr)
  return ofTemplates ++ ofLinks |> jsonList fun (valid, types) =>
    .arr #[.bool valid, jsonList typeName types]

/-- Whether the entities conform, and then whether each request does. -/
def answerConform (q : Query) : OrRefusal Json := do
  let schema ← loadSchema q
  let entities := (← loadEntities q).conforms schema
  return jsonList .bool (entities :: q.requests.map fun r => (loadRequest r).any (·.conforms schema))

/-- The answer, which is an array, or the reason for a refusal, which is a string. -/
def answer (json : Json) : Json :=
  let q := Query.ofJson json
  let result := match text (q.get "query") with
    | "authorize" => answerAuthorize q fun _ _ policies => policies
    | "authorize-slice" => answerAuthorize q slice
    | "authorize-index" => answerAuthorize q searchIndex
    | "evaluate" => answerEvaluate q
    | "validate" => answerValidate q
    | "conform" => answerConform q
    | "grammar" => answerGrammar q
    | "read" => answerRead q
    | "compile" => answerCompile q
    | "pin" => answerPin q
    | "view" => answerView q
    | "levels" => answerLevels q
    | "entity-slice" => answerEntitySlice q
    | "partial" => answerPartial q
    | "permissions" => answerPermissions q
    | "loading" => answerLoading q
    | _ => .ok (malformed "query" json)
  match result with
  | .ok answer => answer
  | .error reason => .str reason

end Oracle
