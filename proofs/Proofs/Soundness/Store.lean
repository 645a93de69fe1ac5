module

public import Proofs.Closure

/-! What a schema tells about a store that conforms to it. -/

public section

namespace Cedar

open Hierarchy

variable {schema : Schema} {store : Store}

namespace Schema

theorem action_wellFormed (wellFormed : schema.wellFormed) (found : schema.actions.find? uid = some decl) :
    schema.entityTypes.find? uid.type = none ∧ ∀ parent ∈ decl.parents, schema.isAction parent := by
  simp only [Schema.wellFormed, Bool.and_eq_true, List.all_eq_true] at wellFormed
  simpa [isAction] using wellFormed.2 _ (mem_entries found)

/-- An ancestor type is a declared entity type, so no action is of it. -/
theorem not_action_of_reaches (wellFormed : schema.wellFormed) {uid : EntityUID}
    (path : schema.entityTypes.Reaches type uid.type) : schema.actions.find? uid = none := by
  have ⟨_, step⟩ : ∃ child, uid.type ∈ schema.entityTypes.parents child := by
    generalize uid.type = last at path
    cases path <;> exact ⟨_, ‹_›⟩
  obtain ⟨decl, found, mem⟩ := mem_parents.mp step
  cases action : schema.actions.find? uid with
  | none => rfl
  | some _ =>
    have undeclared := (action_wellFormed wellFormed action).1
    simp only [Schema.wellFormed, Bool.and_eq_true, List.all_eq_true] at wellFormed
    simpa [undeclared] using wellFormed.1 _ (mem_entries found) _ mem

end Schema

namespace Store.Conforms

variable (conforms : store.Conforms schema) (wellFormed : schema.wellFormed)
include conforms wellFormed

/-- Every entity's attributes and tags are as its type says: an action has and may have none. -/
theorem data (found : store.find? uid = some entity) :
    HasType (.record entity.attrs) (.record (schema.attrs uid.type)) ∧
    ∀ key v, entity.tags.lookup key = some v → ∃ t, schema.tags uid.type = some t ∧ HasType v t := by
  cases action : schema.actions.find? uid with
  | none => exact have h := conforms.entities _ _ action found; ⟨h.attrs, h.tags⟩
  | some decl =>
    cases found.symm.trans (conforms.actions _ _ action)
    rw [Schema.attrs, (Schema.action_wellFormed wellFormed action).1]
    exact ⟨.record fun _ => .undeclared, by simp⟩

theorem action_parents (action : schema.isAction a) :
    store.parents a = schema.actions.parents a ∧ ∀ b ∈ schema.actions.parents a, schema.isAction b := by
  obtain ⟨decl, found⟩ := Option.isSome_iff_exists.mp action
  simpa [parents, found, conforms.actions _ _ found] using (Schema.action_wellFormed wellFormed found).2

theorem action_reaches (action : schema.isAction a) : store.Reaches a b ↔ schema.actions.Reaches a b := by
  have step {x} := conforms.action_parents wellFormed (a := x)
  have stays {b} (path : schema.actions.Reaches a b) : schema.isAction b := by
    induction path with
    | single edge => exact (step action).2 _ edge
    | tail _ edge ih => exact (step ih).2 _ edge
  constructor <;> intro path
  · induction path with
    | single edge => exact .single ((step action).1 ▸ edge :)
    | tail _ edge ih => exact .tail ih ((step (stays ih)).1 ▸ edge :)
  · induction path with
    | single edge => exact .single ((step action).1.symm ▸ edge :)
    | tail path edge ih => exact .tail ih ((step (stays path)).1.symm ▸ edge :)

theorem action_within (action : schema.isAction a) : store.within a = schema.actions.within a := by
  funext b
  rw [Bool.eq_iff_iff, within_iff, within_iff, conforms.action_reaches wellFormed action]

theorem type_reaches (other : schema.actions.find? a = none) (path : store.Reaches a b) :
    schema.entityTypes.Reaches a.type b.type := by
  have step {x y} (other : schema.actions.find? x = none) (edge : y ∈ store.parents x) :
      schema.entityTypes.Reaches x.type y.type := by
    obtain ⟨_, found, mem⟩ := mem_parents.mp edge
    exact (conforms.entities _ _ other found).parents _ mem
  induction path with
  | single edge => exact step other edge
  | tail _ edge ih => exact .trans ih (step (Schema.not_action_of_reaches wellFormed ih) edge)

theorem mayBeIn (within : store.within a b) : schema.mayBeIn a.type b.type := by
  rw [Schema.mayBeIn, Bool.or_eq_true, within_iff]
  obtain rfl | path := within_iff.mp within
  · exact .inl (.inl rfl)
  cases action : schema.actions.find? a with
  | none => exact .inl (.inr (conforms.type_reaches wellFormed action path))
  | some decl =>
    rw [conforms.action_reaches wellFormed (by simp [Schema.isAction, action]), ← mem_ancestors] at path
    exact .inr (List.any_eq_true.mpr ⟨_, mem_entries action, by simpa using ⟨b, path, rfl⟩⟩)

end Store.Conforms

end Cedar
