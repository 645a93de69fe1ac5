module

public import Cedar.Request
public import Cedar.Validation.Types

/-! Schemas, with their names resolved and their common types expanded. -/

@[expose] public section

namespace Cedar

structure EntityDecl where
  /-- The types that the declaration lists after `in`. -/
  parents : List EntityType := []
  attrs : RecordTy := []
  /-- The type of all tags, if there may be any. -/
  tags : Option Ty := none
  /-- The only ids, if the type is an enumeration. -/
  enum : Option (List String) := none

structure ActionDecl where
  /-- The groups that the action is directly in. -/
  parents : List EntityUID := []
  principals : List EntityType := []
  resources : List EntityType := []
  context : RecordTy := []

structure Schema where
  entityTypes : Hierarchy EntityType EntityDecl EntityDecl.parents
  actions : Hierarchy EntityUID ActionDecl ActionDecl.parents

/-- What is known of a request when a policy is typechecked: the action, and the other types. -/
structure Environment where
  principal : EntityType
  action : EntityUID
  resource : EntityType
  context : RecordTy

namespace Schema

/-- Parents are declared, and no action is of a declared entity type. Cedar refuses other schemas. -/
def wellFormed (schema : Schema) : Bool :=
  schema.entityTypes.entries.all (fun (_, decl) =>
    decl.parents.all fun parent => (schema.entityTypes.find? parent).isSome) &&
  schema.actions.entries.all fun (action, decl) =>
    (schema.entityTypes.find? action.type).isNone &&
    decl.parents.all fun parent => (schema.actions.find? parent).isSome

/-- Each action, with each of its principal types and each of its resource types. -/
def environments (schema : Schema) : List Environment :=
  schema.actions.entries.flatMap fun (action, decl) =>
    decl.principals.flatMap fun principal =>
      decl.resources.map fun resource => { principal, action, resource, context := decl.context }

def isAction (schema : Schema) (uid : EntityUID) : Bool :=
  (schema.actions.find? uid).isSome

/-- Whether `uid` is a declared action, or of a declared type and, for an enumeration, listed. -/
def declares (schema : Schema) (uid : EntityUID) : Bool :=
  (schema.entityTypes.find? uid.type).any (·.enum.all (uid.id ∈ ·)) || schema.isAction uid

/-- The attributes of entities of a type. Actions have none. -/
def attrs (schema : Schema) (type : EntityType) : RecordTy :=
  (schema.entityTypes.find? type).elim [] (·.attrs)

/-- The type of the tags of entities of a type, if they may have any. Actions have none. -/
def tags (schema : Schema) (type : EntityType) : Option Ty :=
  (schema.entityTypes.find? type).bind (·.tags)

/-- Whether an entity of type `inner` can be `in` one of type `outer`. -/
def mayBeIn (schema : Schema) (inner outer : EntityType) : Bool :=
  schema.entityTypes.within inner outer ||
  schema.actions.entries.any fun (action, _) =>
    action.type = inner && (schema.actions.ancestors action).any (·.type = outer)

end Schema

end Cedar
