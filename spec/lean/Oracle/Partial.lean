module

public import Cedar.Entities.Level
public import Cedar.Entities.Loader
public import Cedar.Partial.Query
public import Oracle.Load

/-!
The queries about levels, slices, partial evaluation, permissions and loading. The reader is
`difftest/internal/oracle/partial.go`.
-/

public section

namespace Oracle

open Cedar
open Lean (Json)

/-- The least level of each policy or template, and then of each link, or -1 if it has none. -/
def answerLevels (q : Query) : OrRefusal Json := do
  let schema ← loadSchema q
  let templates := q.templates
  let linked ← loadLinks q templates
  let exprs := templates.map Template.toExpr ++ linked.map fun (_, policy) => Policy.toExpr policy
  return exprs |> jsonList fun e => .num (.fromInt ((e.level schema).elim (-1) Int.ofNat))

def uidText (uid : EntityUID) : String := uid.type ++ " " ++ uid.id

def decisionText : Option Decision → String
  | some .allow => "allow"
  | some .deny => "deny"
  | none => "unknown"

/-- Rows of words for each request. All the input must conform, and the policies must be valid. -/
def answerRows (q : Query) (rows : Schema → Request → Store → List Policy → List (List String)) :
    OrRefusal Json := do
  let schema ← loadSchema q
  let policies ← loadPolicies q
  let given ← loadEntities q
  let some requests := q.requests.mapM loadRequest | .error "attribute"
  refuseUnless (given.conforms schema && requests.all (·.conforms schema)) "conformance"
  refuseUnless (policies.all (·.validates schema)) "invalid"
  let store := given.withActions schema
  return requests |> jsonList fun request => jsonList (jsonList .str) (rows schema request store policies)

/-- A row for each entity of the slice: its name, then its parents. -/
def answerEntitySlice (q : Query) : OrRefusal Json :=
  answerRows q fun _ request store _ =>
    (store.sliceAt request (index (q.get "level"))).entries.map fun (uid, entity) => (uid :: entity.parents).map uidText

/-- The input without the parts of its entities that are not known. -/
def withoutUnknowns (input : PartialInput) : PartialInput :=
  { input with
    store := .ofList <| input.store.entries.map fun (uid, entity) => (uid, {
      attrs := if input.knows uid .attrs then entity.attrs else []
      tags := if input.knows uid .tags then entity.tags else []
      parents := if input.knows uid .ancestors || input.knowsParents uid then entity.parents else [] }) }

/--
The decision and the determining policies, then a row for each policy: its id, and what has become of it. The direct
parents are known of each entity in `knownAncestors`, and of each of those parents whose type can have none.
-/
def answerPartial (q : Query) : OrRefusal Json :=
  let hides (key : String) : Bool := q.get key matches .bool true
  let listed (key : String) := list (ref q.uids) (q.get key)
  let (attrs, tags, ancestors) := (listed "knownAttrs", listed "knownTags", listed "knownAncestors")
  answerRows q fun schema request store policies =>
    let topmost (uid : EntityUID) : Bool :=
      (schema.entityTypes.parents uid.type).isEmpty && ancestors.any fun child => (store.parents child).contains uid
    let input := withoutUnknowns
      { PartialInput.whole request store with
        principal := if hides "hidePrincipal" then none else some request.principal
        resource := if hides "hideResource" then none else some request.resource
        context := if hides "hideContext" then none else some request.context
        knows := fun uid part =>
          schema.isAction uid ||
          (match part with | .attrs => attrs | .tags => tags | .ancestors => []).contains uid
        knowsParents := fun uid => ancestors.contains uid || topmost uid }
    if !input.consistentWith request store then [["inconsistent"]] else
    let left := residuals schema input policies
    let { decision, determining, erroring } := partialResponse left
    (decisionText decision :: determining) :: left.map fun policy =>
      [policy.id, if erroring.contains policy.id then "error" else policy.condition.known.elim "open" toString]

/-- The principals, the resources, and then each action that is not denied, with and without the context. -/
def answerPermissions (q : Query) : OrRefusal Json :=
  answerRows q fun schema request store policies =>
    let actions (context : Option Record) :=
      (queryActions schema request.principal request.resource context store policies).map fun (action, decision) =>
        decisionText decision ++ " " ++ uidText action
    [(queryEntities schema .principal request store policies).map uidText,
     (queryEntities schema .resource request store policies).map uidText,
     actions (some request.context), actions none]

/-- A row for each batch. The actions are loaded from the start. -/
def answerLoading (q : Query) : OrRefusal Json :=
  answerRows q fun schema request store policies =>
    let rounds := policies.foldl (fun most policy => max most (Policy.toExpr policy).readCount) 0
    match authorizeLoading store.standalone request policies rounds (schema.actions.entries.map (·.1)) with
    | some (_, batches) => batches.map (·.map uidText)
    | none => [["out of rounds"]]

end Oracle
