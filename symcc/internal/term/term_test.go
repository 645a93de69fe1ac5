package term

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// With a constant operand, the bounds that are folded here are the ones that the solver is given.
func TestArithmeticFitsExactly(t *testing.T) {
	table := NewTable()
	var longs []int64
	for _, n := range []int64{0, 2, 1 << 32, math.MaxInt64 / 3, 1 << 62, math.MaxInt64 - 1} {
		longs = append(longs, n-1, n, n+1, -n+1, -n, -n-1, -n-2)
	}
	for name, op := range map[string]struct {
		fits  func(a, b *Term) *Term
		exact func(z, a, b *big.Int) *big.Int
	}{"+": {table.AddFits, (*big.Int).Add}, "-": {table.SubFits, (*big.Int).Sub}, "*": {table.MulFits, (*big.Int).Mul}} {
		for _, a := range longs {
			for _, b := range longs {
				want := op.exact(new(big.Int), big.NewInt(a), big.NewInt(b)).IsInt64()
				if op.fits(table.Long(a), table.Long(b)) != table.Bool(want) {
					t.Errorf("whether %d %s %d fits should fold to %v", a, name, b, want)
				}
			}
		}
	}
}

// truthTable evaluates a formula of variables whose own tables are given, at all assignments at once.
func truthTable(t *Term, variables map[*Term]uint8) uint8 {
	var args []uint8
	for _, arg := range t.Args {
		args = append(args, truthTable(arg, variables))
	}
	switch t.Op {
	case OpConst:
		return -uint8(t.Lo)
	case OpNot:
		return ^args[0]
	case OpEq:
		return ^(args[0] ^ args[1])
	case OpIte:
		return args[0]&args[1] | ^args[0]&args[2]
	case OpAnd:
		all := uint8(0xff)
		for _, arg := range args {
			all &= arg
		}
		return all
	default:
		return variables[t]
	}
}

func TestFoldingKeepsTruthTables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := NewTable()
		formulas, tables := []*Term{table.False, table.True}, map[*Term]uint8{table.False: 0, table.True: 0xff}
		for _, column := range []uint8{0xaa, 0xcc, 0xf0} {
			variable := table.Apply(&Func{Result: table.BoolSort()})
			formulas, tables[variable] = append(formulas, variable), column
		}
		for range 6 {
			pick := rapid.SampledFrom(formulas)
			a, b, c := pick.Draw(t, "a"), pick.Draw(t, "b"), pick.Draw(t, "c")
			x, y, z := tables[a], tables[b], tables[c]
			for _, built := range []struct {
				formula *Term
				want    uint8
			}{
				{table.Not(a), ^x}, {table.And(a, b, c), x & y & z}, {table.Or(a, b), x | y},
				{table.Implies(a, b), ^x | y}, {table.Eq(a, b), ^(x ^ y)}, {table.Ite(a, b, c), x&y | ^x&z},
				{table.Propagate(table.And(a, table.Or(b, c))), x & (y | z)},
			} {
				if got := truthTable(built.formula, tables); got != built.want {
					t.Fatalf("got %08b, want %08b", got, built.want)
				}
				formulas, tables[built.formula] = append(formulas, built.formula), built.want
			}
		}
	})
}

func TestAnEmptyRangeIsFoundExactly(t *testing.T) {
	table := NewTable()
	x := table.Apply(&Func{Result: table.BitVecSort(64)})
	rapid.Check(t, func(t *rapid.T) {
		formula, meets := table.True, func(int64) bool { return true }
		for range 3 {
			n, form, before := rapid.Int64Range(-2, 2).Draw(t, "n"), rapid.IntRange(0, 4).Draw(t, "form"), meets
			c := table.Long(n)
			formula = table.And(formula, []*Term{table.Less(x, c), table.LessEq(x, c), table.Eq(x, c), table.LessEq(c, x), table.Less(c, x)}[form])
			meets = func(v int64) bool { return before(v) && []bool{v < n, v <= n, v == n, v >= n, v > n}[form] }
		}
		if isEmpty := !slices.ContainsFunc([]int64{-3, -2, -1, 0, 1, 2, 3}, meets); isEmpty != (table.Propagate(formula) == table.False) {
			t.Fatalf("the range is empty: %t", isEmpty)
		}
	})
}
