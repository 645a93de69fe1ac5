module

/-!
Grammars in extended BNF, and what it means for one to derive a phrase. Policies and schemas have a
grammar over tokens; string literals and JSON have one over characters.

| Cedar's documentation | here |
|---|---|
| `A B` | `make <$> a <*> b`; `a <* b` and `a *> b` keep the tree that is pointed at |
| `A \| B` | `a <\|> b` |
| `[A]` | `optionally a` |
| `{A}` | `many a` |
-/

@[expose] public section

namespace Cedar.Syntax

/-- Tokens of type `τ`, which a grammar tells apart only by their kinds. -/
class Alphabet (τ : Type) where
  Kind : Type
  kind : τ → Kind
  /-- Every kind that a token has. -/
  kinds : List Kind
  /-- The kind's place in a `Kinds`. -/
  bit : Kind → Nat

/-- A set of kinds, with a bit for each. -/
abbrev Kinds := Nat

def Kinds.of (τ : Type) [Alphabet τ] (test : Alphabet.Kind τ → Bool) : Kinds :=
  Alphabet.kinds.foldr (fun kind set => if test kind then 2 ^ Alphabet.bit kind ||| set else set) 0

/--
A grammar whose phrases stand for trees of type `α`. A rule that refers to itself does so through a
symbol of type `Symbol α`. Each `Kinds` is a hint for the parser, and plays no part in `Derives`.
-/
inductive Grammar (τ : Type) [Alphabet τ] (Symbol : Type → Type) : Type → Type 1 where
  | empty {α : Type} (tree : α) : Grammar τ Symbol α
  | token (test : Alphabet.Kind τ → Bool) : Grammar τ Symbol τ
  | sequence {α β γ : Type} (make : α → β → γ) (first : Grammar τ Symbol α) (second : Grammar τ Symbol β) :
    Grammar τ Symbol γ
  | choice {α : Type} (hint : Kinds) (left right : Grammar τ Symbol α) : Grammar τ Symbol α
  /-- Makes another tree of the phrase's, or refuses the phrase and says why. -/
  | checked {α β : Type} (make : α → Except String β) (inner : Grammar τ Symbol α) : Grammar τ Symbol β
  | repeated {α : Type} (hint : Kinds) (item : Grammar τ Symbol α) : Grammar τ Symbol (List α)
  /-- Any number of items with a separator between them, and perhaps after the last. -/
  | separated {α : Type} (hint : Kinds) (item : Grammar τ Symbol α) (separator : Alphabet.Kind τ → Bool) :
    Grammar τ Symbol (List α)
  | named {α : Type} (name : String) (inner : Grammar τ Symbol α) : Grammar τ Symbol α
  | symbol {α : Type} (hint : Kinds) (symbol : Symbol α) : Grammar τ Symbol α

variable {τ : Type} [Alphabet τ] {Symbol : Type → Type} {α β : Type}

/-- The grammar of each symbol. -/
abbrev Rules (τ : Type) [Alphabet τ] (Symbol : Type → Type) := {α : Type} → Symbol α → Grammar τ Symbol α

/-- `Derives rules grammar tokens tree`: the tokens are a phrase of the grammar, and stand for the tree. -/
inductive Derives (rules : Rules τ Symbol) : {α : Type} → Grammar τ Symbol α → List τ → α → Prop where
  | empty : Derives rules (.empty a) [] a
  | token {test : Alphabet.Kind τ → Bool} : test (Alphabet.kind t) = true → Derives rules (.token test) [t] t
  | sequence : Derives rules g ts a → Derives rules h us b → Derives rules (.sequence make g h) (ts ++ us) (make a b)
  | left : Derives rules g ts a → Derives rules (.choice hint g h) ts a
  | right : Derives rules h ts a → Derives rules (.choice hint g h) ts a
  | checked : Derives rules g ts a → make a = .ok b → Derives rules (.checked make g) ts b
  | stop : Derives rules (.repeated hint g) [] []
  | again : Derives rules g ts a → Derives rules (.repeated hint g) us as →
    Derives rules (.repeated hint g) (ts ++ us) (a :: as)
  | noItem : Derives rules (.separated hint g separator) [] []
  | lastItem : Derives rules g ts a → Derives rules (.separated hint g separator) ts [a]
  | item {separator : Alphabet.Kind τ → Bool} : Derives rules g ts a → separator (Alphabet.kind t) = true →
    Derives rules (.separated hint g separator) us as →
    Derives rules (.separated hint g separator) (ts ++ t :: us) (a :: as)
  | named : Derives rules g ts a → Derives rules (.named name g) ts a
  | symbol : Derives rules (rules s) ts a → Derives rules (.symbol hint s) ts a

namespace Grammar

/-- False if every phrase has a token. -/
def mayBeEmpty : {α : Type} → Grammar τ Symbol α → Bool
  | _, .empty _ | _, .repeated .. | _, .separated .. => true
  | _, .token _ | _, .symbol .. => false
  | _, .sequence _ g h => g.mayBeEmpty && h.mayBeEmpty
  | _, .choice _ _ g | _, .checked _ g | _, .named _ g => g.mayBeEmpty

/-- The kinds with which a phrase may start. -/
def starts : {α : Type} → Grammar τ Symbol α → Kinds
  | _, .empty _ => 0
  | _, .token test => .of τ test
  | _, .sequence _ g h => if g.mayBeEmpty then g.starts ||| h.starts else g.starts
  | _, .choice hint _ h => hint ||| h.starts
  | _, .checked _ g | _, .named _ g => g.starts
  | _, .repeated hint _ | _, .separated hint .. | _, .symbol hint _ => hint

instance : Pure (Grammar τ Symbol) := ⟨.empty⟩
instance : Functor (Grammar τ Symbol) where map f g := .checked (fun a => .ok (f a)) g
instance : Seq (Grammar τ Symbol) := ⟨fun g h => .sequence (fun f a => f a) g (h ())⟩
instance : SeqLeft (Grammar τ Symbol) := ⟨fun g h => .sequence (fun a _ => a) g (h ())⟩
instance : SeqRight (Grammar τ Symbol) := ⟨fun g h => .sequence (fun _ b => b) g (h ())⟩
instance : OrElse (Grammar τ Symbol α) := ⟨fun g h => .choice g.starts g (h ())⟩

/-- The phrases of `g`, all standing for one tree. -/
def means (g : Grammar τ Symbol α) (tree : β) : Grammar τ Symbol β := (fun _ => tree) <$> g

/-- The phrases of `g` whose trees pass a test. -/
def only (g : Grammar τ Symbol α) (test : α → Bool) (otherwise : String) : Grammar τ Symbol α :=
  .checked (fun a => if test a then .ok a else .error otherwise) g

end Grammar

def many (g : Grammar τ Symbol α) : Grammar τ Symbol (List α) := .repeated g.starts g

def optionally (g : Grammar τ Symbol α) : Grammar τ Symbol (Option α) := some <$> g <|> pure none

/-- A symbol, and for the parser's sake the kinds that end its phrases, and that start none. -/
def recursive (symbol : Symbol α) (ends : Alphabet.Kind τ → Bool) : Grammar τ Symbol α :=
  .symbol (.of τ (!ends ·)) symbol

/-- The symbols of a grammar that does not refer to itself. -/
inductive NoSymbol : Type → Type

def noRules : Rules τ NoSymbol := fun symbol => nomatch symbol

end Cedar.Syntax
