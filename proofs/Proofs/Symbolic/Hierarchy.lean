module

public import Cedar.Symbolic.Hierarchy
public import Proofs.Closure
public import Proofs.Symbolic.Terms

/-! The constraints on the hierarchy: a real one meets them, and they make the footprint a real one. -/

public section

namespace Cedar.Symbolic

open Term

variable {I : Interpretation} {schema : Schema} {footprint found : Footprint}

theorem mem_ancestorsOf {entity : EntityType × Term} : v ∈ elements ((ancestorsOf entity outer).denote I) ↔
    ∃ uid above, entity.2.denote I = .entity uid ∧ uid.type = entity.1 ∧ above ∈ I.ancestors uid ∧
      above.type = outer ∧ v = .entity above := by
  simp only [ancestorsOf, denote, Op₁.meaning]
  split
  · simp only [mem_entitiesOf]; grind
  · simp only [elements]; grind

theorem holds_hierarchy : (hierarchy schema footprint).holds I ↔ ∀ upper ∈ footprint,
    (upper.1 ∈ schema.entityTypes.ancestors upper.1 → ¬ (isAbove upper upper).holds I) ∧
    ∀ lower ∈ footprint, upper.1 ∈ schema.entityTypes.ancestors lower.1 → (isAbove upper lower).holds I →
      ∀ type ∈ schema.entityTypes.ancestors upper.1,
        (binary .subset (ancestorsOf upper type) (ancestorsOf lower type)).holds I := by
  simp only [hierarchy, holds_all, List.all_map, List.all_eq_true, Function.comp_def, holds_and,
    Bool.and_eq_true, holds_implies, List.mem_filter, decide_eq_true_eq, Bool.or_eq_true, Bool.not_eq_true']
  refine forall_congr' fun upper => imp_congr_right fun _ => and_congr ?_ (by grind)
  split <;> simp [*]

theorem hierarchy_holds (irreflexive : ∀ a, a ∉ I.ancestors a)
    (transitive : ∀ a, ∀ b ∈ I.ancestors a, ∀ c ∈ I.ancestors b, c ∈ I.ancestors a) :
    (hierarchy schema footprint).holds I := by
  simp only [holds_hierarchy, isAbove, holds_member, holds_subset, mem_ancestorsOf]
  refine fun upper _ => ⟨by grind, fun lower _ _ ⟨a, b, ha, type, ab, _, hb⟩ _ _ v ⟨b', c, hb', _, bc, rest⟩ => ?_⟩
  cases hb.symm.trans hb'
  exact ⟨a, c, ha, type, transitive a b ab c bc, rest⟩

/-- Some term of the footprint has this type and this value. -/
@[expose] def Footprint.Has (footprint : Footprint) (I : Interpretation) (type : EntityType) (v : Value) : Prop :=
  ∃ entity ∈ footprint, entity.1 = type ∧ entity.2.denote I = v

theorem irreflexive_of_hierarchy (constraints : (hierarchy schema footprint).holds I)
    (typed : ∀ a, ∀ b ∈ I.ancestors a, b.type ∈ schema.entityTypes.ancestors a.type)
    (has : footprint.Has I a.type (.entity a)) : a ∉ I.ancestors a := by
  obtain ⟨upper, mem, type, value⟩ := has
  intro cycle
  refine (holds_hierarchy.mp constraints upper mem).1 (type ▸ typed a a cycle) ?_
  exact holds_member.mpr (mem_ancestorsOf.mpr ⟨a, a, value, type.symm, cycle, type.symm, value⟩)

theorem transitive_of_hierarchy (constraints : (hierarchy schema footprint).holds I)
    (typed : ∀ a, ∀ b ∈ I.ancestors a, b.type ∈ schema.entityTypes.ancestors a.type)
    (hasLower : footprint.Has I a.type (.entity a)) (hasUpper : footprint.Has I b.type (.entity b))
    (ab : b ∈ I.ancestors a) (bc : c ∈ I.ancestors b) : c ∈ I.ancestors a := by
  obtain ⟨lower, memLower, lowerType, ha⟩ := hasLower
  obtain ⟨upper, memUpper, upperType, hb⟩ := hasUpper
  have inherits := (holds_hierarchy.mp constraints upper memUpper).2 lower memLower
    (lowerType ▸ upperType ▸ typed a b ab)
    (holds_member.mpr (mem_ancestorsOf.mpr ⟨a, b, ha, lowerType.symm, ab, upperType.symm, hb⟩))
    c.type (upperType ▸ typed b c bc)
  have := holds_subset.mp inherits _ (mem_ancestorsOf.mpr ⟨b, c, hb, upperType.symm, bc, rfl, rfl⟩)
  grind [mem_ancestorsOf]

theorem Term.denote_of_same {a b : Term} (same : a.same b) : a.denote I = b.denote I := by
  fun_induction Term.same a b <;> simp_all [denote]

theorem Footprint.has_add {entity : Term} :
    (found.add type entity).Has I t v ↔ found.Has I t v ∨ type = t ∧ entity.denote I = v := by
  unfold Footprint.add
  split
  next known =>
    obtain ⟨other, mem, same⟩ := List.any_eq_true.mp known
    simp only [Bool.and_eq_true, decide_eq_true_eq] at same
    exact ⟨.inl, (·.elim id fun h => ⟨other, mem, same.1.trans h.1, (denote_of_same same.2).trans h.2⟩)⟩
  next => rw [Has, Has, or_comm]; simp only [List.mem_cons, exists_eq_or_imp]

theorem Footprint.Has.grow (has : found.Has I type v) (t : Term) : (t.footprint found).Has I type v := by
  induction t generalizing found with
  | lit | var => exact has
  | unary op _ ih => cases op <;> first | exact ih has | exact has_add.mpr (.inl (ih has))
  | binary _ _ _ first second => exact second (first has)
  | ite _ _ _ first second third => exact third (second (first has))

end Cedar.Symbolic
