module

public import Proofs.Closure
public import Proofs.Entities.Definitions

/-! What follows about `in` from knowing the parents of only some entities. -/

public section

namespace Cedar.PartialInput

variable {input : PartialInput} {request : Request} {store : Store} {uid group : EntityUID}

/-- A known ancestor is an ancestor in any store that has the known parents. -/
theorem within_of_known (same : ∀ a, input.knowsParents a → input.store.parents a = store.parents a)
    (known : group ∈ uid :: input.knownAncestors uid) : store.within uid group := by
  have closed (a) (path : store.within uid a) (b)
      (step : b ∈ if input.knowsParents a then input.store.parents a else []) : store.within uid b := by
    split at step
    next knows => exact Hierarchy.within_trans path (Hierarchy.within_iff.mpr (.inr (.single (same a knows ▸ step))))
    next => cases step
  obtain rfl | known := List.mem_cons.mp known
  · exact Hierarchy.within_self
  · exact visit_sound (P := fun a => store.within uid a) closed _ _ _ (closed uid Hierarchy.within_self) (by simp) group known

/-- If the parents of an entity and of each known ancestor are known, such a store gives it no other ancestor. -/
theorem known_of_within (same : ∀ a, input.knowsParents a → input.store.parents a = store.parents a)
    (closed : (uid :: input.knownAncestors uid).all input.knowsParents) (path : store.within uid group) :
    group ∈ uid :: input.knownAncestors uid := by
  let next a := if input.knowsParents a then input.store.parents a else []
  have keys (a) (leads : next a ≠ []) : a ∈ input.store.entries.map (·.1) :=
    Hierarchy.mem_keys fun none => leads (by simp [next, none])
  have explored : Explored next (next uid) [] (input.knownAncestors uid) :=
    visit_complete keys (input.store.entries.length + 1) (next uid) [] (by simp)
  have follows {a b} (known : a ∈ uid :: input.knownAncestors uid) (step : b ∈ store.parents a) : b ∈ next a := by
    have knows := List.all_eq_true.mp closed a known
    simpa [next, knows, same a knows] using step
  obtain rfl | reaches := Hierarchy.within_iff.mp path
  · exact List.mem_cons_self
  clear path
  refine List.mem_cons_of_mem _ ?_
  induction reaches with
  | single step => exact explored.starts _ (follows List.mem_cons_self step)
  | tail _ step ih => exact explored.closed _ ih (by simp) _ (follows (List.mem_cons_of_mem _ ih) step)

theorem Consistent.any_within (consistent : input.Consistent request store) {groups : List EntityUID}
    (decided : input.decidesIn uid groups) : groups.any (input.store.within uid) = groups.any (store.within uid) := by
  have itself (a) (_ : input.knowsParents a) : input.store.parents a = input.store.parents a := rfl
  simp only [decidesIn, Bool.or_eq_true, decide_eq_true_eq] at decided
  obtain ((rfl | found) | known) | closed := decided
  · rfl
  · obtain ⟨group, mem, known⟩ := List.any_eq_true.mp found
    have known := of_decide_eq_true known
    rw [List.any_eq_true.mpr ⟨group, mem, within_of_known itself known⟩,
      List.any_eq_true.mpr ⟨group, mem, within_of_known consistent.parents known⟩]
  · exact congrArg _ (consistent.entities uid .ancestors known)
  · refine congrArg _ (funext fun group => Bool.eq_iff_iff.mpr ⟨fun path => ?_, fun path => ?_⟩)
    · exact within_of_known consistent.parents (known_of_within itself closed path)
    · exact within_of_known itself (known_of_within consistent.parents closed path)

end Cedar.PartialInput
