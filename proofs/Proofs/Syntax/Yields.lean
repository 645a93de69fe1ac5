module

public import Proofs.Syntax.Terminals

/-! The trees that a grammar may give, and what is known of those of the shared rules. -/

public section

namespace Cedar.Syntax

variable {Symbol : Type → Type} {α β : Type}

/-- Includes every tree of the grammar, if `known` includes those of each symbol. -/
@[expose] def Yields (known : (α : Type) → Symbol α → α → Prop) : {α : Type} → Grammar Token Symbol α → α → Prop
  | _, .empty a, tree => a = tree
  | _, .token test, t => test t.kind ∧ t.Genuine
  | _, .sequence make g h, tree => ∃ a, Yields known g a ∧ ∃ b, Yields known h b ∧ make a b = tree
  | _, .choice _ g h, tree => Yields known g tree ∨ Yields known h tree
  | _, .checked make g, tree => ∃ a, Yields known g a ∧ make a = .ok tree
  | _, .repeated _ g, all | _, .separated _ g _, all => ∀ a ∈ all, Yields known g a
  | _, .named _ g, tree => Yields known g tree
  | _, .symbol _ s, tree => known _ s tree

variable {known : (α : Type) → Symbol α → α → Prop} {g h : Grammar Token Symbol α} {k : Grammar Token Symbol β}

theorem Spells.genuine (spells : Spells ts text) : ∀ t ∈ ts, t.Genuine := by
  induction spells with
  | nothing => nofun
  | space _ _ ih | comment _ _ _ ih => exact ih
  | token lexeme _ _ ih => exact List.forall_mem_cons.mpr ⟨⟨lexeme, rfl⟩, ih⟩

theorem read_yields {rules : Rules Token Symbol} (closed : ∀ α s a, Yields known (rules s) a → known α s a)
    (h : g.read rules text limit = .ok a) : Yields known g a := by
  obtain ⟨ts, spells, d⟩ := read_sound h
  have genuine := spells.genuine
  clear h spells
  induction d with try simp only [List.forall_mem_append, List.forall_mem_cons] at genuine
  | empty => rfl
  | token passes => exact ⟨passes, genuine.1⟩
  | sequence _ _ first second => exact ⟨_, first genuine.1, _, second genuine.2, rfl⟩
  | left _ ih => exact .inl (ih genuine)
  | right _ ih => exact .inr (ih genuine)
  | checked _ made ih => exact ⟨_, ih genuine, made⟩
  | stop | noItem => exact nofun
  | again _ _ first others => exact List.forall_mem_cons.mpr ⟨first genuine.1, others genuine.2⟩
  | lastItem _ ih => exact List.forall_mem_singleton.mpr (ih genuine)
  | item _ _ _ first others => exact List.forall_mem_cons.mpr ⟨first genuine.1, others genuine.2.2⟩
  | named _ ih => exact ih genuine
  | symbol _ ih => exact closed _ _ _ (ih genuine)

/-- Every tree of the grammar has the property. -/
structure Always (known : (α : Type) → Symbol α → α → Prop) (g : Grammar Token Symbol α) (P : α → Prop) : Prop where
  holds : ∀ {a}, Yields known g a → P a

namespace Always

variable {P Q : α → Prop} {R : β → Prop}

theorem any : Always known g fun _ => True := ⟨fun _ => trivial⟩

theorem so (w : Always known g P) (weaker : ∀ a, P a → Q a) : Always known g Q := ⟨fun y => weaker _ (w.holds y)⟩

theorem pure (h : P a) : Always known (Pure.pure a) P := ⟨fun y => y ▸ h⟩

theorem checked {make : α → Except String β} (w : Always known g P) (step : ∀ a b, P a → make a = .ok b → R b) :
    Always known (.checked make g) R := ⟨fun ⟨_, y, made⟩ => step _ _ (w.holds y) made⟩

theorem map {f : α → β} (w : Always known g P) (step : ∀ a, P a → R (f a)) : Always known (f <$> g) R :=
  w.checked fun _ _ h made => Except.ok.inj made ▸ step _ h

theorem means {b : β} (h : R b) : Always known (g.means b) R := any.map fun _ _ => h

theorem only (w : Always known g P) : Always known (g.only test reason) fun a => P a ∧ test a :=
  w.checked fun _ _ _ made => by split at made <;> cases made; exact ⟨‹_›, ‹_›⟩

theorem ap {fs : Grammar Token Symbol (α → β)} (w : Always known g P) (v : Always known fs fun f => ∀ a, P a → R (f a)) :
    Always known (fs <*> g) R := ⟨fun ⟨_, first, _, second, same⟩ => same ▸ v.holds first _ (w.holds second)⟩

theorem both {f : α → β → γ} {S : γ → Prop} (v : Always known g P) (w : Always known k R) (step : ∀ a, P a → ∀ b, R b → S (f a b)) :
    Always known (f <$> g <*> k) S := w.ap (v.map step)

theorem pair (v : Always known g P) (w : Always known k R) : Always known (Prod.mk <$> g <*> k) fun p => P p.1 ∧ R p.2 :=
  v.both w fun _ a _ b => ⟨a, b⟩

theorem before (w : Always known g P) : Always known (g <* k) P := ⟨fun ⟨_, y, _, _, same⟩ => same ▸ w.holds y⟩

theorem after (w : Always known g P) : Always known (k *> g) P := ⟨fun ⟨_, _, _, y, same⟩ => same ▸ w.holds y⟩

theorem or (v : Always known g P) (w : Always known h P) : Always known (g <|> h) P := ⟨(·.elim v.holds w.holds)⟩

theorem named (w : Always known g P) : Always known (.named name g) P := ⟨w.holds⟩

theorem symbol {s : Symbol α} : Always known (recursive s ends) (known α s) := ⟨id⟩

theorem many (w : Always known g P) : Always known (many g) fun all => ∀ a ∈ all, P a := ⟨fun y _ mem => w.holds (y _ mem)⟩

theorem list (w : Always known g P) : Always known (trailingCommaList g) fun all => ∀ a ∈ all, P a := ⟨fun y _ mem => w.holds (y _ mem)⟩

theorem optionally (w : Always known g P) : Always known (optionally g) fun given => ∀ a, given = some a → P a :=
  .or (w.map fun _ h _ same => Option.some.inj same ▸ h) (.pure nofun)

end Always

/-! ## Names -/

theorem symbols_no_words : ∀ s ∈ symbols, (Token.of s.1).kind.isWord = false := by decide +kernel

theorem Always.word {test : Kind → Bool} (words : ∀ kind, test kind = true → kind.isWord) :
    Always known (word test) fun name => (isWord name && test (Token.word name).kind) = true := by
  refine Always.map (P := fun (t : Token) => test t.kind ∧ t.Genuine) ⟨id⟩ ?_
  rintro ⟨kind, text⟩ ⟨passes, lexeme, same⟩
  obtain rfl : (Token.of text).kind = kind := congrArg Token.kind same
  have wordy := words _ passes
  simp only [Token.word, isWord, String.toList_ofList, Bool.and_eq_true]
  refine ⟨?_, passes⟩
  cases lexeme with
  | word letter all => simp only [letter, all]; rfl
  | @number c _ digit =>
    have : c ≠ '"' := by rintro rfl; contradiction
    simp only [Token.of, lookup_literal (.inl digit), List.head?_cons, Option.some.injEq, this, Option.any_some, digit] at wordy
    contradiction
  | string => simp only [Token.of, lookup_literal (.inr rfl), List.head?_cons] at wordy; contradiction
  | symbol mem => simp [symbols_no_words _ mem] at wordy

theorem Always.identifier : Always known identifier (isIdentifier ·) := .named (.word fun _ h => by simp [Kind.isWord, h])

theorem Always.annotations : Always known annotations (Annotations.wellFormed ·) :=
  (Always.only (.many (.named (.pair (.after (.named (.word fun _ => id))) .any)))).so fun _ ⟨words, once⟩ =>
    Bool.and_eq_true_iff.mpr ⟨once, List.all_eq_true.mpr fun _ mem => (Bool.and_eq_true_iff.mp (words _ mem).1).1⟩

theorem splitPathFrom_word (spelt : isWord name) : splitPathFrom [] (name.toList ++ rest) = splitPathFrom name.toList.reverse rest := by
  have colonless : ∀ c ∈ name.toList, c ≠ ':' := by
    rintro _ mem rfl
    rw [isWord] at spelt
    split at spelt
    · contradiction
    next same =>
      have ⟨letter, all⟩ := Bool.and_eq_true_iff.mp spelt
      rcases List.mem_cons.mp (same ▸ mem) with rfl | mem
      · contradiction
      · exact absurd (List.all_eq_true.mp all _ mem) (by decide)
  suffices ∀ reversed, splitPathFrom reversed (name.toList ++ rest) = splitPathFrom (name.toList.reverse ++ reversed) rest by simpa using this []
  generalize name.toList = cs at colonless
  induction cs <;> simp_all [splitPathFrom]

theorem splitPath_joinPath (words : ∀ part ∈ first :: rest, isWord part) : splitPath (joinPath first rest) = (first, rest) := by
  induction rest generalizing first with
  | nil => simpa [splitPath, joinPath, splitPathFrom] using splitPathFrom_word (rest := []) (words first (.head _))
  | cons next rest ih =>
    have later := ih (words · <| .tail _ ·)
    show splitPath (joinPath (first ++ "::" ++ next) rest) = _
    rw [splitPath] at later ⊢
    rw [joinPath_append, String.append_assoc, String.toList_append, splitPathFrom_word (words first (.head _))]
    simp [splitPathFrom, later]

theorem isPathOf_joinPath (words : ∀ name, isPart name = true → isWord name) (head : isPart first) (tail : ∀ part ∈ rest, isPart part) :
    isPathOf isPart (joinPath first rest) := by
  rw [isPathOf_iff, splitPath_joinPath (List.forall_mem_cons.mpr ⟨words _ head, fun _ mem => words _ (tail _ mem)⟩)]
  exact ⟨head, tail⟩

theorem Always.path {isPart : String → Bool} (words : ∀ name, isPart name = true → isWord name) (w : Always known part (isPart ·)) :
    Always known (path part) (isPathOf isPart ·) := .named (.both w (.many (.after w)) fun _ head _ => isPathOf_joinPath words head)

theorem Always.entityTail {P : String → Prop} (w : Always known part P) : Always known (entityTail part) fun tail => (∀ name ∈ tail.1, P name) ∧ True :=
  .pair (.after (.many (.before w))) .any

end Cedar.Syntax
