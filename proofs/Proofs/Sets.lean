module

public import Proofs.Equality

/-! `Value.order` is a total order, so a set is determined by its elements. -/

public section

namespace Cedar

/-- Besides telling equal things, what a comparison must do to sort them. -/
structure Sorts (cmp : α → α → Ordering) : Prop where
  flip : ∀ a b, cmp a b = .gt → cmp b a = .lt
  trans : ∀ a b c, cmp a b = .lt → cmp b c = .lt → cmp a c = .lt

theorem sorts (α : Type) [Ord α] [Std.TransOrd α] : Sorts (compare : α → α → Ordering) :=
  ⟨fun _ _ => Std.OrientedCmp.lt_of_gt, fun _ _ _ => Std.TransCmp.lt_trans⟩

/-- Comparing by one component and then by another. -/
theorem Sorts.lex {cmp : α → α → Ordering} {first : β → β → Ordering} {second : γ → γ → Ordering}
    (f : α → β) (g : α → γ) (eq : ∀ {a b}, first a b = .eq ↔ a = b) (h₁ : Sorts first)
    (h₂ : Sorts second) (h : ∀ a b, cmp a b = (first (f a) (f b)).then (second (g a) (g b))) :
    Sorts cmp := by
  constructor <;> simp only [h, Ordering.then_eq_lt, Ordering.then_eq_gt, eq]
  · have := h₁.flip; have := h₂.flip; grind
  · have := h₁.trans; have := h₂.trans; grind

theorem compareText_sorts : Sorts compareText := by
  constructor <;> simp only [compareText, compareOfLessAndEq_eq_lt]
  · exact fun _ _ => (compareOfLessAndEq_eq_gt String.le_antisymm String.le_total String.not_le _ _).mp
  · exact fun _ _ _ => String.lt_trans

theorem EntityUID.sorts : Sorts (compare : EntityUID → EntityUID → Ordering) :=
  .lex (·.type) (·.id) compareText_eq compareText_sorts compareText_sorts fun _ _ => rfl

theorem IPVersion.sorts : Sorts (compare : IPVersion → IPVersion → Ordering) := by
  constructor
  · intro a b; cases a <;> cases b <;> decide
  · intro a b c; cases a <;> cases b <;> cases c <;> decide

theorem IPAddr.sorts : Sorts (compare : IPAddr → IPAddr → Ordering) :=
  .lex (·.version) id IPVersion.compare_eq IPVersion.sorts
    (.lex (·.address) (·.prefixLength) Std.compare_eq_iff_eq (Cedar.sorts _) (Cedar.sorts _)
      fun _ _ => rfl)
    fun a b => by
      show instOrdIPAddr.ord _ _ = _
      simp [instOrdIPAddr.ord]

theorem Ext.sorts : Sorts (compare : Ext → Ext → Ordering) := by
  show Sorts instOrdExt.ord
  constructor
  · intro a b
    cases a <;> cases b <;> simp only [instOrdExt.ord, Ordering.then_eq] <;>
      first | exact (Cedar.sorts Int).flip _ _ | exact IPAddr.sorts.flip _ _ | simp
  · intro a b c
    cases a <;> cases b <;> cases c <;> simp only [instOrdExt.ord, Ordering.then_eq] <;>
      first | exact (Cedar.sorts Int).trans _ _ _ | exact IPAddr.sorts.trans _ _ _ | simp

namespace Value

theorem order_of_rank {a b : Value} (differ : a.rank ≠ b.rank) : order a b = compare a.rank b.rank := by
  cases a <;> cases b <;> first | exact absurd rfl differ | rfl

mutual

theorem order_flip (a b : Value) (h : order a b = .gt) : order b a = .lt := by
  obtain same | differ := Decidable.em (a.rank = b.rank)
  · cases a <;> cases b <;> simp [rank] at same <;> simp only [order] at h ⊢
    case bool.bool | long.long => exact (sorts _).flip _ _ h
    case string.string => exact compareText_sorts.flip _ _ h
    case entity.entity => exact EntityUID.sorts.flip _ _ h
    case set.set as bs => exact orderElements_flip as bs h
    case record.record as bs => exact orderFields_flip as bs h
    case ext.ext => exact Ext.sorts.flip _ _ h
  · rw [order_of_rank (Ne.symm differ)]
    exact (sorts _).flip _ _ (order_of_rank differ ▸ h)

theorem orderElements_flip : ∀ as bs, orderElements as bs = .gt → orderElements bs as = .lt
  | [], [] | [], _ :: _ | _ :: _, [] => by simp [orderElements]
  | a :: as, b :: bs => by
    have := order_flip a b
    have := orderElements_flip as bs
    simp only [orderElements, Ordering.then_eq_lt, Ordering.then_eq_gt, order_eq]
    grind

theorem orderFields_flip : ∀ as bs, orderFields as bs = .gt → orderFields bs as = .lt
  | [], [] | [], _ :: _ | _ :: _, [] => by simp [orderFields]
  | (k, a) :: as, (l, b) :: bs => by
    have := compareText_sorts.flip k l
    have := order_flip a b
    have := orderFields_flip as bs
    simp only [orderFields, Ordering.then_eq_lt, Ordering.then_eq_gt, order_eq, compareText_eq]
    grind

end

theorem rank_le {a b : Value} (h : order a b = .lt) : a.rank ≤ b.rank := by
  by_cases same : a.rank = b.rank
  · omega
  · exact Nat.le_of_lt (Nat.compare_eq_lt.mp (order_of_rank same ▸ h))

mutual

theorem order_trans (a b c : Value) (ab : order a b = .lt) (bc : order b c = .lt) :
    order a c = .lt := by
  have ranks := And.intro (rank_le ab) (rank_le bc)
  obtain same | differ := Decidable.em (a.rank = c.rank)
  · have middle : a.rank = b.rank := by omega
    clear ranks
    cases a <;> cases b <;> simp [rank] at middle <;> cases c <;> simp [rank] at same <;>
      simp only [order] at ab bc ⊢
    case bool.bool.bool | long.long.long => exact (sorts _).trans _ _ _ ab bc
    case string.string.string => exact compareText_sorts.trans _ _ _ ab bc
    case entity.entity.entity => exact EntityUID.sorts.trans _ _ _ ab bc
    case set.set.set as bs cs => exact orderElements_trans as bs cs ab bc
    case record.record.record as bs cs => exact orderFields_trans as bs cs ab bc
    case ext.ext.ext => exact Ext.sorts.trans _ _ _ ab bc
  · rw [order_of_rank differ, Nat.compare_eq_lt]
    omega

theorem orderElements_trans (as bs cs : List Value) :
    orderElements as bs = .lt → orderElements bs cs = .lt → orderElements as cs = .lt := by
  cases as <;> cases bs <;> cases cs <;> simp [orderElements, Ordering.then_eq_lt, order_eq]
  case cons.cons.cons a as b bs c cs =>
    have := order_trans a b c
    have := orderElements_trans as bs cs
    grind

theorem orderFields_trans (as bs cs : List (String × Value)) :
    orderFields as bs = .lt → orderFields bs cs = .lt → orderFields as cs = .lt := by
  rcases as with _ | ⟨⟨k, a⟩, as⟩ <;> rcases bs with _ | ⟨⟨l, b⟩, bs⟩ <;>
    rcases cs with _ | ⟨⟨m, c⟩, cs⟩ <;> simp [orderFields, Ordering.then_eq_lt, order_eq]
  have := compareText_sorts.trans k l m
  have := order_trans a b c
  have := orderFields_trans as bs cs
  grind

end

@[expose] def Ascending (values : List Value) : Prop :=
  values.Pairwise (order · · = .lt)

theorem ascending_insertSorted (h : Ascending l) : Ascending (insertSorted order a l) := by
  unfold Ascending at *
  fun_induction insertSorted order a l with
  | case1 => simp
  | case2 b rest less => have := order_trans a b; grind [List.pairwise_cons]
  | case3 b rest equal => exact (order_eq _ _).mp equal ▸ h
  | case4 b rest greater ih => have := order_flip a b; grind [List.pairwise_cons, mem_insertSorted]

theorem ascending_sortDistinct (l : List Value) : Ascending (sortDistinct order l) := by
  induction l with
  | nil => exact .nil
  | cons _ _ ih => exact ascending_insertSorted ih

theorem Ascending.ext (ha : Ascending as) (hb : Ascending bs) (same : ∀ v, v ∈ as ↔ v ∈ bs) :
    as = bs := by
  have irreflexive (v : Value) : order v v ≠ .lt := by simp [(order_eq v v).mpr rfl]
  induction as generalizing bs with
  | nil => exact (List.eq_nil_iff_forall_not_mem.mpr fun v => by simp [← same]).symm
  | cons a as ih =>
    cases bs with
    | nil => simpa using same a
    | cons b bs =>
      obtain ⟨leastA, restA⟩ := List.pairwise_cons.mp ha
      obtain ⟨leastB, restB⟩ := List.pairwise_cons.mp hb
      obtain rfl : a = b := by
        have := same a; have := same b; have := order_trans a b a; have := irreflexive a
        grind
      rw [ih restA restB fun v => by have := same v; have := irreflexive v; grind]

theorem setOf_eq : setOf as = setOf bs ↔ ∀ v, v ∈ as ↔ v ∈ bs := by
  simp only [setOf, set.injEq]
  constructor
  · exact fun eq v => by rw [← mem_sortDistinct, eq, mem_sortDistinct]
  · exact fun same => (ascending_sortDistinct as).ext (ascending_sortDistinct bs)
      (by simpa only [mem_sortDistinct])

end Value

end Cedar
