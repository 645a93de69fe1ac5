module

public import Cedar

/-! The declarative notions in which the theorems are stated. None of them is executed. -/

@[expose] public section

namespace Cedar

/-- A character matches itself, and a star any text. -/
inductive Matches : Pattern → List Char → Prop where
  | nil : Matches [] []
  | char (c : Char) : Matches pattern text → Matches (.char c :: pattern) (c :: text)
  | star (skipped : List Char) : Matches pattern text → Matches (.star :: pattern) (skipped ++ text)

/-- There is a path of one or more steps from `a` to `b`, each from a child to a direct parent. -/
def Hierarchy.Reaches [DecidableEq α] (h : Hierarchy α β parentsOf) (a b : α) : Prop :=
  Relation.TransGen (fun child parent => parent ∈ h.parents child) a b

mutual

/-- The values of each type. -/
inductive HasType : Value → Ty → Prop where
  | bool : known = none ∨ known = some b → HasType (.bool b) (.bool known)
  | long : HasType (.long n) .long
  | string : HasType (.string s) .string
  | entity : HasType (.entity uid) (.entity uid.type)
  | set : (∀ v ∈ elements, HasType v type) → HasType (.set elements) (.set type)
  | record {fields : Record} {attributes : RecordTy} :
    (∀ name, FieldHasType (fields.lookup name) (attributes.lookup name)) →
    HasType (.record fields) (.record attributes)
  | ext : HasType (.ext x) (.ext x.type)

/-- What a record may have under a name, given what its type declares under that name. -/
inductive FieldHasType : Option Value → Option (Presence × Ty) → Prop where
  | undeclared : FieldHasType none none
  | omitted : FieldHasType none (some (.optional, type))
  | present : HasType v type → FieldHasType (some v) (some (presence, type))

end

/-- The action is declared and applies to the principal, the resource and the context. -/
def Request.Conforms (request : Request) (schema : Schema) : Prop :=
  ∃ decl, schema.actions.find? request.action = some decl ∧
    request.principal.type ∈ decl.principals ∧
    request.resource.type ∈ decl.resources ∧
    HasType (.record request.context) (.record decl.context)

/-- The entity is as the schema declares entities of this type. -/
structure Entity.Conforms (entity : Entity) (schema : Schema) (type : EntityType) : Prop where
  attrs : HasType (.record entity.attrs) (.record (schema.attrs type))
  tags : ∀ key v, entity.tags.lookup key = some v → ∃ t, schema.tags type = some t ∧ HasType v t
  parents : ∀ parent ∈ entity.parents, schema.entityTypes.Reaches type parent.type

/-- The store has the schema's actions, and its other entities conform. Any of those may be absent. -/
structure Store.Conforms (store : Store) (schema : Schema) : Prop where
  actions : ∀ uid decl, schema.actions.find? uid = some decl →
    store.find? uid = some { parents := decl.parents }
  entities : ∀ uid entity, schema.actions.find? uid = none → store.find? uid = some entity →
    entity.Conforms schema uid.type

/-- The errors that validation does not rule out. -/
def Error.Unavoidable (error : Error) : Prop :=
  error = .overflow ∨ error = .extension ∨ error = .missingEntity

/-- The result is a value with the property, or else an error that validation does not rule out. -/
def Safe (result : Result α) (property : α → Prop) : Prop :=
  match result with
  | .ok a => property a
  | .error error => error.Unavoidable

end Cedar
