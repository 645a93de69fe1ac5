module

public import Cedar.Data.Long
public import Cedar.Ext.Text

/-! Decimals: fixed-point numbers, held as a 64-bit count of ten-thousandths. -/

@[expose] public section

namespace Cedar.Decimal

/-- An optional minus, one or more digits, a point, and one to four digits. -/
def parse (text : String) : Option Int := do
  let (sign, digits) := Text.sign text.toList
  let [whole, fraction] := Text.split '.' digits | none
  guard (fraction.length ≤ 4)
  let units := (← Text.number? whole) * 10000 + (← Text.number? fraction) * 10 ^ (4 - fraction.length)
  long? (sign * (units : Nat))

end Cedar.Decimal
