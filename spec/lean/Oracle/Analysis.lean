module

public import Cedar.Symbolic.Reading
public import Cedar.Validation.View
public import Oracle.Load
public import Oracle.Smt.Pinned

/-! The queries that run the proved compiler. The reader is `difftest/internal/oracle/analysis.go`. -/

public section

namespace Oracle

open Cedar Cedar.Symbolic
open Lean (Json)

def property? : String → List Policy → List Policy → Option Property
  | "never-errors", ps, [] => some (.neverErrors ps)
  | "always-matches", ps, [] => some (.alwaysMatches ps)
  | "never-matches", ps, [] => some (.neverMatches ps)
  | "matches-equivalent", [a], [b] => some (.matchesEquivalent a b)
  | "matches-implies", [a], [b] => some (.matchesImplies a b)
  | "matches-disjoint", [a], [b] => some (.matchesDisjoint a b)
  | "always-allows", ps, [] => some (.alwaysAllows ps)
  | "always-denies", ps, [] => some (.alwaysDenies ps)
  | "equivalent", a, b => some (.equivalent a b)
  | "implies", a, b => some (.implies a b)
  | "disjoint", a, b => some (.disjoint a b)
  | _, _, _ => none

/-- The question, and its queries. -/
def loadQuestion (q : Query) : OrRefusal (Question × List Symbolic.Query) := do
  let schema ← loadSchema q
  refuseUnless schema.analysable "schema"
  let (first, second) := (← loadPolicies q, ← loadPolicies { q with json := q.get "other" })
  let some property := property? (text (q.get "property")) first second | .error "property"
  let question : Question :=
    { schema, property
      absentEntities := q.get "absentEntities" matches .bool true
      principalTypes := list text (q.get "onlyPrincipals")
      actions := list (ref q.uids) (q.get "onlyActions")
      resourceTypes := list text (q.get "onlyResources") }
  let some queries := question.queries | .error "invalid"
  return (question, queries)

def orRefusal : Except Smt.Failure α → OrRefusal α :=
  Except.mapError fun | .character => "character" | .illSorted => "ill-sorted"

/-- For each environment, its principal's type, its action's type and id, its resource's type, and the script. -/
def answerCompile (q : Query) : OrRefusal Json := do
  let (question, queries) ← loadQuestion q
  let rows ← queries.mapM fun query => do
    let { principal, action, resource, .. } := query.env
    return [principal, action.type, action.id, resource, ← orRefusal (Smt.query question.schema query)]
  return jsonList (jsonList .str) rows

/--
`[]` if the theorems do not cover the one request and the entities. Otherwise `Smt.pinned` for the
query of its environment and the terms of each policy, under the interpretation that reads the input.
-/
def answerPin (q : Query) : OrRefusal Json := do
  let (question, queries) ← loadQuestion q
  let given ← loadEntities q
  let some request := q.requests.head?.bind loadRequest | .error "attribute"
  unless question.covers request given do return .arr #[]
  let some { env, formula } := queries.find? fun { env, .. } =>
      env.principal = request.principal.type && env.action = request.action && env.resource = request.resource.type
    | return malformed "question, which covers a request but has no query for it" q.json
  let schema := question.schema
  let I := (Interpretation.blank schema request).reading question.world (given.withActions schema)
  let compiled := question.property.policies.filterMap (question.world.compilePolicy env)
  let terms := formula :: compiled.flatMap fun c => [c.ok, c.value]
  let (agrees, differs, claims) ← orRefusal (Smt.pinned schema env I terms)
  return .arr #[.str agrees, .str differs, .num claims]

/-- For each request, whether the policies allow their schema's view of it and of the entities. -/
def answerView (q : Query) : OrRefusal Json := do
  let (schema, policies, given) := (← loadSchema q, ← loadPolicies q, ← loadEntities q)
  return q.requests |> jsonList fun r => .bool ((loadRequest r).any (schema.allows policies · given))

end Oracle
