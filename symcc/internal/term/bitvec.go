package term

import "math"

// Bits makes a vector of up to 128 bits. The bits past its width must be zero.
func (t *Table) Bits(width int, hi, lo uint64) *Term {
	return t.intern(Term{Op: OpConst, Sort: t.BitVecSort(width), Hi: hi, Lo: lo})
}

// Long makes a vector of 64 bits.
func (t *Table) Long(n int64) *Term { return t.Bits(64, 0, uint64(n)) }

func isLong(a *Term) bool { return a.Op == OpConst && a.Sort.Width == 64 }

// Less compares two vectors as signed numbers.
func (t *Table) Less(a, b *Term) *Term {
	switch {
	case isLong(a) && isLong(b):
		return t.Bool(int64(a.Lo) < int64(b.Lo))
	case a == b, isLong(a) && int64(a.Lo) == math.MaxInt64, isLong(b) && int64(b.Lo) == math.MinInt64:
		return t.False
	}
	return t.node(OpLess, t.BoolSort(), a, b)
}

// LessEq is [Table.Less] or equal.
func (t *Table) LessEq(a, b *Term) *Term { return t.Not(t.Less(b, a)) }

// Add adds two vectors, wrapping around.
func (t *Table) Add(a, b *Term) *Term {
	if isLong(a) && isLong(b) {
		return t.Bits(64, 0, a.Lo+b.Lo)
	}
	return t.commuting(OpAdd, a.Sort, a, b)
}

// Sub subtracts two vectors, wrapping around.
func (t *Table) Sub(a, b *Term) *Term {
	if isLong(a) && isLong(b) {
		return t.Bits(64, 0, a.Lo-b.Lo)
	}
	return t.node(OpSub, a.Sort, a, b)
}

// Mul multiplies two vectors, wrapping around.
func (t *Table) Mul(a, b *Term) *Term {
	if isLong(a) && isLong(b) {
		return t.Bits(64, 0, a.Lo*b.Lo)
	}
	return t.commuting(OpMul, a.Sort, a, b)
}

func (t *Table) between(low int64, a *Term, high int64) *Term {
	return t.And(t.LessEq(t.Long(low), a), t.LessEq(a, t.Long(high)))
}

// AddFits says that the sum of two Longs is a Long.
func (t *Table) AddFits(a, b *Term) *Term {
	if isLong(a) {
		a, b = b, a
	}
	if n := int64(b.Lo); isLong(b) { // a bound is far easier for the solver than an adder
		return t.between(math.MinInt64-min(n, 0), a, math.MaxInt64-max(n, 0))
	}
	if a.id > b.id {
		a, b = b, a
	}
	return t.Eq(t.Less(b, t.Long(0)), t.Less(t.Add(a, b), a))
}

// SubFits says that the difference of two Longs is a Long.
func (t *Table) SubFits(a, b *Term) *Term {
	if n := int64(b.Lo); isLong(b) {
		return t.between(math.MinInt64+max(n, 0), a, math.MaxInt64+min(n, 0))
	}
	if a == t.Long(0) {
		return t.Less(t.Long(math.MinInt64), b)
	}
	return t.Eq(t.Less(t.Long(0), b), t.Less(t.Sub(a, b), a))
}

// MulFits says that the product of two Longs is a Long.
func (t *Table) MulFits(a, b *Term) *Term {
	if isLong(a) {
		a, b = b, a
	}
	switch n := int64(b.Lo); {
	case !isLong(b):
		return t.Not(t.commuting(OpMulOverflows, t.BoolSort(), a, b))
	case n == 0:
		return t.True
	case n == -1:
		return t.SubFits(t.Long(0), a)
	case n > 0:
		return t.between(math.MinInt64/n, a, math.MaxInt64/n)
	default:
		return t.between(math.MaxInt64/n, a, math.MinInt64/n)
	}
}

// BitOr joins the bits of two vectors.
func (t *Table) BitOr(a, b *Term) *Term { return t.commuting(OpBitOr, a.Sort, a, b) }

// ShiftRight shifts zeros in from the left.
func (t *Table) ShiftRight(a, by *Term) *Term { return t.node(OpShiftRight, a.Sort, a, by) }

// ZeroExtend widens an unsigned number.
func (t *Table) ZeroExtend(a *Term, width int) *Term {
	if a.Op == OpConst {
		return t.Bits(width, a.Hi, a.Lo)
	}
	return t.node(OpZeroExtend, t.BitVecSort(width), a)
}

// SignExtend widens a signed number.
func (t *Table) SignExtend(a *Term, width int) *Term {
	return t.node(OpSignExtend, t.BitVecSort(width), a)
}

// hasEmptyRange reports whether a formula's conjuncts compare some number with constants in ways that no number meets.
func hasEmptyRange(formula *Term) bool {
	ranges := map[*Term][2]int64{}
	for _, atom := range Conjuncts(formula) {
		holds := atom.Op != OpNot
		if !holds {
			atom = atom.Args[0]
		}
		if atom.Op != OpLess && (atom.Op != OpEq || !holds) || atom.Args[0].Sort.Kind != BitVec || atom.Args[0].Sort.Width != 64 {
			continue
		}
		number, constant, isBelow := atom.Args[0], atom.Args[1], holds
		if number.IsValue {
			number, constant, isBelow = constant, number, !holds
		}
		if !constant.IsValue {
			continue
		}
		limits, known := ranges[number]
		if !known {
			limits = [2]int64{math.MinInt64, math.MaxInt64}
		}
		n, strictly := int64(constant.Lo), int64(0)
		if atom.Op == OpLess && holds {
			strictly = 1 // folding has ruled out the constants at which this would overflow
		}
		if atom.Op == OpEq || !isBelow {
			limits[0] = max(limits[0], n+strictly)
		}
		if atom.Op == OpEq || isBelow {
			limits[1] = min(limits[1], n-strictly)
		}
		if ranges[number] = limits; limits[0] > limits[1] {
			return true
		}
	}
	return false
}
