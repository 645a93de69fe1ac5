module

public import Proofs.Definitions

/-! Facts about results and lists that many proofs use. -/

public section

namespace Cedar

@[simp] theorem ok_bind (a : α) (f : α → Result β) : (.ok a : Result α) >>= f = f a := rfl

@[simp] theorem error_bind (e : Error) (f : α → Result β) : (.error e : Result α) >>= f = .error e :=
  rfl

@[simp] theorem pure_eq_ok (a : α) : (pure a : Result α) = .ok a := rfl

@[simp] theorem asBool_bool (b : Bool) : (Value.bool b).asBool = .ok b := rfl

theorem mem_of_lookup [BEq α] [LawfulBEq α] {l : List (α × β)} (h : l.lookup a = some b) :
    (a, b) ∈ l := by
  obtain ⟨_, _, rfl, _⟩ := List.lookup_eq_some_iff.mp h
  simp

theorem mem_of_mem_insertSorted (h : x ∈ insertSorted cmp a l) : x = a ∨ x ∈ l := by
  fun_induction insertSorted cmp a l <;> grind

theorem mem_of_mem_sortDistinct (h : x ∈ sortDistinct cmp l) : x ∈ l := by
  fun_induction sortDistinct cmp l <;> grind [mem_of_mem_insertSorted]

/-- A list of entities is read as one without error. -/
theorem asEntity_all {values : List Value} (h : ∀ v ∈ values, ∃ uid, v = .entity uid) :
    ∃ uids, values.mapM Value.asEntity = .ok uids ∧ ∀ uid, uid ∈ uids ↔ .entity uid ∈ values := by
  induction values with
  | nil => exact ⟨[], by simp⟩
  | cons v rest ih =>
    obtain ⟨uid, rfl⟩ := h v (by simp)
    obtain ⟨uids, eq, members⟩ := ih (by grind)
    exact ⟨uid :: uids, by simp [eq, Value.asEntity, members]⟩

end Cedar
