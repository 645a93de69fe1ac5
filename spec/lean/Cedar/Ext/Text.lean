module

/-! What the grammars of the extension types share. -/

@[expose] public section

namespace Cedar.Text

/-- The pieces between the occurrences of `separator`: always one more than there are of it. -/
def split (separator : Char) : List Char → List (List Char)
  | [] => [[]]
  | c :: rest =>
    match split separator rest with
    | [] => [[c]]
    | piece :: pieces => if c = separator then [] :: piece :: pieces else (c :: piece) :: pieces

/-- The value of an ASCII digit of a base up to 16, in either case. -/
def digit? (base : Nat) (c : Char) : Option Nat :=
  let value :=
    if '0' ≤ c ∧ c ≤ '9' then c.toNat - '0'.toNat
    else if 'a' ≤ c ∧ c ≤ 'f' then c.toNat - 'a'.toNat + 10
    else if 'A' ≤ c ∧ c ≤ 'F' then c.toNat - 'A'.toNat + 10
    else base
  if value < base then some value else none

/-- The number whose digits these are, the most significant first. -/
def ofDigits (base : Nat) (digits : List Nat) : Nat :=
  digits.foldl (· * base + ·) 0

/-- One or more digits. -/
def number? (text : List Char) (base : Nat := 10) : Option Nat :=
  if text.isEmpty then none else (text.mapM (digit? base)).map (ofDigits base)

/-- A decimal number that is at most `limit`. -/
def numberUpTo? (limit : Nat) (text : List Char) : Option Nat :=
  (number? text).filter (· ≤ limit)

/-- Takes off a leading minus, giving -1 or 1 and the rest. -/
def sign : List Char → Int × List Char
  | '-' :: rest => (-1, rest)
  | text => (1, text)

end Cedar.Text
