module

public import Cedar.Validation.Schema

/-! Checking requests and entities against a schema. -/

@[expose] public section

namespace Cedar

def hasRequired (fields : Record) (attributes : RecordTy) : Bool :=
  attributes.all fun (name, presence, _) => presence = .optional || (fields.lookup name).isSome

mutual

/-- Whether the value is of the type, and the schema declares each entity in it. -/
def Value.conforms (schema : Schema) : Value → Ty → Bool
  | .bool b, .bool known => known.all (· = b)
  | .long _, .long => true
  | .string _, .string => true
  | .entity uid, .entity type => uid.type = type && schema.declares uid
  | .set elements, .set type => elementsConform schema elements type
  | .record fields, .record attributes =>
    fieldsConform schema fields attributes && hasRequired fields attributes
  | .ext x, .ext type => x.type = type
  | _, _ => false

def elementsConform (schema : Schema) : List Value → Ty → Bool
  | [], _ => true
  | v :: rest, type => v.conforms schema type && elementsConform schema rest type

def fieldsConform (schema : Schema) : List (String × Value) → RecordTy → Bool
  | [], _ => true
  | (name, v) :: rest, attributes =>
    match attributes.lookup name with
    | some (_, type) => v.conforms schema type && fieldsConform schema rest attributes
    | none => false

end

def Request.conforms (request : Request) (schema : Schema) : Bool :=
  (schema.actions.find? request.action).any fun decl =>
    request.principal.type ∈ decl.principals && schema.declares request.principal &&
    request.resource.type ∈ decl.resources && schema.declares request.resource &&
    (Value.record request.context).conforms schema (.record decl.context)

/-- The check of an entity that is no action. A parent may be of any ancestor type. -/
def Entity.conforms (entity : Entity) (schema : Schema) (uid : EntityUID) : Bool :=
  (schema.entityTypes.find? uid.type).any fun decl =>
    schema.declares uid &&
    (Value.record entity.attrs).conforms schema (.record decl.attrs) &&
    entity.tags.all (fun (_, v) => decl.tags.any (v.conforms schema)) &&
    entity.parents.all fun parent =>
      parent.type ∈ schema.entityTypes.ancestors uid.type && schema.declares parent

/--
The check of the entities that are given with a request. They need not include the actions. One that
is included has no attributes or tags, and among these entities the ancestors that the schema says.
-/
def Store.conforms (given : Store) (schema : Schema) : Bool :=
  given.entries.all fun (uid, entity) =>
    if schema.isAction uid then
      entity.attrs.isEmpty && entity.tags.isEmpty &&
      (given.ancestors uid).all (· ∈ schema.actions.ancestors uid) &&
      (schema.actions.ancestors uid).all (· ∈ given.ancestors uid)
    else entity.conforms schema uid

/-- The store that requests are evaluated against: the schema's actions and the given entities. -/
def Store.withActions (given : Store) (schema : Schema) : Store :=
  .ofList (schema.actions.entries.map (fun (uid, decl) => (uid, { parents := decl.parents })) ++
    given.entries)

end Cedar
