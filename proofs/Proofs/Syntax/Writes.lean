module

public import Cedar.Syntax.Characters
public import Proofs.Syntax.Lexer

/-! How a printer's output is shown to be a phrase: one lemma for each way of building a grammar. -/

public section

namespace Cedar.Syntax

/-- The tokens that a printer may write. -/
class Printable (τ : Type) where
  good : τ → Prop

instance : Printable Char := ⟨fun _ => True⟩

instance : Printable Token := ⟨Token.Genuine⟩

variable {τ : Type} [Alphabet τ] [Printable τ] {Symbol : Type → Type} {rules : Rules τ Symbol} {α β γ : Type}

structure Writes (rules : Rules τ Symbol) (g : Grammar τ Symbol α) (ts : List τ) (a : α) : Prop where
  derives : Derives rules g ts a
  good : ∀ t ∈ ts, Printable.good t

namespace Writes

variable {g h : Grammar τ Symbol α} {k : Grammar τ Symbol β}

/-- The same phrase and tree, written otherwise. -/
theorem as (w : Writes rules g ts a) (tokens : ts = us := by first | rfl | simp) (tree : a = b := by first | rfl | simp) :
    Writes rules g us b := tokens ▸ tree ▸ w

theorem pure : Writes rules (Pure.pure a : Grammar τ Symbol α) [] a := ⟨.empty, nofun⟩

theorem token {t : τ} (passes : test (Alphabet.kind t) = true) (good : Printable.good t) : Writes rules (.token test) [t] t :=
  ⟨.token passes, by simpa⟩

theorem sequence {make : α → β → γ} (v : Writes rules g ts a) (w : Writes rules k us b) :
    Writes rules (.sequence make g k) (ts ++ us) (make a b) :=
  ⟨.sequence v.derives w.derives, List.forall_mem_append.mpr ⟨v.good, w.good⟩⟩

theorem checked {make : α → Except String β} (w : Writes rules g ts a) (made : make a = .ok b) : Writes rules (.checked make g) ts b :=
  ⟨.checked w.derives made, w.good⟩

theorem map {f : α → β} (w : Writes rules g ts a) : Writes rules (f <$> g) ts (f a) := w.checked rfl

theorem means {b : β} (w : Writes rules g ts a) : Writes rules (g.means b) ts b := w.map

theorem only (w : Writes rules g ts a) (passes : test a = true) : Writes rules (g.only test reason) ts a := w.checked (if_pos passes)

theorem ap {fs : Grammar τ Symbol (α → β)} (v : Writes rules fs ts f) (w : Writes rules g us a) :
    Writes rules (fs <*> g) (ts ++ us) (f a) := sequence (make := fun f a => f a) v w

/-- `f <$> g <*> k` -/
theorem both {f : α → β → γ} (v : Writes rules g ts a) (w : Writes rules k us b) :
    Writes rules (f <$> g <*> k) (ts ++ us) (f a b) := v.map.ap w

/-- `g <* k` -/
theorem before (v : Writes rules g ts a) (w : Writes rules k us b) : Writes rules (g <* k) (ts ++ us) a :=
  sequence (make := fun a _ => a) v w

/-- `g *> k` -/
theorem after (v : Writes rules g ts a) (w : Writes rules k us b) : Writes rules (g *> k) (ts ++ us) b :=
  sequence (make := fun _ b => b) v w

theorem left (w : Writes rules g ts a) : Writes rules (g <|> h) ts a := ⟨.left w.derives, w.good⟩

theorem right (w : Writes rules h ts a) : Writes rules (g <|> h) ts a := ⟨.right w.derives, w.good⟩

theorem named (w : Writes rules g ts a) : Writes rules (.named name g) ts a := ⟨.named w.derives, w.good⟩

theorem symbol {s : Symbol α} (w : Writes rules (rules s) ts a) : Writes rules (recursive s ends) ts a := ⟨.symbol w.derives, w.good⟩

theorem some (w : Writes rules g ts a) : Writes rules (optionally g) ts (.some a) := .left w.map

theorem none : Writes rules (optionally g) [] .none := .right .pure

theorem stop : Writes rules (many g) [] [] := ⟨.stop, nofun⟩

theorem again (v : Writes rules g ts a) (w : Writes rules (many g) us all) : Writes rules (many g) (ts ++ us) (a :: all) :=
  ⟨.again v.derives w.derives, List.forall_mem_append.mpr ⟨v.good, w.good⟩⟩

/-- An item for each of some things, and then more items. -/
theorem eachThen {things : List β} {print : β → List τ} {tree : β → α} (each : ∀ b ∈ things, Writes rules g (print b) (tree b))
    (later : Writes rules (many g) us all) : Writes rules (many g) (things.flatMap print ++ us) (things.map tree ++ all) := by
  induction things with
  | nil => exact later
  | cons b _ ih => exact ((each b (by simp)).again (ih (each · <| .tail _ ·))).as

theorem each {items : List α} (print : α → List τ) (each : ∀ a ∈ items, Writes rules g (print a) a) :
    Writes rules (many g) (items.flatMap print) items := (eachThen (tree := id) each .stop).as

end Writes

/-! ## Characters -/

instance : Listed Char where
  listed c := List.mem_map.mpr <|
    if ascii : c.toNat < 128 then ⟨c.toNat, by simp; omega, by simp [Alphabet.kind, ascii]⟩
    else ⟨128, by simp, by simp [Alphabet.kind, ascii]⟩

variable {rules : Rules Char Symbol}

theorem Writes.test {test : Char → Bool} {c : Char} (passes : test c) (wide : c.toNat < 128 ∨ test '\x80') :
    Writes rules (.token test) [c] c := by
  refine .token (show test (if _ then _ else _) from ?_) trivial
  split <;> simp_all

theorem Writes.char {c : Char} (ascii : c.toNat < 128 := by decide) : Writes rules (character c) [c] c :=
  .test (test := fun kind => kind == c) (by simp) (.inl ascii)

theorem decimalDigits_spec (n : Nat) : (decimalDigits n).all Char.isDigit ∧ (n < 2 ^ 64 → decimalNumber (decimalDigits n) = n) ∧
    ∃ c rest, decimalDigits n = c :: rest ∧ (c = '0' → n = 0 ∧ rest = []) := by
  have digit : ∀ d < 10, (Char.ofNat (48 + d)).isDigit ∧ (Char.ofNat (48 + d)).toNat - 48 = d ∧ (Char.ofNat (48 + d) = '0' → d = 0) := by
    decide
  fun_induction decimalDigits n with
  | case1 n small =>
    have ⟨_, value, zero⟩ := digit n small
    exact ⟨by simpa, by simp only [decimalNumber, List.foldl, value]; omega, _, _, rfl, fun h => ⟨zero h, rfl⟩⟩
  | case2 n _ ih =>
    obtain ⟨all, number, c, rest, same, zero⟩ := ih
    have ⟨last, value, _⟩ := digit (n % 10) (by omega)
    refine ⟨by rw [List.all_append, all]; simpa using last, fun _ => ?_, c, _, by rw [same]; rfl, fun h => by have := zero h; omega⟩
    rw [decimalNumber] at number ⊢
    rw [List.foldl_append, number (by omega), List.foldl, List.foldl, value]
    omega

end Cedar.Syntax
