module

public import Cedar.Authorizer
public import Cedar.Validation.Conformance

/-!
An input as a schema allows it. `symcc compare --schema2` gives one input to two sets of policies, and
each set decides on its own schema's view of that input.
-/

@[expose] public section

namespace Cedar

mutual

/-- The value without the fields that the type does not allow, or nothing if it is not of the type. -/
def Value.view (schema : Schema) : Value → Ty → Option Value
  | .set elements, .set type => (viewElements schema elements type).map .setOf
  | .record fields, .record attributes => some (.record (viewFields schema fields attributes))
  | .set _, _ | .record _, _ => none
  | v, type => if v.conforms schema type then some v else none

/-- A set is seen whole or not at all. -/
def viewElements (schema : Schema) : List Value → Ty → Option (List Value)
  | [], _ => some []
  | v :: rest, type => do some ((← v.view schema type) :: (← viewElements schema rest type))

def viewFields (schema : Schema) : List (String × Value) → RecordTy → Record
  | [], _ => []
  | (name, v) :: rest, attributes =>
    match (attributes.lookup name).bind fun (_, type) => v.view schema type with
    | some seen => (name, seen) :: viewFields schema rest attributes
    | none => viewFields schema rest attributes

end

mutual

/-- Whether, where the type has an enumeration, the value has an id that the schema does not list. -/
def Value.hasUnlistedId (schema : Schema) : Value → Ty → Bool
  | .entity uid, .entity type => uid.type = type && !schema.declares uid
  | .set elements, .set type => elementHasUnlistedId schema elements type
  | .record fields, .record attributes => fieldHasUnlistedId schema fields attributes
  | _, _ => false

def elementHasUnlistedId (schema : Schema) : List Value → Ty → Bool
  | [], _ => false
  | v :: rest, type => v.hasUnlistedId schema type || elementHasUnlistedId schema rest type

def fieldHasUnlistedId (schema : Schema) : List (String × Value) → RecordTy → Bool
  | [], _ => false
  | (name, v) :: rest, attributes =>
    (match attributes.lookup name with
      | some (_, type) => v.hasUnlistedId schema type
      | none => false) || fieldHasUnlistedId schema rest attributes

end

/-- Nothing if the schema lacks the request's environment, or does not list an id that it has. -/
def Request.view (request : Request) (schema : Schema) : Option Request :=
  (schema.actions.find? request.action).bind fun decl =>
    if request.principal.type ∈ decl.principals && schema.declares request.principal &&
        request.resource.type ∈ decl.resources && schema.declares request.resource &&
        !fieldHasUnlistedId schema request.context decl.context
    then some { request with context := viewFields schema request.context decl.context }
    else none

/-- The attributes, tags and parents that the schema allows an entity of the type. -/
def Entity.view (entity : Entity) (schema : Schema) (type : EntityType) : Entity where
  attrs := viewFields schema entity.attrs (schema.attrs type)
  tags := entity.tags.filterMap fun (key, v) => ((schema.tags type).bind (v.view schema)).map (key, ·)
  parents := entity.parents.filter fun parent =>
    parent.type ∈ schema.entityTypes.ancestors type && schema.declares parent

/-- The entities that the schema declares, and its own actions in place of those given. -/
def Store.view (given : Store) (schema : Schema) : Store :=
  let declared := given.entries.filter fun (uid, _) => schema.declares uid && !schema.isAction uid
  Store.withActions (.ofList (declared.map fun (uid, entity) => (uid, entity.view schema uid.type))) schema

/--
Whether policies that are written for a schema allow an input, which need not conform to it. They
allow nothing that the schema refuses: a request without a view, or one on which a policy reads a
required attribute that the view lacks. A valid policy meets neither on an input that conforms.
-/
def Schema.allows (schema : Schema) (policies : List Policy) (request : Request) (given : Store) : Bool :=
  let store := given.view schema
  (request.view schema).any fun request =>
    policies.all (fun policy => !(policy.outcome request store matches .error .missingAttribute)) &&
    (authorize request store policies).decision = .allow

end Cedar
