module

public import Cedar.Data.Long
public import Cedar.Ext.Text

/-! Durations, held as a 64-bit count of milliseconds. -/

@[expose] public section

namespace Cedar.Duration

def second : Nat := 1000
def minute : Nat := 60 * second
def hour : Nat := 60 * minute
def day : Nat := 24 * hour

/-- The units and their lengths, in the order in which they must be written. -/
def units : List (List Char × Nat) :=
  [(['d'], day), (['h'], hour), (['m'], minute), (['s'], second), (['m', 's'], 1)]

/-- The sum of the quantities in `text`, which uses each of the units at most once, in order. -/
def quantities : List (List Char × Nat) → List Char → Option Nat
  | [], text => if text.isEmpty then some 0 else none
  | (unit, length) :: smaller, text => do
    let (digits, afterDigits) := text.span Char.isDigit
    let (name, rest) := afterDigits.span Char.isAlpha
    if name = unit then return (← Text.number? digits) * length + (← quantities smaller rest)
    else quantities smaller text

/-- An optional minus and one or more quantities, as in `-1d12h`. -/
def parse (text : String) : Option Int := do
  let (sign, rest) := Text.sign text.toList
  guard (!rest.isEmpty)
  let total ← quantities units rest
  long? (sign * total)

/-- How many whole units the duration holds, rounding towards zero. -/
def count (duration : Int) (unit : Nat) : Int :=
  duration.tdiv unit

end Cedar.Duration
