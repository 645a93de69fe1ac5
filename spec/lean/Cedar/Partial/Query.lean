module

public import Cedar.Partial.Evaluator
public import Cedar.Validation.Conformance

/-! Permission queries: which resources, principals or actions are allowed. -/

@[expose] public section

namespace Cedar

/-- The input of which all is known. -/
def PartialInput.whole (request : Request) (store : Store) : PartialInput :=
  { principalType := request.principal.type, principal := request.principal, action := request.action
    resourceType := request.resource.type, resource := request.resource, context := request.context
    store, knows := fun _ _ => true }

/-- The part of a request that a query leaves open. The request gives only its type. -/
inductive Sought where
  | principal | resource

def Sought.type (request : Request) : Sought → EntityType
  | .principal => request.principal.type
  | .resource => request.resource.type

def Sought.fill (request : Request) (uid : EntityUID) : Sought → Request
  | .principal => { request with principal := uid }
  | .resource => { request with resource := uid }

def Sought.forget (input : PartialInput) : Sought → PartialInput
  | .principal => { input with principal := none }
  | .resource => { input with resource := none }

/-- The store's entities that are allowed in the open place. The policies are evaluated once, in part. -/
def queryEntities (schema : Schema) (sought : Sought) (request : Request) (store : Store)
    (policies : List Policy) : List EntityUID :=
  let left := residuals schema (sought.forget (.whole request store)) policies
  (store.entries.map (·.1)).filter fun uid =>
    uid.type = sought.type request &&
    (partialDecision left).getD (reauthorize (sought.fill request uid) store left).decision = .allow

/--
What a query for actions says of one action: it lists the action unless this is `deny`, and marks it
allowed if this is `allow`. An action that is allowed only because a forbid fails is left undecided.
-/
def queryAction (schema : Schema) (principal action resource : EntityUID) (context : Option Record)
    (store : Store) (policies : List Policy) : Option Decision :=
  let left := residuals schema { PartialInput.whole ⟨principal, action, resource, []⟩ store with context } policies
  (partialDecision left).filter fun decision =>
    decision = .deny || !left.any fun policy => policy.effect = .forbid && policy.condition.isError

/-- The actions that apply to the two types, that the context fits if it is known, and that are not denied. -/
def queryActions (schema : Schema) (principal resource : EntityUID) (context : Option Record)
    (store : Store) (policies : List Policy) : List (EntityUID × Option Decision) :=
  let applicable := schema.actions.entries.filter fun (_, decl) =>
    decl.principals.contains principal.type && decl.resources.contains resource.type &&
    context.all fun fields => (Value.record fields).conforms schema (.record decl.context)
  let verdicts := applicable.map fun (action, _) => (action, queryAction schema principal action resource context store policies)
  verdicts.filter (·.2 ≠ some .deny)

end Cedar
