module

public import Proofs.Closure
public import Proofs.Soundness.Types

/-! The executable checks of requests and entities imply what soundness assumes of them. -/

public section

namespace Cedar

variable {schema : Schema}

theorem fieldHasType_of {fields : Record} {attributes : RecordTy}
    (present : ∀ name v, fields.lookup name = some v →
      ∃ presence type, attributes.lookup name = some (presence, type) ∧ HasType v type)
    (required : hasRequired fields attributes) (name : String) :
    FieldHasType (fields.lookup name) (attributes.lookup name) := by
  cases field : fields.lookup name with
  | some v =>
    obtain ⟨_, _, declared, typed⟩ := present name v field
    exact declared ▸ .present typed
  | none =>
    match declared : attributes.lookup name with
    | none => exact .undeclared
    | some (.optional, _) => exact .omitted
    | some (.required, _) =>
      have := List.all_eq_true.mp required _ (mem_of_lookup declared)
      simp only [field] at this
      contradiction

mutual

theorem Value.hasType_of_conforms (v : Value) (type : Ty) (h : v.conforms schema type) :
    HasType v type := by
  cases v <;> cases type <;>
    simp only [Value.conforms, Bool.false_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
  case bool.bool b known => exact .bool (by cases known <;> simp_all)
  case long.long => exact .long
  case string.string => exact .string
  case entity.entity => exact h.1 ▸ .entity
  case set.set elements type => exact .set (elements_typed elements type h)
  case record.record fields attributes =>
    exact .record (fieldHasType_of (fields_typed fields attributes h.1) h.2)
  case ext.ext => exact h ▸ .ext

theorem elements_typed : ∀ (elements : List Value) (type : Ty),
    elementsConform schema elements type → ∀ v ∈ elements, HasType v type
  | [], _, _ => by simp
  | v :: rest, type, h => by
    simp only [elementsConform, Bool.and_eq_true] at h
    exact List.forall_mem_cons.mpr ⟨v.hasType_of_conforms type h.1, elements_typed rest type h.2⟩

theorem fields_typed : ∀ (fields : List (String × Value)) (attributes : RecordTy),
    fieldsConform schema fields attributes → ∀ name v, fields.lookup name = some v →
      ∃ presence type, attributes.lookup name = some (presence, type) ∧ HasType v type
  | [], _, _ => by simp
  | (key, first) :: rest, attributes, h => by
    intro name v found
    simp only [fieldsConform] at h
    split at h <;> simp only [Bool.and_eq_true, Bool.false_eq_true] at h
    cases here : name == key <;> simp only [List.lookup_cons, here] at found
    · exact fields_typed rest attributes h.2 name v found
    · have typed := first.hasType_of_conforms _ h.1
      cases found; cases eq_of_beq here
      exact ⟨_, _, ‹_›, typed⟩

end

theorem Request.conforms_sound {request : Request} (h : request.conforms schema) :
    request.Conforms schema := by
  simp only [Request.conforms, Option.any_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
  obtain ⟨decl, found, ⟨⟨⟨principal, _⟩, resource⟩, _⟩, context⟩ := h
  exact ⟨decl, found, principal, resource, Value.hasType_of_conforms _ _ context⟩

theorem Entity.conforms_sound {entity : Entity} (h : entity.conforms schema uid) :
    entity.Conforms schema uid.type := by
  simp only [Entity.conforms, Option.any_eq_true, Bool.and_eq_true, decide_eq_true_eq,
    List.all_eq_true] at h
  obtain ⟨decl, found, ⟨⟨_, attrs⟩, tags⟩, parents⟩ := h
  refine ⟨?_, fun key v tag => ?_, fun parent mem => Hierarchy.mem_ancestors.mp (parents parent mem).1⟩
  · rw [Schema.attrs, found]
    exact Value.hasType_of_conforms _ _ attrs
  · obtain ⟨type, declared, typed⟩ := tags _ (mem_of_lookup tag)
    exact ⟨type, by simp [Schema.tags, found, declared], Value.hasType_of_conforms _ _ typed⟩

theorem Store.find?_withActions (given : Store) (uid : EntityUID) :
    (given.withActions schema).find? uid =
      ((schema.actions.find? uid).map fun decl => { parents := decl.parents }).or (given.find? uid) := by
  rw [Hierarchy.find?_eq, schema.actions.find?_eq, given.find?_eq]
  simp only [Store.withActions, Hierarchy.ofList, List.lookup_append]
  congr 1
  induction schema.actions.entries <;> grind

theorem Store.conforms_sound {given : Store} (h : given.conforms schema) :
    (given.withActions schema).Conforms schema where
  actions uid decl found := by simp [find?_withActions, found]
  entities uid entity other found := by
    simp only [find?_withActions, other, Option.map_none, Option.none_or] at found
    have := List.all_eq_true.mp h _ (Hierarchy.mem_entries found)
    exact Entity.conforms_sound (by simpa [Schema.isAction, other] using this)

end Cedar
