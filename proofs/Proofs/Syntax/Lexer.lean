module

public import Cedar.Syntax.Lexer
public import Proofs.Syntax.Parser

/-! The lexer gives exactly the tokens that a text spells, and rendered tokens spell themselves. -/

public section

namespace Cedar.Syntax

/-! ## One lexeme -/

theorem Closes.length (closes : Closes body) : ∀ count, closingLength count (body ++ rest) = some (count + body.length) := by
  induction closes with intro count
  | quote => unfold closingLength; simp
  | escaped _ ih => unfold closingLength; simp [ih]; omega
  | plain quote backslash _ ih => unfold closingLength; simp [ih, quote, backslash]; omega

theorem closingLength_sound (h : closingLength count text = some n) : ∃ body rest, text = body ++ rest ∧ Closes body := by
  fun_induction closingLength count text with
  | case1 | case3 => cases h
  | case2 => exact ⟨_, _, rfl, .quote⟩
  | case4 _ _ _ _ ih => obtain ⟨_, _, rfl, closes⟩ := ih h; exact ⟨_, _, rfl, .escaped closes⟩
  | case5 _ _ _ quote backslash ih => obtain ⟨_, _, rfl, closes⟩ := ih h; exact ⟨_, _, rfl, .plain quote backslash closes⟩

theorem symbols_shape : ∀ s ∈ symbols, ' ' ∉ s.1 ∧
    s.1.head?.any (fun c => !isLetter c && !c.isDigit && c != '"' && !isSpace c && c != '/') := by decide +kernel

theorem symbols_longest_first : symbols.Pairwise fun a b => b.1.length ≤ a.1.length := by decide +kernel

theorem isLetter_iff : isLetter c ↔ 65 ≤ c.toNat ∧ c.toNat ≤ 90 ∨ 97 ≤ c.toNat ∧ c.toNat ≤ 122 ∨ c = '_' := by
  simp [isLetter, Char.isAlpha, Char.isUpper, Char.isLower, UInt32.le_iff_toNat_le, or_assoc]

theorem isDigit_iff {c : Char} : c.isDigit ↔ 48 ≤ c.toNat ∧ c.toNat ≤ 57 := by
  simp [Char.isDigit, UInt32.le_iff_toNat_le]

theorem digit_not_letter {c : Char} (digit : c.isDigit) : isLetter c = false := by
  rw [← Bool.not_eq_true, isLetter_iff]
  have := isDigit_iff.mp digit
  rintro (_ | _ | rfl) <;> first | omega | contradiction

theorem Lexeme.first (lexeme : Lexeme text) : ∃ c rest, text = c :: rest ∧ isSpace c = false ∧ c ≠ '/' := by
  have plain {c : Char} (h : 48 ≤ c.toNat ∧ c.toNat < 128) : isSpace c = false ∧ c ≠ '/' :=
    ⟨by simp [isSpace, h.2]; omega, by rintro rfl; simp at h⟩
  cases lexeme with
  | word letter =>
    refine ⟨_, _, rfl, plain ?_⟩
    rcases isLetter_iff.mp letter with _ | _ | rfl <;> first | omega | decide
  | number digit => exact ⟨_, _, rfl, plain (by have := isDigit_iff.mp digit; omega)⟩
  | string => exact ⟨_, _, rfl, by decide⟩
  | symbol mem =>
    have := (symbols_shape _ mem).2
    cases text <;> simp_all

theorem longestLexeme_sound (h : longestLexeme text = some found) : Lexeme found ∧ found <+: text := by
  obtain _ | ⟨c, rest⟩ := text
  · cases h
  rw [longestLexeme] at h
  split at h
  · cases h; exact ⟨.word ‹_› List.all_takeWhile, by simp [List.takeWhile_prefix]⟩
  split at h
  · cases h; exact ⟨.number ‹_› List.all_takeWhile, by simp [List.takeWhile_prefix]⟩
  split at h
  · subst c
    obtain ⟨n, length, rfl⟩ := Option.map_eq_some_iff.mp h
    obtain ⟨_, _, rfl, closes⟩ := closingLength_sound length
    cases (closes.length 0).symm.trans length
    simpa using Lexeme.string closes
  · obtain ⟨⟨_, _⟩, first, rfl⟩ := Option.map_eq_some_iff.mp h
    exact ⟨.symbol (List.mem_of_find?_eq_some first), by simpa using List.find?_some first⟩

/-- The lexer finds a lexeme at least as long as any, and that very one if a space follows it. -/
theorem Lexeme.found (lexeme : Lexeme text) (rest : List Char) : ∃ found, longestLexeme (text ++ rest) = some found ∧
    text.length ≤ found.length ∧ (rest.head? = some ' ' → found = text) := by
  have run {p : Char → Bool} {part : List Char} (all : part.all p) (space : p ' ' = false) :
      part.length ≤ ((part ++ rest).takeWhile p).length ∧ (rest.head? = some ' ' → (part ++ rest).takeWhile p = part) := by
    rw [List.takeWhile_append_of_pos (by simpa using all)]
    cases rest <;> simp +contextual [space]
  cases lexeme with
  | word letter all => simpa [longestLexeme, letter] using run all rfl
  | number digit all => simpa [longestLexeme, digit, digit_not_letter digit] using run all rfl
  | string closes => simp [longestLexeme, closes.length, isLetter]
  | symbol mem =>
    have shape := (symbols_shape _ mem).2
    obtain ⟨s, first⟩ : ∃ s, symbols.find? (·.1.isPrefixOf (text ++ rest)) = some s :=
      Option.isSome_iff_exists.mp (List.find?_isSome.mpr ⟨_, mem, by simp⟩)
    have longer : text.length ≤ s.1.length := by
      obtain ⟨_, before, after, split, none⟩ := List.find?_eq_some_iff_append.mp first
      have order := symbols_longest_first
      rw [split] at mem order
      rcases List.mem_append.mp mem with early | late
      · have := none _ early
        rw [List.isPrefixOf_iff_prefix.mpr (List.prefix_append ..)] at this
        contradiction
      · cases late with
        | head => exact Nat.le_refl _
        | tail _ late => exact List.rel_of_pairwise_cons (List.pairwise_append.mp order).2.1 late
    refine ⟨s.1, ?_, longer, fun space => ?_⟩
    · cases text <;> simp_all [longestLexeme]
    · have begins : s.1 <+: text ++ rest := by simpa using List.find?_some first
      obtain ⟨more, same⟩ := List.prefix_of_prefix_length_le (List.prefix_append text rest) begins longer
      have spaceless := (symbols_shape _ (List.mem_of_find?_eq_some first)).1
      rw [← same] at begins spaceless ⊢
      obtain ⟨_, rfl⟩ := (List.prefix_append_right_inj _).mp begins
      clear first same longer
      cases more <;> simp_all

theorem longestLexeme_longest (h : longestLexeme text = some found) : ∀ other, Lexeme other → other <+: text → other.length ≤ found.length := by
  rintro other lexeme ⟨rest, rfl⟩
  obtain ⟨_, same, longer, _⟩ := lexeme.found rest
  cases h.symm.trans same
  exact longer

/-! ## A whole text -/

theorem lexFrom_sound (h : lexFrom fuel reversed text = .ok all) : ∃ ts, all = reversed.reverse ++ ts ∧ Spells ts text := by
  fun_induction lexFrom fuel reversed text with
  | case1 => cases h; exact ⟨[], by simp, .nothing⟩
  | case2 | case6 => cases h
  | case3 _ _ _ _ _ space ih => obtain ⟨_, same, spells⟩ := ih h; exact ⟨_, same, .space space spells⟩
  | case4 _ _ _ c rest _ slashes ih =>
    obtain ⟨_, same, spells⟩ := ih h
    obtain ⟨rfl, second⟩ := slashes
    obtain _ | ⟨_, rest⟩ := rest <;> cases second
    refine ⟨_, same, ?_⟩
    have ends := List.head?_dropWhile_not (!endsLine ·) rest
    have := Spells.comment (List.all_takeWhile (l := rest)) (by rw [List.tail_cons]; split at ends <;> simp_all) spells
    simpa using this
  | case5 _ _ _ c rest _ _ found longest ih =>
    obtain ⟨ts, same, spells⟩ := ih h
    obtain ⟨lexeme, after, split⟩ := longestLexeme_sound longest
    rw [← split] at spells longest ⊢
    exact ⟨_, by simpa using same, .token lexeme (longestLexeme_longest longest) (by simpa using spells)⟩

theorem lexFrom_complete (spells : Spells ts text) : ∀ fuel reversed, text.length ≤ fuel.length →
    lexFrom fuel reversed text = .ok (reversed.reverse ++ ts) := by
  induction spells with intro fuel reversed enough
  | nothing => simp [lexFrom]
  | space space _ ih =>
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at enough
    rw [lexFrom, if_pos space, ih _ _ (by simpa using enough)]
  | @comment _ rest line within ends _ ih =>
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at enough
    have skipped : (line ++ rest).dropWhile (!endsLine ·) = rest := by
      rw [List.dropWhile_append_of_pos (by simpa using within)]
      cases rest <;> simp_all
    rw [lexFrom, if_neg (by decide), if_pos ⟨rfl, rfl⟩, List.tail_cons, skipped, ih _ _ (by simp at enough; omega)]
  | @token text rest _ lexeme longest _ ih =>
    obtain ⟨found, same, longer, _⟩ := lexeme.found rest
    have ⟨other, begins⟩ := longestLexeme_sound same
    obtain rfl : text = found :=
      (List.prefix_of_prefix_length_le (List.prefix_append ..) begins longer).eq_of_length_le (longest _ other begins)
    obtain ⟨c, more, rfl, space, slash⟩ := lexeme.first
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at enough
    rw [List.cons_append] at same
    simp [lexFrom, space, slash, same, ih fuel _ (by simp at enough; omega)]

theorem lex_eq_ok : lex text = .ok ts ↔ Spells ts text :=
  ⟨fun h => by simpa using lexFrom_sound h, fun spells => lexFrom_complete spells text [] (Nat.le_refl _)⟩

/-- The token is what its own text spells. -/
@[expose] def Token.Genuine (t : Token) : Prop := Lexeme t.text ∧ Token.of t.text = t

theorem render_spells {ts : List Token} (genuine : ∀ t ∈ ts, t.Genuine) : Spells ts (render ts).toList := by
  rw [render, String.toList_ofList]
  induction ts with
  | nil => exact .nothing
  | cons t ts ih =>
    have ⟨lexeme, same⟩ := genuine t (by simp)
    obtain ⟨_, found, _, spaced⟩ := lexeme.found (' ' :: ts.flatMap (·.text ++ [' ']))
    cases spaced rfl
    simpa [same] using Spells.token lexeme (longestLexeme_longest found) (.space rfl (ih (genuine · <| .tail _ ·)))

/-! ## Lexing and parsing together -/

theorem Kind.listed (kind : Kind) : kind ∈ .identifier :: .number :: .string :: fixedTokens.map (·.2) := by
  cases kind <;> decide +kernel

instance : Listed Token := ⟨fun t => t.kind.listed⟩

variable {Symbol : Type → Type} {rules : Rules Token Symbol} {g : Grammar Token Symbol α}

theorem read_sound (h : g.read rules text limit = .ok a) : ∃ ts, Spells ts text.toList ∧ Derives rules g ts a :=
  have ⟨ts, lexed, parsed⟩ := bind_eq_ok.mp h
  ⟨ts, lex_eq_ok.mp lexed, parse_sound (mapError_eq_ok.mp parsed)⟩

theorem Predictable.read (good : Predictable rules g) :
    g.read rules text = .ok a ↔ ∃ ts, Spells ts text.toList ∧ Derives rules g ts a :=
  ⟨read_sound, fun ⟨ts, spells, d⟩ => bind_eq_ok.mpr ⟨ts, lex_eq_ok.mpr spells, mapError_eq_ok.mpr (good.exact.mpr d)⟩⟩

theorem Predictable.readWithin (good : Predictable rules g) (h : g.read rules text = .ok a) :
    CutShort (g.read rules text limit) (.ok a) := by
  obtain ⟨ts, spells, d⟩ := read_sound h
  rcases good.within (limit := limit) d with same | same <;>
    simp [CutShort, Grammar.read, lex_eq_ok.mpr spells, same, Except.mapError]

end Cedar.Syntax
