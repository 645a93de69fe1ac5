module

public import Proofs.Entities.Reads

/-! Each round loads the next entity that each policy reads in the whole store. -/

public section

namespace Cedar

variable {request : Request} {store : Store} {policies : List Policy} {loaded : List EntityUID}

theorem length_readsAfter {r : Result α} (each : ∀ a, (f a).length ≤ n) : (readsAfter r f).length ≤ n := by
  cases r <;> simp [readsAfter, each]

theorem length_then {r : Result α} {t : List EntityUID} (first : t.length ≤ m) (each : ∀ a, (f a).length ≤ n) :
    (t ++ readsAfter r f).length ≤ m + n :=
  List.length_append ▸ Nat.add_le_add first (length_readsAfter each)

theorem Value.length_subject (v : Value) : v.subject.length ≤ 1 := by
  cases v <;> simp [subject]

mutual

theorem length_reads (e : Expr) : (reads request store e).length ≤ e.readCount := by
  cases e <;> simp only [reads, Expr.readCount]
  case lit | var => exact Nat.le_refl _
  case ite test yes no =>
    have := length_reads yes
    have := length_reads no
    rw [Nat.add_assoc]
    exact length_then (length_reads test) fun _ => length_readsAfter fun _ => by split <;> omega
  case and left right | or left right =>
    have := length_reads right
    exact length_then (length_reads left) fun _ => length_readsAfter fun _ => by split <;> simp [this]
  case unary operand => exact length_reads operand
  case binary left right =>
    exact length_then (length_reads left) fun a => length_then (length_reads right) fun _ => by
      split <;> simp [a.length_subject]
  case hasAttr target _ | getAttr target _ => exact length_then (length_reads target) Value.length_subject
  case set elements | call elements => exact length_readsAll elements
  case record fields => exact length_readsFields fields

theorem length_readsAll : ∀ es, (readsAll request store es).length ≤ Expr.readCountAll es
  | [] => Nat.le_refl _
  | e :: rest => length_then (length_reads e) fun _ => length_readsAll rest

theorem length_readsFields : ∀ es, (readsFields request store es).length ≤ Expr.readCountFields es
  | [] => Nat.le_refl _
  | (_, e) :: rest => length_then (length_reads e) fun _ => length_readsFields rest

end

theorem nextBatch_gather :
    nextBatch request (.gather store.standalone loaded) policies loaded = nextBatch request store policies loaded :=
  congrArg (List.filterMap · policies) (funext fun _ => (evaluate_inStep Store.gather_agrees _).1)

theorem authorizeLoading_sound
    (answered : authorizeLoading store.standalone request policies rounds loaded = some (response, batches)) :
    response = authorize request store policies ∧
      ∀ batch ∈ batches, ∀ uid ∈ batch, ∃ p ∈ policies, uid ∈ reads request store p.toExpr := by
  induction rounds generalizing loaded batches <;>
    (unfold authorizeLoading at answered; simp only [nextBatch_gather] at answered; split at answered)
  case zero.isFalse => contradiction
  case zero.isTrue done | succ.isTrue done =>
    cases answered
    exact ⟨authorize_gather (List.filterMap_eq_nil_iff.mp done), nofun⟩
  case succ.isFalse ih _ =>
    obtain ⟨⟨_, _⟩, later, ⟨⟩⟩ := Option.map_eq_some_iff.mp answered
    refine ⟨(ih later).1, List.forall_mem_cons.mpr ⟨fun uid mem => ?_, (ih later).2⟩⟩
    obtain ⟨p, mem, first⟩ := List.mem_filterMap.mp mem
    exact ⟨p, mem, List.mem_of_find?_eq_some first⟩

theorem authorizeLoading_ends
    (enough : ∀ p ∈ policies, (reads request store p.toExpr).countP (· ∉ loaded) ≤ rounds) :
    (authorizeLoading store.standalone request policies rounds loaded).isSome := by
  induction rounds generalizing loaded <;> (unfold authorizeLoading; simp only [nextBatch_gather])
  case zero =>
    have done : nextBatch request store policies loaded = [] :=
      List.filterMap_eq_nil_iff.mpr fun p mem => firstMissing_eq_none.mpr (by simpa using enough p mem)
    rw [if_pos done]
    rfl
  case succ rounds ih =>
    split
    · rfl
    rw [Option.isSome_map]
    refine ih fun p mem => ?_
    cases first : firstMissing loaded (reads request store p.toExpr) with
    | none =>
      rw [List.countP_eq_zero.mpr fun uid read => by simp [firstMissing_eq_none.mp first uid read]]
      exact Nat.zero_le _
    | some uid =>
      have asked : uid ∈ nextBatch request store policies loaded := List.mem_filterMap.mpr ⟨p, mem, first⟩
      have missing := List.find?_some first
      exact Nat.le_of_lt_succ (Nat.lt_of_lt_of_le
        (countP_lt (by simp) (List.mem_of_find?_eq_some first) (by simp [asked]) missing) (enough p mem))

theorem authorizeLoading_bounded (enough : ∀ p ∈ policies, p.toExpr.readCount ≤ rounds) :
    (authorizeLoading store.standalone request policies rounds loaded).isSome :=
  authorizeLoading_ends fun p mem => Nat.le_trans List.countP_le_length (Nat.le_trans (length_reads _) (enough p mem))

end Cedar
