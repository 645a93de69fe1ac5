module

public import Proofs.Basic

/-! `==` on values is equality, and making a set loses no element. -/

public section

namespace Cedar

@[simp] theorem compareText_eq {a b : String} : compareText a b = .eq ↔ a = b :=
  compareOfLessAndEq_eq_eq String.le_refl String.not_le

theorem EntityUID.compare_eq {a b : EntityUID} : compare a b = .eq ↔ a = b := by
  cases a; cases b
  show (compareText _ _).then _ = _ ↔ _
  simp

theorem IPVersion.compare_eq {a b : IPVersion} : compare a b = .eq ↔ a = b := by
  cases a <;> cases b <;> decide

theorem IPAddr.compare_eq {a b : IPAddr} : compare a b = .eq ↔ a = b := by
  cases a; cases b
  show instOrdIPAddr.ord _ _ = _ ↔ _
  simp [instOrdIPAddr.ord, IPVersion.compare_eq]

theorem Ext.compare_eq {a b : Ext} : compare a b = .eq ↔ a = b := by
  show instOrdExt.ord _ _ = _ ↔ _
  cases a <;> cases b <;> simp [instOrdExt.ord, IPAddr.compare_eq]

namespace Value

mutual

theorem order_eq (a b : Value) : order a b = .eq ↔ a = b := by
  cases a with
  | set as => cases b <;> simp [order, rank, orderElements_eq as]
  | record as => cases b <;> simp [order, rank, orderFields_eq as]
  | _ => cases b <;> simp [order, rank, EntityUID.compare_eq, Ext.compare_eq]

theorem orderElements_eq : ∀ as bs, orderElements as bs = .eq ↔ as = bs
  | [], [] | [], _ :: _ | _ :: _, [] => by simp [orderElements]
  | a :: as, b :: bs => by simp [orderElements, order_eq a, orderElements_eq as]

theorem orderFields_eq : ∀ as bs, orderFields as bs = .eq ↔ as = bs
  | [], [] | [], _ :: _ | _ :: _, [] => by simp [orderFields]
  | (k, a) :: as, (l, b) :: bs => by simp [orderFields, order_eq a, orderFields_eq as, and_assoc]

end

theorem beq_iff (a b : Value) : (a == b) = true ↔ a = b := by
  show (order a b).isEq = true ↔ _
  rw [← order_eq]
  cases order a b <;> simp

instance : LawfulBEq Value where
  rfl := (beq_iff _ _).mpr rfl
  eq_of_beq := (beq_iff _ _).mp

theorem mem_insertSorted : v ∈ insertSorted order a l ↔ v = a ∨ v ∈ l := by
  fun_induction insertSorted order a l <;> grind [order_eq]

theorem mem_sortDistinct : v ∈ sortDistinct order l ↔ v ∈ l := by
  fun_induction sortDistinct order l <;> simp_all [mem_insertSorted]

end Value

end Cedar
