module

public import Cedar.Syntax.Terminals
public import Proofs.Syntax.Writes

/-! The printers' keywords, names, strings and annotations read back as themselves. -/

public section

namespace Cedar.Syntax

variable {Symbol : Type → Type} {rules : Rules Token Symbol} {α : Type}

theorem Predictable.readRendered {g : Grammar Token Symbol α} (good : Predictable rules g) (w : Writes rules g ts a) :
    g.read rules (render ts) = .ok a := good.read.mpr ⟨ts, render_spells w.good, w.derives⟩

/-! ## Keywords, symbols, words and numbers -/

theorem fixed_genuine : ∀ kind ∈ fixedTokens.map (·.2),
    longestLexeme kind.token.text = some kind.token.text ∧ (Token.of kind.token.text).kind = kind := by decide +kernel

theorem Kind.genuine {kind : Kind} (isFixed : !(kind matches .identifier | .number | .string)) : kind.token.Genuine := by
  have ⟨found, same⟩ := fixed_genuine kind <| by
    have := kind.listed
    simp only [List.mem_cons] at this
    rcases this with rfl | rfl | rfl | mem <;> first | contradiction | exact mem
  exact ⟨(longestLexeme_sound found).1, congrArg (Token.mk · _) same⟩

theorem Writes.fixed {kind : Kind} (isFixed : !(kind matches .identifier | .number | .string) := by rfl) :
    Writes rules (ofKind kind) [kind.token] kind.token :=
  .token (beq_self_eq_true kind) (Kind.genuine isFixed)

theorem Writes.word {test : Kind → Bool} (spelt : isWord name) (passes : test (Token.word name).kind) :
    Writes rules (word test) [.word name] name := by
  refine (Writes.map (.token (t := Token.word name) passes ⟨?_, rfl⟩)).as rfl String.ofList_toList
  show Lexeme name.toList
  rw [isWord] at spelt
  split at spelt
  · contradiction
  next same => rw [Bool.and_eq_true] at spelt; exact same ▸ .word spelt.1 spelt.2

theorem Writes.identifier (h : isIdentifier name) : Writes rules identifier [.word name] name :=
  have h := Bool.and_eq_true_iff.mp h
  .named (.word h.1 h.2)

theorem fixed_first : ∀ p ∈ fixedTokens, p.1.head?.all fun c => !c.isDigit && c != '"' := by decide +kernel

theorem lookup_literal {c : Char} (literal : c.isDigit ∨ c = '"') : fixedTokens.lookup (c :: rest) = none := by
  refine List.lookup_eq_none_iff.mpr fun p mem => bne_iff_ne.mpr fun same => ?_
  have := fixed_first p mem
  rw [← same] at this
  rcases literal with digit | rfl <;> first | contradiction | simp [digit] at this

theorem Writes.number : Writes rules (ofKind .number) [.number n] (.number n) := by
  obtain ⟨all, _, c, rest, same, _⟩ := decimalDigits_spec n
  rw [Token.number, same]
  rw [same, List.all_cons, Bool.and_eq_true] at all
  have : c ≠ '"' := by rintro rfl; simp at all
  exact .token rfl ⟨.number all.1 all.2, by simp [Token.of, lookup_literal (.inl all.1), this, all.1]⟩

theorem word_kinds : ∀ p ∈ fixedTokens, p.1.head?.any isLetter → p.2.isWord := by decide +kernel

theorem isWord_kind (spelt : isWord name) : (Token.word name).kind.isWord := by
  rw [isWord] at spelt
  split at spelt
  · contradiction
  next c rest same =>
    have letter := (Bool.and_eq_true_iff.mp spelt).1
    simp only [Token.word, Token.of, same]
    cases found : fixedTokens.lookup (c :: rest) with
    | some kind =>
      obtain ⟨_, _, split, _⟩ := List.lookup_eq_some_iff.mp found
      exact word_kinds (c :: rest, kind) (by simp [split]) letter
    | none =>
      have quote : c ≠ '"' := by rintro rfl; contradiction
      have digit : ¬ c.isDigit := fun digit => by simp [digit_not_letter digit] at letter
      simp [quote, digit, Kind.isWord, Kind.isIdentifier]

/-! ## Strings and patterns -/

theorem stringLiteral_predictable : Predictable noRules stringLiteral := ⟨by decide +kernel, nofun⟩

theorem patternLiteral_predictable : Predictable noRules patternLiteral := ⟨by decide +kernel, nofun⟩

theorem printCharacter_cases (c : Char) :
    Writes noRules unescaped (printCharacter c) c ∨ ∃ ts, printCharacter c = '\\' :: ts ∧ Writes noRules escape ts c := by
  rw [printCharacter]
  split
  next special =>
    rcases special with rfl | rfl
    · exact .inr ⟨_, rfl, .left .char⟩
    · exact .inr ⟨_, rfl, .right (.left .char)⟩
  split
  · subst c; exact .inr ⟨_, rfl, .right (.right (.left (.means .char)))⟩
  · exact .inl (.test (test := fun c => c != '"' && c != '\\' && c != '\r') (by simp_all) (.inr rfl))

theorem Closes.character (closes : Closes rest) : Closes (printCharacter c ++ rest) := by
  rw [printCharacter]
  split
  · exact .escaped closes
  split
  · exact .escaped closes
  · exact .plain (by simp_all) (by simp_all) closes

theorem Writes.quoted {literal : Grammar Char NoSymbol α} (good : Predictable noRules literal) (closes : Closes body)
    (w : Writes noRules literal ('"' :: body) a) : Writes rules (quoted literal) [⟨.string, '"' :: body⟩] a :=
  .checked (.token rfl ⟨.string closes, by simp [Token.of, lookup_literal]⟩) (mapError_eq_ok.mpr (good.exact.mpr w.derives))

theorem Writes.string : Writes rules string [.string text] text := by
  refine .named (.quoted stringLiteral_predictable ?_ ?_)
  · induction text.toList with
    | nil => exact .quote
    | cons _ _ ih => simpa using ih.character
  · refine (Writes.map (.before (.after .char (.each (items := text.toList) printCharacter fun c _ => ?_)) .char)).as rfl String.ofList_toList
    rcases printCharacter_cases c with w | ⟨_, same, w⟩
    · exact .left w
    · exact same ▸ .right (.after .char w)

theorem Writes.pattern : Writes rules (Syntax.quoted patternLiteral) [.pattern p] p := by
  refine .quoted patternLiteral_predictable ?_ (.before (.after .char (.each printPatternElement fun element _ => ?_)) .char)
  · induction p with
    | nil => exact .quote
    | cons element _ ih =>
      rw [List.flatMap_cons, List.append_assoc]
      cases element <;> rw [printPatternElement]
      · exact .plain (by decide) (by decide) ih
      · split <;> first | exact .escaped ih | exact ih.character
  · obtain _ | c := element <;> rw [printPatternElement]
    · exact .left (.map (a := '*') (.test (test := fun c => c != '"' && c != '\\' && c != '\r') rfl (.inr rfl)))
    split
    · subst c; exact .right (.after .char (.left (.map .char)))
    next plain =>
      rcases printCharacter_cases c with w | ⟨_, same, w⟩
      · exact .left (w.map.as rfl (if_neg plain))
      · exact same ▸ .right (.after .char (.right (w.map.as rfl (if_neg plain))))

/-! ## Paths, lists and annotations -/

theorem joinPath_append : joinPath (a ++ b) rest = a ++ joinPath b rest := by
  induction rest generalizing b <;> simp_all [joinPath, String.append_assoc]

theorem joinPath_splitPath (name : String) : joinPath (splitPath name).1 (splitPath name).2 = name := by
  suffices ∀ reversed cs, (joinPath (splitPathFrom reversed cs).1 (splitPathFrom reversed cs).2).toList = reversed.reverse ++ cs from
    String.toList_inj.mp (this [] _)
  intro reversed cs
  fun_induction splitPathFrom reversed cs with
  | case1 => simp [joinPath]
  | case2 reversed rest first others same ih =>
    rw [same] at ih
    show (joinPath (_ ++ "::" ++ first) others).toList = _
    rw [joinPath_append]
    simp_all
  | case3 _ _ _ _ ih => simpa using ih

/-- `part` reads each name that passes `isPart`. -/
abbrev ReadsParts (rules : Rules Token Symbol) (part : Grammar Token Symbol String) (isPart : String → Bool) : Prop :=
  ∀ {name}, isPart name → Writes rules part [.word name] name

theorem isPathOf_iff : isPathOf isPart name ↔ isPart (splitPath name).1 ∧ ∀ part ∈ (splitPath name).2, isPart part := by
  simp [isPathOf]

theorem Writes.path (parts : ReadsParts rules part isPart) (h : isPathOf isPart name) : Writes rules (path part) (printPath name) name :=
  have ⟨first, rest⟩ := isPathOf_iff.mp h
  .named ((Writes.both (parts first) (.each (fun part => [%"::", .word part]) fun _ mem => .after .fixed (parts (rest _ mem)))).as
    rfl (joinPath_splitPath name))

/-- An entity is its first name and a tail. -/
theorem Writes.entityParts (parts : ReadsParts rules part isPart) (h : isPathOf isPart type) (id : String) :
    ∃ first rest ts, printEntity type id = .word first :: ts ∧ joinPath first rest = type ∧
      Writes rules part [.word first] first ∧ Writes rules (entityTail part) ts (rest, id) := by
  have ⟨first, rest⟩ := isPathOf_iff.mp h
  refine ⟨_, _, _, rfl, joinPath_splitPath type, parts first, ?_⟩
  refine (Writes.both (.after .fixed (.each (fun part => [.word part, %"::"]) fun _ mem => .before (parts (rest _ mem)) .fixed)) .string).as ?_
  induction (splitPath type).2 <;> simp_all

variable {one : Grammar Token Symbol α}

theorem Writes.noItem : Writes rules (trailingCommaList one) [] [] := ⟨.noItem, nofun⟩

theorem Writes.lastItem (w : Writes rules one ts a) : Writes rules (trailingCommaList one) ts [a] := ⟨.lastItem w.derives, w.good⟩

theorem Writes.item (v : Writes rules one ts a) (w : Writes rules (trailingCommaList one) us all) :
    Writes rules (trailingCommaList one) (ts ++ %"," :: us) (a :: all) :=
  ⟨.item v.derives rfl w.derives, List.forall_mem_append.mpr ⟨v.good, List.forall_mem_cons.mpr ⟨Kind.genuine rfl, w.good⟩⟩⟩

theorem Writes.annotations (h : Annotations.wellFormed all) : Writes rules annotations (printAnnotations all) all := by
  simp only [Annotations.wellFormed, Bool.and_eq_true, List.all_eq_true] at h
  refine .only (.each _ fun ⟨name, text⟩ mem => ?_) h.1
  exact .named (.both (.after .fixed (.named (.word (h.2 _ mem) (isWord_kind (h.2 _ mem))))) (.left (.before (.after .fixed .string) .fixed)))

end Cedar.Syntax
