module

public import Cedar.Symbolic.Query
public import Cedar.Symbolic.Reading
public import Proofs.Conformance
public import Proofs.Symbolic.Store

/-! What follows from `Question.valid` and `Question.covers`. -/

public section

namespace Cedar

open Hierarchy

variable {schema : Schema} {request : Request} {given : Store} {entity : Entity} {uid : EntityUID}

theorem Hierarchy.noCycle_iff [DecidableEq α] {h : Hierarchy α β parentsOf} : h.noCycle ↔ ∀ a, ¬ h.Reaches a a := by
  simp only [noCycle, List.all_eq_true, decide_eq_true_eq, mem_ancestors]
  refine ⟨fun all a cycle => ?_, fun all _ _ => all _⟩
  obtain ⟨_, step, _⟩ := cycle.first_step
  obtain ⟨_, found, _⟩ := mem_parents.mp step
  exact all _ (mem_entries found) cycle

structure Schema.Analysable (schema : Schema) : Prop where
  wellFormed : schema.wellFormed
  acyclic : schema.actions.noCycle
  distinct : (schema.actions.entries.map (·.1)).Nodup
  attrs : ∀ type, (Value.record (schema.blankFields (schema.attrs type))).fits schema (.record (schema.attrs type))
  tags : ∀ type t, schema.tags type = some t → (schema.blank t).fits schema t

theorem Schema.analysable_sound (h : schema.analysable) : schema.Analysable := by
  simp only [Schema.analysable, Bool.and_eq_true, decide_eq_true_eq, List.all_eq_true] at h
  obtain ⟨⟨⟨wellFormed, acyclic⟩, distinct⟩, inhabited⟩ := h
  refine ⟨wellFormed, acyclic, distinct, fun type => ?_, fun type t declared => ?_⟩
  · rw [Schema.attrs]
    cases found : schema.entityTypes.find? type with
    | none => rfl
    | some decl => exact (inhabited _ (mem_entries found)).1
  · obtain ⟨decl, found, tags⟩ := Option.bind_eq_some_iff.mp declared
    simpa [tags] using (inhabited _ (mem_entries found)).2

theorem Schema.declares_action (action : schema.isAction uid) : schema.declares uid := by
  simp [Schema.declares, action]

theorem Request.declares_of_conforms (h : request.conforms schema) : ∀ uid ∈ request.uids, schema.declares uid := by
  simp only [Request.conforms, Option.any_eq_true, Bool.and_eq_true] at h
  obtain ⟨_, found, ⟨⟨⟨_, principal⟩, _⟩, resource⟩, context⟩ := h
  simp only [Request.uids, List.forall_mem_cons]
  exact ⟨principal, Schema.declares_action (by simp [Schema.isAction, found]), resource,
    Value.declares_of_conforms _ _ context⟩

/-- `Entity.conforms`, in terms of the schema's own functions. -/
theorem Entity.conforms_iff : entity.conforms schema uid ↔
    (schema.entityTypes.find? uid.type).isSome ∧ schema.declares uid ∧
    (Value.record entity.attrs).conforms schema (.record (schema.attrs uid.type)) ∧
    (∀ tag ∈ entity.tags, ∃ type, schema.tags uid.type = some type ∧ tag.2.conforms schema type) ∧
    ∀ parent ∈ entity.parents, parent.type ∈ schema.entityTypes.ancestors uid.type ∧ schema.declares parent := by
  rw [Entity.conforms, Schema.attrs, Schema.tags]
  cases schema.entityTypes.find? uid.type <;> simp [Option.any_eq_true, and_assoc]

theorem Entity.declares_of_conforms (h : entity.conforms schema uid) : ∀ uid ∈ entity.uids, schema.declares uid := by
  obtain ⟨_, _, attrs, tags, parents⟩ := Entity.conforms_iff.mp h
  simp only [Entity.uids, List.forall_mem_append]
  refine ⟨⟨Value.declares_of_conforms _ _ attrs, fun _ mem => ?_⟩, fun _ mem => (parents _ mem).2⟩
  obtain ⟨_, tag, mem⟩ := Value.mem_uidsFields.mp mem
  obtain ⟨_, _, conforms⟩ := tags _ tag
  exact Value.declares_of_conforms _ _ conforms _ mem

/-- A stored entity is an action as the schema declares it, or else was given. -/
theorem Store.withActions_cases (found : (given.withActions schema).find? uid = some entity) :
    (∃ decl, schema.actions.find? uid = some decl ∧ entity = { parents := decl.parents }) ∨
    (¬ schema.isAction uid ∧ given.find? uid = some entity) := by
  rw [Store.find?_withActions] at found
  cases action : schema.actions.find? uid <;> simp_all [Schema.isAction]

theorem Store.entity_conforms (conforms : given.conforms schema) (other : ¬ schema.isAction uid)
    (found : given.find? uid = some entity) : entity.conforms schema uid := by
  simpa [other] using List.all_eq_true.mp conforms _ (mem_entries found)

namespace Symbolic

variable {q : Question} {env : Environment} {I : Interpretation}

theorem Question.valid_sound (valid : q.valid) :
    q.schema.Analysable ∧ ∀ policy ∈ q.property.policies, policy.validates q.schema := by
  simp only [Question.valid, Bool.and_eq_true, List.all_eq_true] at valid
  exact ⟨Schema.analysable_sound valid.1, valid.2⟩

theorem Question.declares_of_valid (valid : q.valid) :
    ∀ uid ∈ q.property.policies.flatMap (·.toExpr.uids), q.schema.declares uid :=
  List.forall_mem_flatMap.mpr fun policy mem =>
    Expr.declares_of_namesKnown _ (Bool.and_eq_true_iff.mp ((valid_sound valid).2 policy mem)).1

/-- `Question.covers`, part by part. -/
structure Covers (q : Question) (request : Request) (given : Store) : Prop where
  kept : q.keeps request.principal.type request.action request.resource.type
  requestConforms : request.conforms q.schema
  context : (Value.record request.context).canonical
  conforms : given.conforms q.schema
  canonical : ∀ entry ∈ given.entries, entry.2.canonical
  acyclic : ∀ uid, ¬ (given.withActions q.schema).Reaches uid uid
  present : q.world.Has (given.withActions q.schema) (q.reads request given)

theorem Question.lacksNone_iff : q.lacksNone given uids ↔ q.world.Has (given.withActions q.schema) uids := by
  cases absent : q.absentEntities <;> simp [lacksNone, World.Has, world, absent]

theorem Question.covers_iff : q.covers request given ↔ Covers q request given := by
  simp only [Question.covers, Bool.and_eq_true, List.all_eq_true, noCycle_iff, and_assoc, lacksNone_iff]
  exact ⟨fun ⟨a, b, c, d, e, f, g⟩ => ⟨a, b, c, d, e, f, g⟩, fun ⟨a, b, c, d, e, f, g⟩ => ⟨a, b, c, d, e, f, g⟩⟩

theorem Covers.refers (covers : Covers q request given) (valid : q.valid) :
    Refers request (given.withActions q.schema) (q.schema.declares ·) where
  request := Request.declares_of_conforms covers.requestConforms
  store key entity found uid mem := by
    obtain ⟨_, action, rfl⟩ | ⟨other, found⟩ := Store.withActions_cases found
    · exact Schema.declares_action ((Schema.action_wellFormed (q.valid_sound valid).1.wellFormed action).2 uid mem)
    · exact Entity.declares_of_conforms (Store.entity_conforms covers.conforms other found) uid mem

/-- A store that has all the entities that are referred to has all that are read. -/
theorem Question.has_reads (valid : q.valid) (conforms : given.conforms q.schema)
    (closed : q.world.Has (given.withActions q.schema) (q.references request given)) :
    q.world.Has (given.withActions q.schema) (q.reads request given) := by
  simp only [World.Has, references, List.forall_mem_append, List.forall_mem_flatMap] at closed
  refine List.forall_mem_flatMap.mpr fun policy mem => reads_refers ⟨closed.1.2, fun _ _ found uid mem => ?_⟩ _ (closed.1.1 policy mem)
  obtain ⟨_, action, rfl⟩ | ⟨_, found⟩ := Store.withActions_cases found
  · exact fun _ => (Store.conforms_sound conforms).has_action
      ((Schema.action_wellFormed (q.valid_sound valid).1.wellFormed action).2 uid mem)
  · exact closed.2 _ (mem_entries found) uid mem

theorem Covers.mirrors (covers : Covers q I.request given) (valid : q.valid) (admissible : I.Admissible q.schema env) :
    Mirrors q.world env (I.reading q.world (given.withActions q.schema)) (given.withActions q.schema) where
  setting := by
    obtain ⟨principal, action, resource, context, _⟩ := admissible
    simp only [Value.fits, Bool.and_eq_true] at principal resource context
    have type {uid t} (h : (Value.entity uid).conforms q.schema (.entity t)) : uid.type = t :=
      of_decide_eq_true (Bool.and_eq_true_iff.mp h).1
    exact ⟨(q.valid_sound valid).1.wellFormed, Store.conforms_sound covers.conforms, type principal.1, action,
      type resource.1, Value.hasType_of_conforms _ _ context.1⟩
  refers := covers.refers valid
  stored := by simp +contextual [Interpretation.reading]
  attrs := by simp +contextual [Interpretation.reading]
  hasTag := by simp +contextual [Interpretation.reading]
  tag := by simp +contextual [Interpretation.reading]
  ancestors := by simp +contextual [Interpretation.reading]

end Symbolic

end Cedar
