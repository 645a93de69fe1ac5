module

public import Cedar.Symbolic.Term

/-!
Terms compute on integers, and the solver on bit-vectors. These facts show that it comes to the same,
by Lean's `BitVec`, whose operations follow SMT-LIB's. No other proof needs them.
-/

public section

namespace Cedar.Symbolic

variable (I : Interpretation) (a b : BitVec 64)

theorem meaning_add : Op₂.add.meaning I (.long a.toInt) (.long b.toInt) = .long (a + b).toInt := by
  rw [BitVec.toInt_add]; rfl

theorem meaning_sub : Op₂.sub.meaning I (.long a.toInt) (.long b.toInt) = .long (a - b).toInt := by
  rw [BitVec.toInt_sub]; rfl

theorem meaning_mul : Op₂.mul.meaning I (.long a.toInt) (.long b.toInt) = .long (a * b).toInt := by
  rw [BitVec.toInt_mul]; rfl

theorem overflows_eq (n : Int) : overflows n = (decide (n ≥ 2 ^ (64 - 1)) || decide (n < -2 ^ (64 - 1))) := by
  rw [overflows, long?, Bool.eq_iff_iff]
  split <;> simp <;> omega

theorem meaning_addOverflows :
    Op₂.addOverflows.meaning I (.long a.toInt) (.long b.toInt) = .bool (a.saddOverflow b) :=
  congrArg Value.bool (overflows_eq _)

theorem meaning_subOverflows :
    Op₂.subOverflows.meaning I (.long a.toInt) (.long b.toInt) = .bool (a.ssubOverflow b) :=
  congrArg Value.bool (overflows_eq _)

theorem meaning_mulOverflows :
    Op₂.mulOverflows.meaning I (.long a.toInt) (.long b.toInt) = .bool (a.smulOverflow b) :=
  congrArg Value.bool (overflows_eq _)

theorem meaning_less : Op₂.less.meaning I (.long a.toInt) (.long b.toInt) = .bool (a.slt b) := rfl

theorem meaning_lessEq : Op₂.lessEq.meaning I (.long a.toInt) (.long b.toInt) = .bool (a.sle b) := rfl

theorem meaning_quotient {divisor : Nat} (same : b.toInt = divisor) :
    (Op₁.quotient divisor).meaning I (.long a.toInt) = .long (a.sdiv b).toInt := by
  rw [BitVec.toInt_sdiv_of_ne_or_ne a b (.inr fun minusOne => ?_), same]
  · rfl
  · have : (-1#64).toInt = -1 := by decide
    rw [minusOne, this] at same
    omega

theorem meaning_modulo {divisor : Nat} (same : b.toInt = divisor) :
    (Op₁.modulo divisor).meaning I (.long a.toInt) = .long (a.smod b).toInt := by
  rw [BitVec.toInt_smod, same, Int.fmod_eq_emod_of_nonneg _ (by omega)]
  rfl

theorem meaning_atMost (a b : BitVec 128) : Op₂.atMost.meaning I (.long a.toNat) (.long b.toNat) = .bool (a.ule b) := by
  simp [Op₂.meaning, integer, BitVec.ule]

theorem meaning_shiftRight (a b : BitVec 128) :
    Op₂.shiftRight.meaning I (.long a.toNat) (.long b.toNat) = .long (a >>> b).toNat := by
  simp [Op₂.meaning, integer]

end Cedar.Symbolic
