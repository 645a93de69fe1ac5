module

public import Cedar.Syntax.Grammar

/-!
One parser for all the grammars. It looks at one token to choose, and never goes back, so it takes
time in proportion to its input. It is exact for each grammar that is `predictable`.
-/

@[expose] public section

namespace Cedar.Syntax

inductive Fault where
  /-- The input is refused at a place, which is given by how much of it is left. -/
  | refused (left : Nat) (reason : String)
  /-- The input is nested deeper than the reader was allowed to go. -/
  | tooDeep

variable {τ : Type} [Alphabet τ] {Symbol : Type → Type} {α : Type}

/-- Reads a phrase, and returns its tree and the tokens after it. -/
abbrev Parser (τ α : Type) := List τ → Except Fault (α × List τ)

def Kinds.admits (set : Kinds) : List τ → Bool
  | [] => false
  | t :: _ => set.testBit (Alphabet.bit (Alphabet.kind t))

def unexpected (rest : List τ) : Fault :=
  .refused rest.length (if rest.isEmpty then "the text ends too early" else "the grammar does not allow this here")

/-- Each item takes a token, so the tokens themselves serve as fuel. -/
@[specialize] def parseRepeated (hint : Kinds) (item : Parser τ α) : (fuel : List τ) → (reversed : List α) → Parser τ (List α)
  | [], reversed, ts => .ok (reversed.reverse, ts)
  | _ :: fuel, reversed, ts =>
    if hint.admits ts then do
      let (a, ts) ← item ts
      parseRepeated hint item fuel (a :: reversed) ts
    else .ok (reversed.reverse, ts)

@[specialize] def parseSeparated (hint : Kinds) (item : Parser τ α) (separator : Alphabet.Kind τ → Bool) :
    (fuel : List τ) → (reversed : List α) → Parser τ (List α)
  | [], reversed, ts => .ok (reversed.reverse, ts)
  | _ :: fuel, reversed, ts =>
    if hint.admits ts then do
      let (a, ts) ← item ts
      if ts.head?.any (separator <| Alphabet.kind ·) then parseSeparated hint item separator fuel (a :: reversed) ts.tail
      else .ok ((a :: reversed).reverse, ts)
    else .ok (reversed.reverse, ts)

namespace Grammar

/-- The grammar's parser, given those of its symbols. -/
def parser (symbols : (α : Type) → Symbol α → Parser τ α) : {α : Type} → Grammar τ Symbol α → Parser τ α
  | _, .empty a, ts => .ok (a, ts)
  | _, .token _, [] => .error (unexpected ([] : List τ))
  | _, .token test, t :: ts => if test (Alphabet.kind t) then .ok (t, ts) else .error (unexpected (t :: ts))
  | _, .sequence make g h, ts => do
    let (a, ts) ← g.parser symbols ts
    let (b, ts) ← h.parser symbols ts
    .ok (make a b, ts)
  | _, .choice hint g h, ts => if hint.admits ts then g.parser symbols ts else h.parser symbols ts
  | _, .checked make g, ts => do
    let (a, rest) ← g.parser symbols ts
    match make a with
    | .ok b => .ok (b, rest)
    | .error reason => .error (.refused ts.length reason)
  | _, .repeated hint g, ts => parseRepeated hint (g.parser symbols) ts [] ts
  | _, .separated hint g separator, ts => parseSeparated hint (g.parser symbols) separator ts [] ts
  | _, .named _ g, ts => g.parser symbols ts
  | _, .symbol _ s, ts => symbols _ s ts

/-- The parsers of the symbols, which nest at most `depth` deep. -/
def symbolParser (rules : Rules τ Symbol) : (depth : Nat) → (α : Type) → Symbol α → Parser τ α
  | 0, _, _, _ => .error .tooDeep
  | depth + 1, _, s, ts => (rules s).parser (symbolParser rules depth) ts

/-- Reads all the tokens as one phrase. Without a limit, no input is too deep. -/
def parse (g : Grammar τ Symbol α) (rules : Rules τ Symbol) (ts : List τ) (limit : Option Nat := none) : Except Fault α := do
  let (a, rest) ← g.parser (symbolParser rules (limit.getD (ts.length + 1))) ts
  if rest.isEmpty then .ok a else .error (unexpected rest)

/-! ### When one token is enough to choose by -/

/-- The kinds that the parser might take for more of a phrase that could end before them. -/
def continues : {α : Type} → Grammar τ Symbol α → Kinds
  | _, .empty _ | _, .token _ => 0
  | _, .sequence _ g h => if h.mayBeEmpty then g.continues ||| h.continues else h.continues
  | _, .choice hint g h => g.continues ||| h.continues ||| if h.mayBeEmpty then hint else 0
  | _, .checked _ g | _, .named _ g => g.continues
  | _, .repeated hint g => hint ||| g.continues
  | _, .separated hint g separator => hint ||| g.continues ||| .of τ separator
  | _, .symbol hint _ => hint

/-- Whether the parser may come to a symbol before it has taken a token. -/
def opensWithSymbol : {α : Type} → Grammar τ Symbol α → Bool
  | _, .empty _ | _, .token _ => false
  | _, .sequence _ g h => g.opensWithSymbol || g.mayBeEmpty && h.opensWithSymbol
  | _, .choice _ g h => g.opensWithSymbol || h.opensWithSymbol
  | _, .checked _ g | _, .named _ g | _, .repeated _ g | _, .separated _ g _ => g.opensWithSymbol
  | _, .symbol .. => true

/-- Whether the grammar is LL(1), and its hints are right. -/
def predictable (rules : Rules τ Symbol) : {α : Type} → Grammar τ Symbol α → Bool
  | _, .empty _ | _, .token _ => true
  | _, .sequence _ g h => g.predictable rules && h.predictable rules && g.continues &&& h.starts == 0
  | _, .choice hint g h =>
    g.predictable rules && h.predictable rules && hint == g.starts && !g.mayBeEmpty && hint &&& h.starts == 0
  | _, .checked _ g | _, .named _ g => g.predictable rules
  | _, .repeated hint g => g.predictable rules && hint == g.starts && !g.mayBeEmpty && g.continues &&& hint == 0
  | _, .separated hint g separator =>
    g.predictable rules && hint == g.starts && !g.mayBeEmpty && g.continues &&& .of τ separator == 0
  | _, .symbol hint s =>
    hint == (rules s).starts ||| (rules s).continues ||| hint && !(rules s).mayBeEmpty && !(rules s).opensWithSymbol

end Grammar

end Cedar.Syntax
