module

public import Proofs.Symbolic.Covers
public import Proofs.Symbolic.Hierarchy

/-!
A finite store from a model. The model may have no finite closed part: `manager` may be n ↦ n + 1.
So only the entities that the formula reads get what the model gives them, and the rest are blank.
-/

public section

namespace Cedar.Symbolic

open Hierarchy Classical

theorem lookup_map [DecidableEq α] (f : α → β) (keys : List α) (key : α) :
    (keys.map fun key => (key, f key)).lookup key = if key ∈ keys then some (f key) else none := by
  induction keys <;> grind

theorem lookup_of_nodup [DecidableEq α] {l : List (α × β)} (distinct : (l.map (·.1)).Nodup) (mem : (a, b) ∈ l) :
    l.lookup a = some b := by
  induction l with
  | nil => cases mem
  | cons entry rest ih =>
    obtain ⟨key, _⟩ := entry
    have : (a, b) ∈ rest → a ∈ rest.map (·.1) := fun mem => List.mem_map.mpr ⟨_, mem, rfl⟩
    simp only [List.map_cons, List.nodup_cons, List.mem_cons, List.lookup_cons] at *
    grind

/-- A model of a valid question's constraints, and the places at which a formula reads it. -/
structure Witness (q : Question) (env : Environment) where
  I : Interpretation
  read : List EntityUID
  keys : List String
  footprint : Footprint
  valid : q.valid
  mem : env ∈ q.environments
  admissible : I.Admissible q.schema env
  constraints : (hierarchy q.schema footprint).holds I

namespace Witness

variable {q : Question} {env : Environment} (x : Witness q env) {uid : EntityUID}

@[expose] noncomputable def entity (uid : EntityUID) : Entity :=
  if uid ∈ x.read then
    { attrs := x.I.attrs uid
      tags := (x.keys.filter (x.I.hasTag uid)).map fun key => (key, x.I.tag uid key)
      parents := if x.footprint.Has x.I uid.type (.entity uid) then x.I.ancestors uid else [] }
  else { attrs := q.schema.blankFields (q.schema.attrs uid.type) }

/-- All that can be referred to. The list ends because a blank entity depends only on its type. -/
@[expose] noncomputable def candidates : List EntityUID :=
  q.property.policies.flatMap (·.toExpr.uids) ++ x.I.request.uids ++ x.read ++
    x.read.flatMap (fun uid => (x.entity uid).uids) ++
    q.schema.entityTypes.entries.flatMap fun entry => Value.uidsFields (q.schema.blankFields entry.2.attrs)

@[expose] def Keeps (uid : EntityUID) : Prop :=
  uid ∈ x.candidates ∧ q.schema.declares uid ∧ ¬ q.schema.isAction uid ∧ (q.absentEntities → x.I.stored uid)

@[expose] noncomputable def given : Store :=
  .ofList ((x.candidates.filter x.Keeps).map fun uid => (uid, x.entity uid))

noncomputable abbrev store : Store := x.given.withActions q.schema

theorem analysable (x : Witness q env) : q.schema.Analysable := (q.valid_sound x.valid).1

theorem mem_kept : uid ∈ x.candidates.filter x.Keeps ↔ x.Keeps uid := by
  simpa using fun kept : x.Keeps uid => kept.1

theorem forall_entries {P : EntityUID × Entity → Prop} (h : ∀ uid, x.Keeps uid → P (uid, x.entity uid)) :
    ∀ entry ∈ x.given.entries, P entry :=
  List.forall_mem_map.mpr fun uid mem => h uid (x.mem_kept.mp mem)

theorem find?_store (other : ¬ q.schema.isAction uid) :
    x.store.find? uid = if x.Keeps uid then some (x.entity uid) else none := by
  have none : q.schema.actions.find? uid = none := by simpa [Schema.isAction] using other
  rw [store, Store.find?_withActions, none, x.given.find?_eq]
  simp only [given, ofList, lookup_map, mem_kept, Option.map_none, Option.none_or]

theorem entity_fits (kept : x.Keeps uid) : (x.entity uid).conforms q.schema uid ∧ (x.entity uid).canonical := by
  obtain ⟨_, declared, other, _⟩ := kept
  have type : (q.schema.entityTypes.find? uid.type).isSome :=
    Option.isSome_iff_ne_none.mpr (mt (Schema.isAction_iff x.analysable.wellFormed declared).mpr other)
  rw [Entity.conforms_iff, Entity.canonical, Bool.and_eq_true, List.all_eq_true, entity]
  split
  · have attrs := Bool.and_eq_true_iff.mp (x.admissible.attrs uid declared)
    have tags (key) (mem : key ∈ x.keys.filter (x.I.hasTag uid)) : ∃ t, q.schema.tags uid.type = some t ∧
        (x.I.tag uid key).conforms q.schema t ∧ (x.I.tag uid key).canonical := by
      cases tagged : q.schema.tags uid.type
      · simp [x.admissible.untagged uid key tagged] at mem
      · exact ⟨_, rfl, Bool.and_eq_true_iff.mp (x.admissible.tag uid key _ declared tagged)⟩
    simp only [List.forall_mem_map, List.mem_ite_nil_right]
    exact ⟨⟨type, declared, attrs.1, fun key mem => (tags key mem).imp fun _ h => ⟨h.1, h.2.1⟩,
      fun _ mem => (x.admissible.ancestors _ _ mem.2).symm⟩, attrs.2, fun key mem => (tags key mem).elim fun _ h => h.2.2⟩
  · have attrs := Bool.and_eq_true_iff.mp (x.analysable.attrs uid.type)
    exact ⟨⟨type, declared, attrs.1, nofun, nofun⟩, attrs.2, nofun⟩

theorem given_conforms : x.given.conforms q.schema :=
  List.all_eq_true.mpr <| x.forall_entries fun _ kept => by
    simpa only [if_neg kept.2.2.1] using (x.entity_fits kept).1

theorem request_conforms : x.I.request.conforms q.schema ∧
    q.keeps x.I.request.principal.type x.I.request.action x.I.request.resource.type := by
  obtain ⟨mem, kept⟩ := List.mem_filter.mp x.mem
  obtain ⟨principal, action, resource, context, _⟩ := x.admissible
  have entityFits {uid t} : (Value.entity uid).fits q.schema (.entity t) ↔ uid.type = t ∧ q.schema.declares uid := by
    simp [Value.fits, Value.conforms, Value.canonical]
  rw [entityFits] at principal resource
  have context := (Bool.and_eq_true_iff.mp context).1
  have distinct := x.analysable.distinct
  simp only [Schema.environments, List.mem_flatMap, List.mem_map] at mem
  obtain ⟨⟨name, decl⟩, entry, _, principals, _, resources, same⟩ := mem
  generalize x.I.request = request at *
  subst same
  have found : q.schema.actions.find? name = some decl := by
    rw [q.schema.actions.find?_eq]; exact lookup_of_nodup distinct entry
  simp_all [Request.conforms]

theorem mem_parents (other : ¬ q.schema.isAction a) : b ∈ x.store.parents a ↔
    (x.Keeps a ∧ a ∈ x.read ∧ x.footprint.Has x.I a.type (.entity a)) ∧ b ∈ x.I.ancestors a := by
  rw [parents, x.find?_store other, entity]
  by_cases x.Keeps a <;> by_cases a ∈ x.read <;> simp [*]

/-- Each inner node of a path has parents, so it is in the footprint, and hands its ancestors down. -/
theorem reaches_iff (other : ¬ q.schema.isAction a) : x.store.Reaches a b ↔ b ∈ x.store.parents a := by
  refine ⟨fun path => ?_, fun step => .single step⟩
  induction path with
  | single step => exact step
  | @tail b c _ step ih =>
    obtain ⟨lower, ab⟩ := (x.mem_parents other).mp ih
    have other' : ¬ q.schema.isAction b := by
      simpa [Schema.isAction] using Schema.not_action_of_reaches x.analysable.wellFormed
        (mem_ancestors.mp (x.admissible.ancestors a b ab).2)
    obtain ⟨upper, bc⟩ := (x.mem_parents other').mp step
    exact (x.mem_parents other).mpr ⟨lower, transitive_of_hierarchy x.constraints
      (fun a b mem => (x.admissible.ancestors a b mem).2) lower.2.2 upper.2.2 ab bc⟩

theorem acyclic (uid : EntityUID) : ¬ x.store.Reaches uid uid := by
  by_cases action : q.schema.isAction uid
  · rw [(Store.conforms_sound x.given_conforms).action_reaches x.analysable.wellFormed action]
    exact noCycle_iff.mp x.analysable.acyclic uid
  · rw [x.reaches_iff action, x.mem_parents action]
    exact fun h => irreflexive_of_hierarchy x.constraints
      (fun a b mem => (x.admissible.ancestors a b mem).2) h.1.2.2 h.2

theorem uids_candidates (kept : x.Keeps key) (mem : uid ∈ (x.entity key).uids) : uid ∈ x.candidates := by
  by_cases read : key ∈ x.read
  · exact List.mem_append_left _ (List.mem_append_right _ (List.mem_flatMap.mpr ⟨key, read, mem⟩))
  · obtain ⟨decl, found⟩ := Option.isSome_iff_exists.mp (Entity.conforms_iff.mp (x.entity_fits kept).1).1
    refine List.mem_append_right _ (List.mem_flatMap.mpr ⟨_, mem_entries found, ?_⟩)
    simpa [entity, read, Entity.uids, Value.uidsFields, Schema.attrs, found] using mem

theorem closed : q.world.Has x.store (q.references x.I.request x.given) := by
  intro uid mem (closed : q.absentEntities = false)
  revert uid
  have stored {uid} (candidate : uid ∈ x.candidates) (declared : q.schema.declares uid) :
      (x.store.find? uid).isSome := by
    by_cases action : q.schema.isAction uid
    · exact (Store.conforms_sound x.given_conforms).has_action action
    · rw [x.find?_store action, if_pos ⟨candidate, declared, action, by simp [closed]⟩]; rfl
  simp only [Question.references, List.forall_mem_append]
  refine ⟨⟨fun uid mem => stored ?_ (q.declares_of_valid x.valid uid mem),
    fun uid mem => stored ?_ (Request.declares_of_conforms x.request_conforms.1 uid mem)⟩,
    List.forall_mem_flatMap.mpr <| x.forall_entries fun _ kept uid mem =>
      stored (x.uids_candidates kept mem) (Entity.declares_of_conforms (x.entity_fits kept).1 uid mem)⟩ <;>
    simp only [candidates, List.mem_append, mem, true_or, or_true]

theorem covers : Covers q x.I.request x.given where
  kept := x.request_conforms.2
  requestConforms := x.request_conforms.1
  context := (Bool.and_eq_true_iff.mp x.admissible.context).2
  conforms := x.given_conforms
  canonical := x.forall_entries fun _ kept => (x.entity_fits kept).2
  acyclic := x.acyclic
  present := q.has_reads x.valid x.given_conforms x.closed

end Witness

end Cedar.Symbolic
