module

public import Proofs.Soundness.Invariant

/-! Soundness of the forms that short-circuit: `&&`, `||` and `if`. -/

public section

namespace Cedar

variable {request : Request} {store : Store}

theorem Typing.asBool_eq_some {typing : Typing} :
    typing.asBool = some result ↔ typing = (.bool result.1, result.2) := by
  unfold Typing.asBool
  split <;> grind

/-- A Boolean expression errs, is true or is false. -/
theorem Sound.outcomes (sound : Sound request store e (.bool known, gained)) :
    (∃ error, evaluate request store e = .error error ∧ error.Unavoidable ∧
      (known = some true → Hold request store gained)) ∨
    (evaluate request store e = .ok (.bool true) ∧ known ≠ some false ∧ Hold request store gained) ∨
    (evaluate request store e = .ok (.bool false) ∧ known ≠ some true) := by
  obtain ⟨safe, hold⟩ := sound
  cases result : evaluate request store e with
  | error => simp_all
  | ok v =>
    obtain ⟨b, rfl, _⟩ := hasType_bool.mp (safe_ok.mp (result ▸ safe))
    cases b <;> grind

theorem sound_and_false (hl : Sound request store left (.bool (some false), gained)) :
    Sound request store (.and left right) (.bool (some false), []) := by
  obtain ⟨_, _⟩ | _ | _ := hl.outcomes <;> clear hl <;> simp_all [Sound, evaluate, hasType_bool]

theorem sound_and (hl : Sound request store left (.bool a, gainedLeft))
    (hr : Hold request store gainedLeft → Sound request store right (.bool b, gainedRight)) :
    Sound request store (.and left right) (.and (a, gainedLeft) (b, gainedRight)) := by
  obtain ⟨_, l, _, hold⟩ | ⟨l, _, hold⟩ | ⟨l, _⟩ := hl.outcomes <;> clear hl
  · rcases b with _ | _ | _ <;> simp [Sound, evaluate, Typing.and, *]
    exact fun isTrue => ⟨hold isTrue, (hr (hold isTrue)).2 (.inl rfl)⟩
  · obtain ⟨_, _⟩ | _ | _ := (hr hold).outcomes <;> clear hr <;> rcases b with _ | _ | _ <;>
      simp_all [Sound, evaluate, Typing.and, hasType_bool]
    rcases a with _ | _ | _ <;> simp_all
  · clear hr
    rcases a with _ | _ | _ <;> rcases b with _ | _ | _ <;>
      simp_all [Sound, evaluate, Typing.and, hasType_bool]

theorem sound_or_true (hl : Sound request store left (.bool (some true), gained)) :
    Sound request store (.or left right) (.bool (some true), gained) := by
  obtain ⟨_, _⟩ | _ | _ := hl.outcomes <;> clear hl <;> simp_all [Sound, evaluate, hasType_bool]

theorem sound_or (hl : Sound request store left (.bool a, gainedLeft)) (unknown : a ≠ some true)
    (hr : Sound request store right (.bool b, gainedRight)) :
    Sound request store (.or left right) (.or (a, gainedLeft) (b, gainedRight)) := by
  obtain ⟨_, _⟩ | _ | _ := hl.outcomes <;> obtain ⟨_, _⟩ | _ | _ := hr.outcomes <;> clear hl hr <;>
    rcases a with _ | _ | _ <;> (try contradiction) <;> rcases b with _ | _ | _ <;>
    simp_all [Sound, evaluate, Typing.or, hasType_bool, Hold.common_left, Hold.common_right]

theorem sound_if_false (ht : Sound request store test (.bool (some false), tested))
    (hn : Sound request store no typing) : Sound request store (.ite test yes no) typing := by
  obtain ⟨_, _⟩ | _ | _ := ht.outcomes <;> clear ht <;> simp_all [Sound, evaluate]

theorem sound_if_true (ht : Sound request store test (.bool (some true), tested))
    (hy : Hold request store tested → Sound request store yes (type, gained)) :
    Sound request store (.ite test yes no) (type, tested ++ gained) := by
  obtain ⟨_, _⟩ | _ | _ := ht.outcomes <;> clear ht <;> simp_all [Sound, evaluate]

theorem sound_if (ht : Sound request store test (.bool known, tested))
    (hy : Hold request store tested → Sound request store yes (a, gainedYes))
    (hn : Sound request store no (b, gainedNo)) (bound : a.lub b = some type) :
    Sound request store (.ite test yes no) (type, Capabilities.common (tested ++ gainedYes) gainedNo) := by
  have ifTrue (isTrue : type = .bool (some true)) :=
    (hn.2 (.inl (Ty.lub_true (isTrue ▸ bound)))).common_right (tested ++ gainedYes)
  obtain ⟨_, t, safe, _⟩ | ⟨t, _, hold⟩ | ⟨t, _⟩ := ht.outcomes <;>
    simp only [Sound, evaluate, t, ok_bind, error_bind, asBool_bool, or_imp]
  · exact ⟨safe, ifTrue, nofun⟩
  · exact ⟨(hy hold).1.imp fun v h => Ty.lub_upper _ _ bound v (.inl h), ifTrue,
      fun h => (hold_append.mpr ⟨hold, (hy hold).2 (.inr h)⟩).common_left _⟩
  · exact ⟨hn.1.imp fun v h => Ty.lub_upper _ _ bound v (.inr h), ifTrue,
      fun h => (hn.2 (.inr h)).common_right _⟩

end Cedar
