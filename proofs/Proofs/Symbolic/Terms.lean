module

public import Cedar.Symbolic.Term
public import Proofs.Sets

/-! What the connectives and constants of terms denote. -/

public section

namespace Cedar.Symbolic

variable {I : Interpretation} {a b : Term}

@[simp] theorem truth_bool (b : Bool) : truth (.bool b) = b := rfl

theorem mem_entitiesOf :
    v ∈ elements (entitiesOf type uids) ↔ ∃ uid ∈ uids, uid.type = type ∧ v = .entity uid := by
  simp only [entitiesOf, Value.setOf, elements, Value.mem_sortDistinct]
  grind

theorem entitiesOf_congr (same : ∀ uid, uid ∈ as ↔ uid ∈ bs) : entitiesOf type as = entitiesOf type bs :=
  Value.setOf_eq.mpr (by simp [same])

namespace Term

theorem holds_of_denote (h : a.denote I = .bool x) : a.holds I = x := by rw [holds, h, truth_bool]

@[simp] theorem holds_bool (x : Bool) : (bool x).holds I = x := rfl

theorem holds_of_known (h : a.known? = some x) : a.holds I = x := by
  unfold known? at h
  split at h <;> cases h
  rfl

@[simp] theorem holds_not : a.not.holds I = !a.holds I := by
  unfold Term.not
  split
  · simp [holds_of_known ‹_›]
  · rfl

@[simp] theorem holds_and : (a.and b).holds I = (a.holds I && b.holds I) := by
  have ha := @holds_of_known I a
  have hb := @holds_of_known I b
  unfold Term.and
  split <;> first | rfl | grind

@[simp] theorem holds_or : (a.or b).holds I = (a.holds I || b.holds I) := by
  have ha := @holds_of_known I a
  have hb := @holds_of_known I b
  unfold Term.or
  split <;> first | rfl | grind

@[simp] theorem holds_implies : (a.implies b).holds I = (!a.holds I || b.holds I) := by simp [implies]

@[simp] theorem holds_all (formulas : List Term) : (all formulas).holds I = formulas.all (·.holds I) := by
  induction formulas <;> simp_all [all]

theorem holds_member : (binary .member a b).holds I ↔ a.denote I ∈ elements (b.denote I) := by
  simp [holds, denote, Op₂.meaning]

theorem holds_subset :
    (binary .subset a b).holds I ↔ ∀ v ∈ elements (a.denote I), v ∈ elements (b.denote I) := by
  simp [holds, denote, Op₂.meaning]

end Term

end Cedar.Symbolic
