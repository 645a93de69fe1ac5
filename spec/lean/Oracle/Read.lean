module

public import Cedar.Syntax.Files
public import Cedar.Syntax.Json.PolicyPrinter
public import Cedar.Syntax.Json.SchemaPrinter
public import Cedar.Syntax.Policy.Printer
public import Cedar.Syntax.Schema.Printer
public import Oracle.Load
public import Oracle.Trees

/-!
The query that runs the model's readers on a text. The answer is `[true, tree]`, or
`[false, reason, characters after the fault or -1, past a limit]`. The reader is
`difftest/internal/oracle/read.go`.
-/

public section

namespace Oracle

open Cedar Cedar.Syntax

/-- A request file, whose context is read by the type that the schema gives it. -/
def readRequest (schema : Option Cedar.Schema) (j : Syntax.Json) : Checked Lean.Json := do
  let uid (key : String) := do (← j.get key).asUIDOrText
  let (principal, action, resource) := (← uid "principal", ← uid "action", ← uid "resource")
  let context ← ((j.get? "context").getD (.object [])).decodeContext schema action
  .ok (.arr #[Trees.uid principal, Trees.uid action, Trees.uid resource, Trees.expr (.record context)])

def readDocument (q : Query) (source : String) : Reading Lean.Json := do
  let format := match q.get "format" with
    | .str "text" => .text
    | .str "json" => .json
    | _ => formatOf source
  let whole := q.get "whole" matches .bool true
  let tree (write : Unit → Lean.Json) := if q.get "tree" matches .bool true then write () else .null
  match text (q.get "kind") with
  | "policies" =>
    let set ← readPolicies format source (index (q.get "before"))
    if whole then discard (Syntax.checked set.linked)
    return tree fun _ => Trees.policySet set.policies set.links
  | "links" => return Trees.policySet [] (← readLinks source)
  | "schema" =>
    let schema ← readSchema format source
    return tree fun _ => Trees.schema schema
  | "entities" =>
    let schema := q.schema
    let entities ← Syntax.checked ((← readJson source).asList (Syntax.Json.decodeEntity schema))
    if whole then discard (Syntax.checked (storeOf schema entities))
    return tree fun _ => jsonList Trees.entity entities
  | "request" => Syntax.checked (readRequest q.schema (← readJson source))
  | "context" =>
    let action := ref q.uids (q.get "action")
    return Trees.expr (.record (← Syntax.checked ((← readJson source).decodeContext q.schema action)))
  | "expression" =>
    Trees.expr <$> if format = .text then readExpr source else do Syntax.checked (Syntax.Json.data none (← readJson source))
  | "entity" => Trees.uid <$> readEntityUID source
  | "print-policies" =>
    let policies := (← readPolicies format source).policies.map (·.2)
    return .arr #[if policies.all (·.writable .text) then .str (Syntax.Policy.print policies) else .str "",
      policies |> jsonList fun p => if p.writable .json then .str (Syntax.Json.encodePolicy p).print else .str ""]
  | "print-schema" =>
    let document ← readSchemaDocument format source
    return .arr #[if document.writable then .str (Syntax.Schema.print document) else .str "",
      .arr #[if document.fitsJson then .str (Syntax.Json.encodeSchema document).print else .str ""]]
  | _ => return malformed "kind of document" (q.get "kind")

def answerRead (q : Query) : OrRefusal Lean.Json :=
  match readDocument q (text (q.get "text")) with
  | .ok tree => .ok (.arr #[.bool true, tree])
  | .error { reason, left, pastLimit } =>
    .ok (.arr #[.bool false, .str reason, .num (.fromInt (left.elim (-1) Int.ofNat)), .bool pastLimit])

end Oracle
