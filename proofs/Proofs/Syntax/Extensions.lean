module

-- Needs native Lean: it is checked only with that, and relies on its `grind` and its library.

public import Cedar.Symbolic.Range

/-! The extension functions give only values that Cedar has. -/

public section

namespace Cedar

theorem mapM_some {f : α → Option β} {all : List α} (h : all.mapM f = some results) :
    results.length = all.length ∧ ∀ b ∈ results, ∃ a, f a = some b := by
  induction all generalizing results with
  | nil => cases h; simp
  | cons a _ ih =>
    simp only [List.mapM_cons, bind, pure, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, _, _, later, rfl⟩ := h
    have := ih later
    grind

theorem long?_some (h : long? n = some m) : (long? m).isSome := by grind [long?]

theorem long?_isSome : (long? n).isSome ↔ -9223372036854775808 ≤ n ∧ n ≤ 9223372036854775807 := by simp [long?]

namespace Text

theorem ofDigits_lt (each : ∀ d ∈ digits, d < base) : ofDigits base digits < base ^ digits.length := by
  suffices ∀ n k, n < base ^ k → digits.foldl (· * base + ·) n < base ^ (k + digits.length) by simpa [ofDigits] using this 0 0 (by simp)
  induction digits with intro n k small
  | nil => exact small
  | cons d rest ih =>
    have next : n * base + d < base ^ (k + 1) :=
      Nat.lt_of_lt_of_le (by have := each d (.head _); rw [Nat.succ_mul]; omega) (Nat.mul_le_mul_right base (Nat.succ_le_of_lt small))
    simpa [Nat.add_assoc, Nat.add_comm 1] using ih (each · <| .tail _ ·) _ _ next

theorem number?_lt (h : number? text base = some n) : n < base ^ text.length := by
  simp only [number?, Option.ite_none_left_eq_some, Option.map_eq_some_iff] at h
  obtain ⟨_, digits, all, rfl⟩ := h
  have ⟨length, each⟩ := mapM_some all
  refine length ▸ ofDigits_lt fun d mem => ?_
  obtain ⟨_, h⟩ := each d mem
  obtain ⟨small, ⟨⟩⟩ := Option.ite_none_right_eq_some.mp h
  exact small

theorem numberUpTo?_some (h : numberUpTo? limit text = some n) : n ≤ limit ∧ n < 10 ^ text.length := by
  have ⟨number, le⟩ := Option.filter_eq_some_iff.mp h
  exact ⟨of_decide_eq_true le, number?_lt number⟩

end Text

/-- Takes a `do` block in `Option` apart. -/
local macro "steps_of " h:ident : tactic =>
  `(tactic| simp only [bind, pure, guard, failure, Option.bind_eq_some_iff, Option.some.injEq, Option.ite_none_right_eq_some] at $h:ident)

namespace IPAddr

theorem plainNumber?_le (h : plainNumber? limit text = some n) : n ≤ limit := by
  unfold plainNumber? at h
  split at h <;> first | contradiction | exact (Text.numberUpTo?_some h).1

theorem v4?_lt (h : v4? text = some n) : n < 2 ^ 32 := by
  rw [v4?] at h
  steps_of h
  obtain ⟨octets, all, _, ⟨four, _⟩, rfl⟩ := h
  have := Text.ofDigits_lt (base := 256) fun d mem => ((mapM_some all).2 d mem).elim fun _ h => Nat.lt_succ_of_le (plainNumber?_le h)
  rwa [four] at this

theorem groups?_lt (h : groups? text = some groups) : ∀ g ∈ groups, g < 65536 := by
  rw [groups?] at h
  split at h
  · cases h; nofun
  intro g mem
  obtain ⟨_, h⟩ := (mapM_some h).2 g mem
  have ⟨short, number⟩ := Option.ite_none_right_eq_some.mp h
  exact Nat.lt_of_lt_of_le (Text.number?_lt number) (Nat.pow_le_pow_right (n := 16) (by decide) short)

theorem v6?_lt (h : v6? text = some n) : n < 2 ^ 128 := by
  have eight {groups : List Nat} (each : ∀ g ∈ groups, g < 65536) (length : groups.length = 8) : Text.ofDigits 65536 groups < 2 ^ 128 := by
    have := Text.ofDigits_lt each
    rwa [length] at this
  rw [v6?] at h
  split at h <;> steps_of h
  · obtain ⟨_, groups, _, ⟨length, _⟩, rfl⟩ := h
    exact eight (groups?_lt groups) length
  · obtain ⟨_, high, _, low, _, ⟨_, _⟩, rfl⟩ := h
    have := groups?_lt high
    have := groups?_lt low
    exact eight (by grind) (by simp; omega)

theorem single?_canonical (h : single? text = some a) : (Ext.ip a).canonical := by
  simp only [single?, Option.orElse_eq_orElse, Option.orElse_eq_or, Option.or_eq_some_iff, Option.map_eq_some_iff] at h
  rcases h with ⟨_, h, rfl⟩ | ⟨_, _, h, rfl⟩
  · exact Bool.and_eq_true_iff.mpr ⟨decide_eq_true (v4?_lt h), rfl⟩
  · exact Bool.and_eq_true_iff.mpr ⟨decide_eq_true (v6?_lt h), rfl⟩

theorem parse_canonical (h : parse text = some a) : (Ext.ip a).canonical := by
  rw [parse] at h
  split at h
  · exact single?_canonical h
  · steps_of h
    obtain ⟨_, single, _, length, rfl⟩ := h
    exact Bool.and_eq_true_iff.mpr ⟨(Bool.and_eq_true_iff.mp (single?_canonical single)).1, decide_eq_true (plainNumber?_le length)⟩
  · contradiction

end IPAddr

namespace Datetime

open Duration (second minute hour day)

theorem sum_take_le (k : Nat) (all : List Nat) : (all.take k).sum ≤ all.sum := by
  conv => rhs; rw [← List.take_append_drop k all, List.sum_append]
  omega

theorem date?_small (h : date? text = some t) : -10 ^ 15 ≤ t ∧ t ≤ 10 ^ 15 := by
  unfold date? at h
  rw [show daysBefore 1970 = 719528 by decide +kernel, show day = 86400000 from rfl] at h
  split at h
  case h_2 => cases h
  steps_of h
  obtain ⟨year, fourDigits, month, _, _, _, dayOfMonth, twoDigits, _, _, same⟩ := h
  have : year < 10000 := by simpa using Text.number?_lt fourDigits
  have : dayOfMonth < 100 := (Text.numberUpTo?_some twoDigits).2
  have := sum_take_le (month - 1) (monthLengths year)
  have : (monthLengths year).sum ≤ 366 := by rw [monthLengths]; split <;> decide
  have : daysBefore year ≤ 4000000 := by rw [daysBefore]; omega
  omega

theorem clock?_small (h : clock? hours minutes = some t) : 0 ≤ t ∧ t ≤ 10 ^ 8 := by
  rw [clock?] at h
  steps_of h
  obtain ⟨_, hours, _, minutes, rfl⟩ := h
  have := (Text.numberUpTo?_some hours).1
  have := (Text.numberUpTo?_some minutes).1
  rw [show hour = 3600000 from rfl, show minute = 60000 from rfl]
  omega

theorem zone?_small (h : zone? text = some t) : -10 ^ 8 ≤ t ∧ t ≤ 10 ^ 8 := by
  unfold zone? at h
  split at h
  · cases h; decide
  · have := clock?_small h; omega
  · obtain ⟨_, clock, rfl⟩ := Option.map_eq_some_iff.mp h; have := clock?_small clock; omega
  · contradiction

theorem fraction?_small (h : fraction? text = some p) : p.1 < 1000 := by
  unfold fraction? at h
  split at h
  · obtain ⟨_, digits, rfl⟩ := Option.map_eq_some_iff.mp h; simpa using Text.number?_lt digits
  · cases h; simp

theorem time?_small (h : time? text = some t) : -10 ^ 9 ≤ t ∧ t ≤ 10 ^ 9 := by
  unfold time? at h
  split at h
  · cases h; decide
  · steps_of h
    obtain ⟨_, seconds, _, fraction, _, clock, _, zone, rfl⟩ := h
    have := (Text.numberUpTo?_some seconds).1
    have := fraction?_small fraction
    have := clock?_small clock
    have := zone?_small zone
    rw [second]
    omega
  · contradiction

theorem parse_long (h : parse text = some t) : (long? t).isSome := by
  rw [parse] at h
  steps_of h
  obtain ⟨_, date, _, time, rfl⟩ := h
  have := date?_small date
  have := time?_small time
  exact long?_isSome.mpr (by omega)

end Datetime

theorem Decimal.parse_long (h : Decimal.parse text = some n) : (long? n).isSome := by
  simp only [Decimal.parse] at h
  split at h <;> first | contradiction | steps_of h
  obtain ⟨_, _, _, _, _, _, h⟩ := h
  exact long?_some h

theorem Duration.parse_long (h : Duration.parse text = some n) : (long? n).isSome := by
  rw [Duration.parse] at h
  steps_of h
  obtain ⟨_, _, _, _, h⟩ := h
  exact long?_some h

theorem Duration.count_long (h : (long? d).isSome) (unit : 2 ≤ n) : (long? (Duration.count d n)).isSome := by
  have shrinks : (d.tdiv n).natAbs ≤ d.natAbs / 2 := by
    rw [Int.natAbs_tdiv]
    exact Nat.div_le_div_left unit (by decide)
  rw [long?_isSome] at h ⊢
  rw [Duration.count]
  omega

theorem ExtFun.apply_canonical {f : ExtFun} (each : Value.canonicalAll arguments) (h : f.apply arguments = .ok v) : v.canonical := by
  have yields {α} {make : α → Ext} {result} (good : ∀ {a}, result = some a → (make a).canonical) (h : ExtFun.yield make result = .ok v) :
      v.canonical := by
    cases result <;> cases h
    exact good rfl
  unfold ExtFun.apply at h
  split at h
  any_goals first
    | exact yields (make := .decimal) Decimal.parse_long h
    | exact yields IPAddr.parse_canonical h
    | exact yields (make := .datetime) Datetime.parse_long h
    | exact yields (make := .duration) Duration.parse_long h
    | exact yields (make := .datetime) long?_some h
    | exact yields (make := .duration) long?_some h
  all_goals cases h
  all_goals simp only [Value.canonicalAll, Value.canonical, Ext.canonical, Bool.and_true] at each ⊢
  any_goals first | exact each | exact Duration.count_long each (by decide)
  rw [long?_isSome, Datetime.toTime, show Duration.day = 86400000 from rfl]
  omega

end Cedar
