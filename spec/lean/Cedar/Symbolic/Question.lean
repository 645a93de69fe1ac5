module

public import Cedar.Authorizer
public import Cedar.Entities.Reads
public import Cedar.Symbolic.Range
public import Cedar.Validation.Validator

/-! What an analysis is asked: a property, and the inputs on which it is to hold. No term occurs here. -/

@[expose] public section

namespace Cedar.Symbolic

/-- The checks of `heartwood symcc`. A link stands for the policy that it makes. -/
inductive Property where
  | neverErrors (policies : List Policy)
  | alwaysMatches (policies : List Policy)
  | neverMatches (policies : List Policy)
  | matchesEquivalent (a b : Policy)
  | matchesImplies (a b : Policy)
  | matchesDisjoint (a b : Policy)
  | alwaysAllows (policies : List Policy)
  | alwaysDenies (policies : List Policy)
  | equivalent (a b : List Policy)
  | implies (a b : List Policy)
  | disjoint (a b : List Policy)

def Property.policies : Property → List Policy
  | .neverErrors ps | .alwaysMatches ps | .neverMatches ps | .alwaysAllows ps | .alwaysDenies ps => ps
  | .matchesEquivalent a b | .matchesImplies a b | .matchesDisjoint a b => [a, b]
  | .equivalent a b | .implies a b | .disjoint a b => a ++ b

/-- A policy matches if, on its own, it determines the decision. -/
def matched (request : Request) (store : Store) (policy : Policy) : Bool :=
  !(authorize request store [policy]).determining.isEmpty

def allowed (request : Request) (store : Store) (policies : List Policy) : Bool :=
  (authorize request store policies).decision = .allow

/-- Whether the property is true of one request and store. -/
def Property.holds (request : Request) (store : Store) : Property → Bool
  | .neverErrors ps => (authorize request store ps).erroring.isEmpty
  | .alwaysMatches ps => ps.all (matched request store)
  | .neverMatches ps => !ps.any (matched request store)
  | .matchesEquivalent a b => matched request store a == matched request store b
  | .matchesImplies a b => !matched request store a || matched request store b
  | .matchesDisjoint a b => !(matched request store a && matched request store b)
  | .alwaysAllows ps => allowed request store ps
  | .alwaysDenies ps => !allowed request store ps
  | .equivalent a b => allowed request store a == allowed request store b
  | .implies a b => !allowed request store a || allowed request store b
  | .disjoint a b => !(allowed request store a && allowed request store b)

structure Question where
  schema : Schema
  property : Property
  /-- Whether the store may lack entities that are referred to. -/
  absentEntities : Bool := false
  /-- This and the next two, unless empty, keep only the requests that have one of their items. -/
  principalTypes : List EntityType := []
  actions : List EntityUID := []
  resourceTypes : List EntityType := []

namespace Question

variable (q : Question)

/-- Whether the schema can be analysed, and each policy validates. -/
def valid : Bool :=
  q.schema.analysable && q.property.policies.all (·.validates q.schema)

def keeps (principal : EntityType) (action : EntityUID) (resource : EntityType) : Bool :=
  (q.principalTypes.isEmpty || principal ∈ q.principalTypes) && (q.actions.isEmpty || action ∈ q.actions) &&
  (q.resourceTypes.isEmpty || resource ∈ q.resourceTypes)

/-- The entities that the policies, the request or the given entities refer to. -/
def references (request : Request) (given : Store) : List EntityUID :=
  q.property.policies.flatMap (·.toExpr.uids) ++ request.uids ++ given.entries.flatMap (·.2.uids)

/-- The entities whose attributes, tags or ancestors the policies read on this input. -/
def reads (request : Request) (given : Store) : List EntityUID :=
  q.property.policies.flatMap fun policy => Cedar.reads request (given.withActions q.schema) policy.toExpr

/-- Whether the store has each of these entities, or may lack them. -/
def lacksNone (given : Store) (uids : List EntityUID) : Bool :=
  let store := given.withActions q.schema
  q.absentEntities || uids.all fun uid => (store.find? uid).isSome

/--
Whether an answer speaks of this request and these entities: they conform, their values are Cedar's,
there is no cycle, and, unless entities may be absent, the store has all that are read.
-/
def covers (request : Request) (given : Store) : Bool :=
  q.keeps request.principal.type request.action request.resource.type &&
  request.conforms q.schema && (Value.record request.context).canonical &&
  given.conforms q.schema && given.entries.all (·.2.canonical) && (given.withActions q.schema).noCycle &&
  q.lacksNone given (q.reads request given)

end Question

end Cedar.Symbolic
