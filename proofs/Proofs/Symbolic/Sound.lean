module

public import Proofs.Symbolic.Hierarchy
public import Proofs.Symbolic.Violation

/-! Soundness: an input that refutes the property is a model of its environment's query. -/

public section

namespace Cedar.Symbolic

open Hierarchy

variable {q : Question} {env : Environment} {I : Interpretation} {request : Request} {given : Store}

theorem Covers.blank_admissible (covers : Covers q request given) (valid : q.valid) :
    ∃ env ∈ q.environments, (Interpretation.blank q.schema request).Admissible q.schema env := by
  have h := covers.requestConforms
  simp only [Request.conforms, Option.any_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
  obtain ⟨decl, found, ⟨⟨⟨principalType, principal⟩, resourceType⟩, resource⟩, context⟩ := h
  have analysable := (q.valid_sound valid).1
  refine ⟨⟨request.principal.type, request.action, request.resource.type, decl.context⟩,
    List.mem_filter.mpr ⟨?_, covers.kept⟩, ?_, rfl, ?_, Bool.and_eq_true_iff.mpr ⟨context, covers.context⟩,
    fun _ _ => analysable.attrs _, fun _ _ _ _ declared => ?_, fun _ _ _ => rfl, nofun⟩
  · simp only [Schema.environments, List.mem_flatMap, List.mem_map]
    exact ⟨_, mem_entries found, _, principalType, _, resourceType, rfl⟩
  · simpa [Value.fits, Value.conforms, Value.canonical, Interpretation.blank] using principal
  · simpa [Value.fits, Value.conforms, Value.canonical, Interpretation.blank] using resource
  · simpa only [Interpretation.blank, declared, Option.getD_some] using analysable.tags _ _ declared

/-- The attributes and tags of a stored entity are values of their sorts. -/
theorem Covers.fits (covers : Covers q request given) (valid : q.valid)
    (found : (given.withActions q.schema).find? uid = some entity) :
    (Value.record entity.attrs).fits q.schema (.record (q.schema.attrs uid.type)) ∧
    ∀ tag ∈ entity.tags, ∃ type, q.schema.tags uid.type = some type ∧ tag.2.fits q.schema type := by
  obtain ⟨_, action, rfl⟩ | ⟨other, found⟩ := Store.withActions_cases found
  · rw [Schema.attrs, (Schema.action_wellFormed (q.valid_sound valid).1.wellFormed action).1]
    exact ⟨rfl, nofun⟩
  · obtain ⟨_, _, attrs, tags, _⟩ := Entity.conforms_iff.mp (Store.entity_conforms covers.conforms other found)
    have canonical := covers.canonical _ (mem_entries found)
    simp only [Entity.canonical, Value.fits, Bool.and_eq_true, List.all_eq_true] at canonical ⊢
    exact ⟨⟨attrs, canonical.1⟩, fun tag mem => (tags tag mem).imp fun _ h => ⟨h.1, h.2, canonical.2 tag mem⟩⟩

theorem Covers.reading_admissible (covers : Covers q request given) (valid : q.valid)
    (admissible : I.Admissible q.schema env) :
    (I.reading q.world (given.withActions q.schema)).Admissible q.schema env where
  principal := admissible.principal
  action := admissible.action
  resource := admissible.resource
  context := admissible.context
  attrs uid declared := by
    dsimp only [Interpretation.reading]
    cases found : (given.withActions q.schema).find? uid
    · exact admissible.attrs uid declared
    · exact (covers.fits valid found).1
  tag uid key type declared tagged := by
    dsimp only [Interpretation.reading]
    cases tag : ((given.withActions q.schema).find? uid).bind (·.tags.lookup key)
    · exact admissible.tag uid key type declared tagged
    · obtain ⟨_, found, tag⟩ := Option.bind_eq_some_iff.mp tag
      simpa [tagged] using (covers.fits valid found).2 _ (mem_of_lookup tag)
  untagged uid key untagged := by
    dsimp only [Interpretation.reading]
    cases found : (given.withActions q.schema).find? uid with
    | none => exact admissible.untagged uid key untagged
    | some entity =>
      cases tag : entity.tags.lookup key
      · simp only [Option.elim, tag, Option.isSome_none]
      · simpa [untagged] using (covers.fits valid found).2 _ (mem_of_lookup tag)
  ancestors uid above mem := by
    dsimp only [Interpretation.reading] at mem
    split at mem
    next stored =>
      have path := mem_ancestors.mp mem
      have other : q.schema.actions.find? uid = none := by
        simpa [Schema.isAction, Question.world] using (Bool.and_eq_true_iff.mp stored).2
      have ⟨_, step⟩ : ∃ child, above ∈ (given.withActions q.schema).parents child := by
        cases path <;> exact ⟨_, ‹_›⟩
      obtain ⟨_, found, parent⟩ := mem_parents.mp step
      exact ⟨(covers.refers valid).store _ _ found _ (List.mem_append_right _ parent), mem_ancestors.mpr
        ((Store.conforms_sound covers.conforms).type_reaches (q.valid_sound valid).1.wellFormed other path)⟩
    next => exact admissible.ancestors uid above mem

theorem Covers.reading_hierarchy (covers : Covers q request given) (footprint : Footprint) :
    (hierarchy q.schema footprint).holds
      ((Interpretation.blank q.schema request).reading q.world (given.withActions q.schema)) := by
  have acyclic := covers.acyclic
  have transitive {a b c} : (given.withActions q.schema).Reaches a b → _ → (given.withActions q.schema).Reaches a c :=
    Relation.TransGen.trans
  refine hierarchy_holds ?_ ?_ <;>
    simp only [Interpretation.reading, Interpretation.blank, List.mem_ite_nil_right, mem_ancestors]
  · exact fun a h => acyclic a h.2
  · exact fun a b ab c bc => ⟨ab.1, transitive ab.2 bc.2⟩

theorem satisfiable_of_refuted (compiled : q.queries = some queries) (covered : q.covers request given)
    (refuted : q.property.holds request (given.withActions q.schema) = false) :
    ∃ query ∈ queries, query.Satisfiable q.schema := by
  have ⟨valid, members⟩ := q.of_queries compiled
  have covers := q.covers_iff.mp covered
  obtain ⟨env, mem, admissible⟩ := covers.blank_admissible valid
  obtain ⟨violation, found, meaning⟩ := q.query_right valid mem
  refine ⟨_, (members _).mpr ⟨env, mem, found⟩, _, covers.reading_admissible valid admissible, ?_⟩
  rw [Term.holds_and, meaning _ given admissible covers, covers.reading_hierarchy]
  simpa [Interpretation.blank] using refuted

end Cedar.Symbolic
