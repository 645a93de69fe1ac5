module

/-! Cedar's 64-bit integers, as the mathematical integers within a range. -/

@[expose] public section

namespace Cedar

/-- `n`, if it fits in a signed 64-bit integer. -/
def long? (n : Int) : Option Int :=
  if -9223372036854775808 ≤ n ∧ n ≤ 9223372036854775807 then some n else none

end Cedar
