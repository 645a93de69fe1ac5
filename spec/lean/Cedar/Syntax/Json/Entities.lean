module

public import Cedar.Syntax.Json.Data
public import Cedar.Validation.Conformance

/-! Entities and contexts in JSON, and the stores and records that they make. -/

@[expose] public section

namespace Cedar

namespace Written

abbrev Fields := List (String × Expr)

structure Entity where
  uid : EntityUID
  attrs : Fields
  tags : Fields
  parents : List EntityUID

open Syntax

mutual

/-- The value of data, which is made of literals, sets, records and calls. -/
def Expr.value : Expr → Checked Value
  | .lit (.long n) => if (long? n).isSome then .ok (.long n) else .error Json.notALong
  | .lit literal => .ok literal.toValue
  | .set elements => do .ok (.setOf ((← values elements).mergeSort fun a b => (a.order b).isLE))
  | .record fields => do .ok (.record (sortByName (presorted (← fieldValues fields))))
  | .call name arguments => do
    let f ← orRefuse (ExtFun.ofName? name) s!"there is no function `{name}`"
    (f.apply (← values arguments)).mapError fun _ => s!"`{name}` refuses its arguments"
  | _ => .error "this is no value"

def values : List Expr → Checked (List Value)
  | [] => .ok []
  | e :: rest => do .ok ((← e.value) :: (← values rest))

def fieldValues : Fields → Checked Record
  | [] => .ok []
  | (name, e) :: rest => do .ok ((name, ← e.value) :: (← fieldValues rest))

end

def recordValue (fields : Fields) : Checked Record := do .ok (sortByName (presorted (← fieldValues fields)))

def Entity.value (entity : Entity) : Checked (EntityUID × Cedar.Entity) := do
  .ok (entity.uid, { attrs := ← recordValue entity.attrs, tags := ← recordValue entity.tags, parents := entity.parents })

end Written

namespace Syntax

/-- Like Rust, this lets other keys pass. -/
def Json.decodeEntity (schema : Option Cedar.Schema) (j : Json) : Checked Written.Entity := do
  let uid ← (← j.get "uid").asUID
  let inner := dataWithin maxValueNesting
  .ok { uid
        attrs := ← typedRecordData inner (schema.elim [] (·.attrs uid.type)) (← (← j.get "attrs").asObject)
        tags := ← recordData inner (fun _ => schema.bind (·.tags uid.type)) ((← ifGiven asObject (j.get? "tags")).getD [])
        parents := ← (← j.get "parents").asList asUID }

def sameEntity (a b : Entity) : Bool :=
  Value.record a.attrs == .record b.attrs && Value.record a.tags == .record b.tags &&
  a.parents.all (· ∈ b.parents) && b.parents.all (· ∈ a.parents)

/-- An entity may be given twice, if it is the same both times. -/
def storeOf (schema : Option Cedar.Schema) (entities : List Written.Entity) : Checked Store := do
  let entries ← entities.mapM (·.value)
  let store : Store := .ofList entries
  require (distinct (entries.map (·.1)) || entries.all fun (uid, e) => (store.find? uid).any (sameEntity e))
    "an entity is given twice, in different ways"
  require (entries.all fun (uid, e) => !Written.isAction uid || e.parents.all Written.isAction) "an action's parents must be actions"
  require store.acyclic "the hierarchy of entities has a cycle"
  require (schema.all store.conforms) "the entities do not conform to the schema"
  .ok store

def loadEntities (schema : Option Cedar.Schema) (j : Json) : Checked Store := do
  storeOf schema (← j.asList (Json.decodeEntity schema))

def Json.decodeContext (schema : Option Cedar.Schema) (action : EntityUID) (j : Json) : Checked Written.Fields := do
  let .record fields ← data ((schema.bind (·.actions.find? action)).map (.record ·.context)) j
    | .error "a context must be a record"
  .ok fields

/-- The request with this context, which must conform if there is a schema. -/
def loadRequest (schema : Option Cedar.Schema) (principal action resource : EntityUID) (context : Json) : Checked Request := do
  let request : Request := ⟨principal, action, resource, ← Written.recordValue (← context.decodeContext schema action)⟩
  require (schema.all request.conforms) "the request does not conform to the schema"
  .ok request

end Syntax

end Cedar
