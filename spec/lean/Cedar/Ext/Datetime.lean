module

public import Cedar.Ext.Duration

/-!
Instants, held as a 64-bit count of milliseconds since 1970-01-01T00:00:00Z, in the proleptic
Gregorian calendar and without leap seconds.
-/

@[expose] public section

namespace Cedar.Datetime

open Duration (second minute hour day)

def isLeap (year : Nat) : Bool :=
  year % 4 = 0 && (year % 100 != 0 || year % 400 = 0)

def monthLengths (year : Nat) : List Nat :=
  [31, if isLeap year then 29 else 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]

/-- The days from the start of year 0, a leap year, to the start of `year`. -/
def daysBefore (year : Nat) : Nat :=
  365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400

/-- `YYYY-MM-DD`, as the instant at which that day begins. -/
def date? : List Char → Option Int
  | [y₁, y₂, y₃, y₄, '-', m₁, m₂, '-', d₁, d₂] => do
    let year ← Text.number? [y₁, y₂, y₃, y₄]
    let month ← Text.number? [m₁, m₂]
    let dayOfMonth ← Text.numberUpTo? (← (monthLengths year)[month - 1]?) [d₁, d₂]
    guard (1 ≤ month ∧ 1 ≤ dayOfMonth)
    let days := daysBefore year + ((monthLengths year).take (month - 1)).sum + (dayOfMonth - 1)
    return ((days : Nat) - daysBefore 1970 : Int) * day
  | _ => none

/-- Hours and minutes on a clock, in milliseconds. -/
def clock? (hours minutes : List Char) : Option Int := do
  return ((← Text.numberUpTo? 23 hours) * hour + (← Text.numberUpTo? 59 minutes) * minute : Nat)

/-- `Z`, `+hhmm` or `-hhmm`, as how far the zone is ahead of UTC. -/
def zone? : List Char → Option Int
  | ['Z'] => some 0
  | ['+', h₁, h₂, m₁, m₂] => clock? [h₁, h₂] [m₁, m₂]
  | ['-', h₁, h₂, m₁, m₂] => (clock? [h₁, h₂] [m₁, m₂]).map (- ·)
  | _ => none

/-- Takes off a leading `.SSS`, giving the milliseconds and the rest. -/
def fraction? : List Char → Option (Nat × List Char)
  | '.' :: f₁ :: f₂ :: f₃ :: rest => (Text.number? [f₁, f₂, f₃]).map (·, rest)
  | text => some (0, text)

/-- Nothing, or `Thh:mm:ss`, an optional fraction and a zone, as the time since midnight UTC. -/
def time? : List Char → Option Int
  | [] => some 0
  | 'T' :: h₁ :: h₂ :: ':' :: m₁ :: m₂ :: ':' :: s₁ :: s₂ :: rest => do
    let seconds ← Text.numberUpTo? 59 [s₁, s₂]
    let (milliseconds, zone) ← fraction? rest
    return (← clock? [h₁, h₂] [m₁, m₂]) + (seconds * second + milliseconds : Nat) - (← zone? zone)
  | _ => none

/-- A date and an optional time. -/
def parse (text : String) : Option Int := do
  let (date, time) := text.toList.splitAt 10
  return (← date? date) + (← time? time)

/-- The time since midnight UTC, which is never negative. -/
def toTime (instant : Int) : Int :=
  instant % day

/-- The last midnight UTC, if it is in range. -/
def toDate (instant : Int) : Option Int :=
  long? (instant - toTime instant)

end Cedar.Datetime
