module

public import Proofs.Basic

/-! The computed ancestors are exactly the reachable nodes, and the test for cycles is exact. -/

public section

namespace Cedar

theorem countP_lt {p q : α → Bool} {l : List α} (weaker : ∀ x, p x → q x) (mem : a ∈ l)
    (hp : ¬ p a) (hq : q a) : l.countP p < l.countP q := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem mem
  have := List.countP_mono_left (l := before) fun x _ => weaker x
  have := List.countP_mono_left (l := after) fun x _ => weaker x
  simp [hp, hq]
  omega

variable {α β : Type} [DecidableEq α]

/-- The search stays within any set that no step leaves. -/
theorem visit_sound {next : α → List α} {P : α → Prop} (closed : ∀ a, P a → ∀ b ∈ next a, P b)
    (depth : Nat) (todo seen : List α) (htodo : ∀ a ∈ todo, P a) (hseen : ∀ a ∈ seen, P a) :
    ∀ a ∈ todo.foldl (visit next depth) seen, P a := by
  induction depth generalizing todo seen with
  | zero => induction todo <;> simp_all [visit]
  | succ depth deeper =>
    induction todo generalizing seen with
    | nil => exact hseen
    | cons a todo ih =>
      refine ih _ (by grind) ?_
      simp only [visit]
      split
      · exact hseen
      · exact deeper _ _ (closed a (by grind)) (by grind)

/-- What a finished search from `todo` has added to `seen`: `todo`, and each new node's successors. -/
structure Explored (next : α → List α) (todo seen result : List α) : Prop where
  keeps : ∀ a ∈ seen, a ∈ result
  starts : ∀ a ∈ todo, a ∈ result
  closed : ∀ a ∈ result, a ∉ seen → ∀ b ∈ next a, b ∈ result

/-- The search finishes if its depth exceeds the number of unseen nodes that lead anywhere. -/
theorem visit_complete {next : α → List α} {keys : List α} (hkeys : ∀ a, next a ≠ [] → a ∈ keys)
    (depth : Nat) (todo seen : List α) (enough : keys.countP (· ∉ seen) < depth) :
    Explored next todo seen (todo.foldl (visit next depth) seen) := by
  induction depth generalizing todo seen with
  | zero => omega
  | succ depth deeper =>
    induction todo generalizing seen with
    | nil => constructor <;> simp_all
    | cons a todo ih =>
      have first : Explored next [a] seen (visit next (depth + 1) seen a) := by
        simp only [visit]
        split
        · constructor <;> simp_all
        · by_cases leaf : next a = []
          · constructor <;> simp_all
          · have fewer : keys.countP (· ∉ a :: seen) < keys.countP (· ∉ seen) :=
              countP_lt (by simp) (hkeys a leaf) (by simp) (by simpa)
            obtain ⟨_, _, _⟩ := deeper (next a) (a :: seen) (by omega)
            constructor <;> grind
      rw [List.foldl_cons]
      generalize visit next (depth + 1) seen a = middle at first
      obtain ⟨keeps, _, _⟩ := first
      have : keys.countP (· ∉ middle) ≤ keys.countP (· ∉ seen) :=
        List.countP_mono_left (by grind)
      obtain ⟨_, _, _⟩ := ih middle (by omega)
      constructor <;> grind

namespace Hierarchy

variable {parentsOf : β → List α} {h : Hierarchy α β parentsOf}

theorem mem_entries (found : h.find? a = some b) : (a, b) ∈ h.entries :=
  mem_of_lookup (by rwa [h.find?_eq] at found)

theorem mem_parents : p ∈ h.parents a ↔ ∃ b, h.find? a = some b ∧ p ∈ parentsOf b := by
  cases found : h.find? a <;> simp [parents, found]

theorem mem_keys (nonempty : h.parents a ≠ []) : a ∈ h.entries.map (·.1) := by
  obtain ⟨p, hp⟩ := List.exists_mem_of_ne_nil _ nonempty
  obtain ⟨b, found, _⟩ := mem_parents.mp hp
  exact List.mem_map.mpr ⟨_, mem_entries found, rfl⟩

theorem mem_ancestors : b ∈ h.ancestors a ↔ h.Reaches a b := by
  rw [h.ancestors_eq]
  show b ∈ (h.parents a).foldl (visit h.parents _) [] ↔ _
  constructor
  · exact visit_sound (P := h.Reaches a) (fun _ path _ step => .tail path step) _ _ _
      (fun _ step => .single step) (by simp) b
  · have explored := visit_complete (fun _ => mem_keys (h := h)) (h.entries.length + 1)
      (h.parents a) [] (by simp)
    intro path
    induction path with
    | single step => exact explored.starts _ step
    | tail _ step ih => exact explored.closed _ ih (by simp) _ step

theorem within_iff : h.within a b = true ↔ a = b ∨ h.Reaches a b := by
  simp [within, mem_ancestors]

@[simp] theorem within_self : h.within a a = true :=
  within_iff.mpr (.inl rfl)

theorem within_trans (ab : h.within a b) (bc : h.within b c) : h.within a c := by
  obtain rfl | ab' := within_iff.mp ab
  · exact bc
  obtain rfl | bc := within_iff.mp bc
  · exact ab
  exact within_iff.mpr (.inr (.trans ab' bc))

theorem Reaches.first_step (path : h.Reaches a c) : ∃ b ∈ h.parents a, b = c ∨ h.Reaches b c := by
  induction path with
  | single step => exact ⟨_, step, .inl rfl⟩
  | tail _ step ih =>
    obtain ⟨b, first, rfl | rest⟩ := ih
    · exact ⟨b, first, .inr (.single step)⟩
    · exact ⟨b, first, .inr (.tail rest step)⟩

variable [Hashable α]

/-- A climb that succeeds has met no node that is on a cycle. -/
theorem climb_sound (depth : Nat) (todo : List α) (done result : Std.HashSet α)
    (hdone : ∀ a ∈ done, ¬ h.Reaches a a) (ok : todo.foldlM (h.climb depth) done = some result) :
    (∀ a ∈ todo, ¬ h.Reaches a a) ∧ ∀ a ∈ result, ¬ h.Reaches a a := by
  induction depth generalizing todo done result with
  | zero => cases todo <;> simp_all [climb]
  | succ depth deeper =>
    induction todo generalizing done with
    | nil => simp_all
    | cons a todo ih =>
      rw [List.foldlM_cons] at ok
      obtain ⟨middle, first, rest⟩ := Option.bind_eq_some_iff.mp ok
      suffices ¬ h.Reaches a a ∧ ∀ b ∈ middle, ¬ h.Reaches b b by
        have := ih middle this.2 rest
        grind
      simp only [climb] at first
      split at first
      · grind
      · obtain ⟨above, climbed, rfl⟩ := Option.map_eq_some_iff.mp first
        obtain ⟨parents, _⟩ := deeper _ _ _ hdone climbed
        have : ¬ h.Reaches a a := fun cycle => by
          obtain ⟨p, step, rfl | back⟩ := cycle.first_step
          · exact parents _ step cycle
          · exact parents _ step (.tail back step)
        grind

theorem foldlM_isSome {f : σ → τ → Option σ} {l : List τ} (each : ∀ a ∈ l, ∀ s, (f s a).isSome)
    (s : σ) : (l.foldlM f s).isSome := by
  induction l generalizing s with
  | nil => simp
  | cons a l ih =>
    obtain ⟨s', eq⟩ := Option.isSome_iff_exists.mp (each a (by simp) s)
    simpa [eq] using ih (by grind) s'

/-- Without cycles, each step up leaves fewer entries above, so the climb ends. -/
theorem climb_complete (noCycle : ∀ a, ¬ h.Reaches a a) (depth : Nat) (a : α)
    (enough : (h.entries.map (·.1)).countP (h.within a) < depth) (done : Std.HashSet α) :
    (h.climb depth done a).isSome := by
  induction depth generalizing a done with
  | zero => omega
  | succ depth deeper =>
    simp only [climb]
    split
    · rfl
    rw [Option.isSome_map]
    refine foldlM_isSome (fun p step => deeper p ?_) _
    have notBack : ¬ h.within p a := fun back => by
      obtain rfl | back := within_iff.mp back
      · exact noCycle _ (.single step)
      · exact noCycle _ (.tail back step)
    have := countP_lt (p := h.within p) (q := h.within a)
      (fun _ => within_trans (within_iff.mpr (.inr (.single step))))
      (mem_keys (List.ne_nil_of_mem step)) notBack within_self
    omega

theorem acyclic_iff : h.acyclic = true ↔ ∀ a, ¬ h.Reaches a a := by
  constructor
  · intro ok a cycle
    obtain ⟨result, eq⟩ := Option.isSome_iff_exists.mp ok
    obtain ⟨_, step, _⟩ := cycle.first_step
    exact (climb_sound _ _ _ _ (by simp) eq).1 a (mem_keys (List.ne_nil_of_mem step)) cycle
  · refine fun noCycle => foldlM_isSome (fun a _ => climb_complete noCycle _ a ?_) _
    have := List.countP_le_length (p := h.within a) (l := h.entries.map (·.1))
    rw [List.length_map] at this
    omega

end Hierarchy

end Cedar
