module

public import Proofs.Definitions

/-! The matcher behind `like` meets the definition `Matches`. -/

public section

namespace Cedar.Pattern

theorem matches_nil : Matches [] text ↔ text = [] :=
  ⟨fun | .nil => rfl, fun h => h ▸ .nil⟩

theorem matches_char :
    Matches (.char c :: pattern) text ↔ ∃ rest, text = c :: rest ∧ Matches pattern rest :=
  ⟨fun | .char _ h => ⟨_, rfl, h⟩, fun ⟨_, eq, h⟩ => eq ▸ .char c h⟩

theorem matches_star :
    Matches (.star :: pattern) text ↔ ∃ rest, rest <:+ text ∧ Matches pattern rest := by
  constructor
  · intro h
    cases h with | star skipped h => exact ⟨_, ⟨skipped, rfl⟩, h⟩
  · rintro ⟨_, ⟨skipped, rfl⟩, h⟩
    exact .star skipped h

/-- What each outcome claims. -/
def Outcome.Correct (pattern : Pattern) (text : List Char) : Outcome → Prop
  | .matched => Matches pattern text
  | .failed => ¬ Matches pattern text
  | .hopeless => ∀ rest, rest <:+ text → ¬ Matches pattern rest

private theorem trySuffixes_correct {attempt : List Char → Outcome}
    (correct : ∀ text, (attempt text).Correct pattern text) (text : List Char) :
    trySuffixes attempt text = .matched ∧ (∃ rest, rest <:+ text ∧ Matches pattern rest) ∨
    trySuffixes attempt text = .hopeless ∧ ∀ rest, rest <:+ text → ¬ Matches pattern rest := by
  induction text with
  | nil =>
    have := correct []
    cases h : attempt [] <;> simp [h, Outcome.Correct] at this <;> simp [trySuffixes, h, this]
  | cons c text ih =>
    have := correct (c :: text)
    cases h : attempt (c :: text) <;> simp only [h, Outcome.Correct] at this <;>
      simp only [trySuffixes, h] <;> grind [List.suffix_cons_iff, List.suffix_refl]

private theorem attempt_correct (pattern : Pattern) (text : List Char) :
    (attempt pattern text).Correct pattern text := by
  induction pattern generalizing text with
  | nil => cases text <;> simp [attempt, Outcome.Correct, matches_nil]
  | cons element pattern ih =>
    match element, text with
    | .star, text =>
      obtain ⟨eq, h⟩ | ⟨eq, h⟩ := trySuffixes_correct ih text <;>
        simp only [attempt, eq, Outcome.Correct, matches_star]
      · exact h
      · exact fun _ outer ⟨_, inner, m⟩ => h _ (inner.trans outer) m
    | .char c, [] => simp [attempt, Outcome.Correct, matches_char]
    | .char c, d :: text =>
      by_cases same : c = d
      · have := ih text
        cases h : attempt pattern text <;> simp only [h, Outcome.Correct] at this <;>
          simp only [attempt, same, if_true, h, Outcome.Correct, matches_char]
        · exact ⟨_, rfl, this⟩
        · grind
        · rintro _ suffix ⟨rest, rfl, m⟩
          obtain eq | suffix := List.suffix_cons_iff.mp suffix
          · exact this rest (by simp_all) m
          · exact this rest ((List.suffix_cons d rest).trans suffix) m
      · simp [attempt, same, Outcome.Correct, matches_char, Ne.symm same]

theorem accepts_iff (pattern : Pattern) (text : String) :
    pattern.accepts text = true ↔ Matches pattern text.toList := by
  have := attempt_correct pattern text.toList
  cases h : attempt pattern text.toList <;> simp only [h, Outcome.Correct] at this <;>
    simp [accepts, h, this]

end Cedar.Pattern
