module

/-! The patterns of `like`. -/

@[expose] public section

namespace Cedar

inductive PatternElement where
  /-- Any text, the empty text included. -/
  | star
  | char (c : Char)
  deriving DecidableEq, Repr

abbrev Pattern := List PatternElement

namespace Pattern

/-- The outcome of matching. `hopeless` spares earlier stars from retrying, so time is polynomial. -/
inductive Outcome where
  | matched
  /-- The text does not match, but a suffix of it might. -/
  | failed
  /-- Neither the text nor any suffix of it matches. -/
  | hopeless
  deriving DecidableEq

/-- Tries ever shorter suffixes of the text, until one settles the matter. -/
def trySuffixes (attempt : List Char → Outcome) : List Char → Outcome
  | [] => if attempt [] = .matched then .matched else .hopeless
  | c :: rest =>
    match attempt (c :: rest) with
    | .failed => trySuffixes attempt rest
    | settled => settled

def attempt : Pattern → List Char → Outcome
  | [], text => if text.isEmpty then .matched else .failed
  | .star :: pattern, text => trySuffixes (attempt pattern) text
  | .char _ :: _, [] => .hopeless
  | .char c :: pattern, d :: rest => if c = d then attempt pattern rest else .failed

/-- Whether the whole of `text` matches the pattern. -/
def accepts (pattern : Pattern) (text : String) : Bool :=
  attempt pattern text.toList = .matched

end Pattern

end Cedar
