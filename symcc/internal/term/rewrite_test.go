package term_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/solver"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

type terms = []*term.Term

// prover has the solver prove that folding keeps a term's meaning. It knows no rule: a constructor cannot fold
// fresh variables, so what it makes of those, with the operands put in afterwards, is the plain form.
type prover struct {
	*term.Table
	t    *testing.T
	pool *solver.Pool
}

func newProver(t *testing.T) prover {
	path, err := cvc5.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	pool := solver.NewPool(smt.CVC5, path, 1, time.Minute)
	t.Cleanup(pool.Close)
	return prover{term.NewTable(), t, pool}
}

func (p prover) variable(sort *term.Sort) *term.Term { return p.Apply(&term.Func{Result: sort}) }

func (p prover) formula(op term.Op, args ...*term.Term) *term.Term {
	return p.Raw(op, p.BoolSort(), args...)
}

// refutation returns the script that refutes one of the claims, or nothing.
func (p prover) refutation(claims terms) string {
	for batch := range slices.Chunk(claims, 40) {
		script, err := smt.Write(smt.CVC5, terms{p.formula(term.OpNot, p.formula(term.OpAnd, append(slices.Clip(batch), p.True)...))}, nil)
		if err != nil {
			p.t.Fatal(err)
		}
		answer, err := p.pool.Solve(p.t.Context(), script)
		switch {
		case err != nil:
			p.t.Fatal(err, script.Text)
		case answer.Satisfiable && len(batch) == 1:
			return script.Text
		case answer.Satisfiable:
			if first := p.refutation(batch[:len(batch)/2]); first != "" {
				return first
			}
			return p.refutation(batch[len(batch)/2:])
		}
	}
	return ""
}

// claims says, for each choice of operands, that two ways to build a term agree. The plain one gets fresh variables.
func (p prover) claims(plain, folding func(terms) *term.Term, pools ...terms) (claims terms) {
	var variables terms
	for _, pool := range pools {
		variables = append(variables, p.variable(pool[0].Sort))
	}
	form, by := plain(variables), map[*term.Term]*term.Term{}
	var choose func(chosen terms)
	choose = func(chosen terms) {
		if at := len(chosen); at < len(pools) {
			for _, by[variables[at]] = range pools[at] {
				choose(append(slices.Clip(chosen), by[variables[at]]))
			}
		} else if unfolded, folded := p.Substitute(form, by), folding(chosen); unfolded != folded {
			claims = append(claims, p.formula(term.OpEq, unfolded, folded))
		}
	}
	choose(nil)
	return claims
}

func (p prover) proveAgainst(name string, plain, folding func(terms) *term.Term, pools ...terms) {
	claims := p.claims(plain, folding, pools...)
	if len(claims) == 0 {
		p.t.Errorf("%s: no operands make it fold", name)
	} else if script := p.refutation(claims); script != "" {
		p.t.Errorf("%s folds wrongly, since this has a model:\n%s", name, script)
	}
	p.t.Logf("%s: %d claims", name, len(claims))
}

func (p prover) prove(name string, build func(terms) *term.Term, pools ...terms) {
	p.proveAgainst(name, build, build, pools...)
}

func pair(build func(a, b *term.Term) *term.Term) func(terms) *term.Term {
	return func(a terms) *term.Term { return build(a[0], a[1]) }
}

// choices returns the terms, and a choice between each two of the first few.
func (p prover) choices(few int, all ...*term.Term) terms {
	test := p.variable(p.BoolSort())
	for _, yes := range all[:few] {
		for _, no := range all[:few] {
			if yes != no {
				all = append(all, p.Ite(test, yes, no))
			}
		}
	}
	return all
}

func TestTheProverRefutesAWrongFolding(t *testing.T) {
	p := newProver(t)
	x := terms{p.Long(1), p.variable(p.BitVecSort(64)), p.Long(math.MinInt64)}
	wrong := func(a terms) *term.Term {
		if a[1] == p.Long(1) && a[0] == x[1] {
			return p.LessEq(a[0], a[1])
		}
		return p.Less(a[0], a[1])
	}
	if p.refutation(p.claims(pair(p.Less), wrong, x, x)) == "" {
		t.Error("it is not refuted")
	}
}

func TestTheSolverProvesEachFoldingOfLogic(t *testing.T) {
	p := newProver(t)
	a, b, c := p.variable(p.BoolSort()), p.variable(p.BoolSort()), p.variable(p.BoolSort())
	formulas := terms{p.True, p.False, a, b, p.Not(a), p.And(a, b), p.Or(a, b), p.Not(p.And(a, b)), p.And(p.Not(b), c), p.Or(p.Not(a), b, c)}
	p.prove("Not", func(a terms) *term.Term { return p.Not(a[0]) }, formulas)
	p.prove("And", func(a terms) *term.Term { return p.And(a...) }, formulas, formulas, formulas)
	p.prove("Or", func(a terms) *term.Term { return p.Or(a...) }, formulas, formulas)
	p.prove("Implies", pair(p.Implies), formulas, formulas)
	p.prove("Eq", pair(p.Eq), formulas, formulas)
	p.prove("Ite", func(a terms) *term.Term { return p.Ite(a[0], a[1], a[2]) }, formulas, formulas, formulas)

	and, propagated := func(a terms) *term.Term { return p.And(a...) }, func(a terms) *term.Term { return p.Propagate(p.And(a...)) }
	p.proveAgainst("Propagate", and, propagated, formulas[2:], formulas[2:], formulas[2:])
	x, bounds := p.variable(p.BitVecSort(64)), terms{}
	for _, n := range []int64{math.MinInt64, -1, 0, 1, math.MaxInt64} {
		bounds = append(bounds, p.Less(x, p.Long(n)), p.LessEq(x, p.Long(n)), p.Less(p.Long(n), x), p.LessEq(p.Long(n), x),
			p.Eq(x, p.Long(n)), p.Not(p.Eq(x, p.Long(n))))
	}
	p.proveAgainst("Propagate on bounds", and, propagated, bounds, bounds)
}

func TestTheSolverProvesEachFoldingOfNumbers(t *testing.T) {
	p := newProver(t)
	unknowns, constants := terms{p.variable(p.BitVecSort(64)), p.variable(p.BitVecSort(64))}, terms{}
	for _, n := range []int64{0, 1, -1, 2, -2, 3, -3, math.MaxInt64, math.MinInt64} {
		constants = append(constants, p.Long(n))
	}
	longs, wideSort := slices.Concat(constants, unknowns), p.BitVecSort(66)
	for name, build := range map[string]func(a, b *term.Term) *term.Term{"Less": p.Less, "LessEq": p.LessEq, "Add": p.Add, "Sub": p.Sub} {
		p.prove(name, pair(build), longs, longs)
	}
	p.prove("Mul", pair(p.Mul), constants, constants)
	p.prove("Eq", pair(p.Eq), p.choices(3, longs...), p.choices(2, longs...))
	p.prove("ZeroExtend", func(a terms) *term.Term { return p.ZeroExtend(a[0], 128) }, longs)

	// The tests for overflow have no plain form of their own, so they are held to arithmetic with two more bits.
	fits := func(op term.Op) func(terms) *term.Term {
		return func(a terms) *term.Term {
			exact := p.Raw(op, wideSort, p.SignExtend(a[0], 66), p.SignExtend(a[1], 66))
			return p.formula(term.OpEq, exact, p.SignExtend(p.Raw(op, a[0].Sort, a...), 66))
		}
	}
	p.proveAgainst("AddFits", fits(term.OpAdd), pair(p.AddFits), longs, longs)
	p.proveAgainst("SubFits", fits(term.OpSub), pair(p.SubFits), longs, longs)
	p.prove("MulFits of constants", pair(p.MulFits), constants, constants)
	small := constants[:5] // the solver does not finish with a factor of 3; TestArithmeticFitsExactly has the bounds of others
	p.proveAgainst("MulFits", fits(term.OpMul), pair(p.MulFits), unknowns[:1], small)
	p.proveAgainst("MulFits, with the constant first", fits(term.OpMul), pair(p.MulFits), small, unknowns[:1])
}

func TestTheSolverProvesEachFoldingOfSetsAndData(t *testing.T) {
	p := newProver(t)
	for _, sort := range []*term.Sort{p.EntitySort("E"), p.EnumSort("F", []string{"a", "b"})} {
		a, b, x, y := p.Entity(sort, "a"), p.Entity(sort, "b"), p.variable(sort), p.variable(sort)
		set := func(elements ...*term.Term) *term.Term { return p.SetOf(sort, elements...) }
		sets := p.choices(2, set(a), set(), set(a, b), set(x), set(b, x), set(x, y), p.variable(p.SetSort(sort)), p.variable(p.SetSort(sort)))
		p.prove("Member", pair(p.Member), p.choices(2, a, b, x, y), sets)
		p.prove("IsEmpty", func(a terms) *term.Term { return p.IsEmpty(a[0]) }, sets)
		for name, build := range map[string]func(a, b *term.Term) *term.Term{"Subset": p.Subset, "Overlap": p.Overlap, "Eq of sets": p.Eq} {
			p.prove(name, pair(build), sets, sets)
		}

		options := p.choices(4, p.None(sort), p.Some(a), p.Some(b), p.Some(x), p.Some(y), p.variable(p.OptionSort(sort)))
		p.prove("IsSome", func(a terms) *term.Term { return p.IsSome(a[0]) }, options)
		p.prove("Content", func(o terms) *term.Term { return p.Ite(p.IsSome(o[0]), p.Content(o[0]), a) }, options)
		p.prove("Eq of options", pair(p.Eq), options, options)
		recordSort := p.DataSort([]*term.Sort{sort, sort})
		record := func(fields ...*term.Term) *term.Term { return p.Construct(recordSort, 0, fields...) }
		records := p.choices(3, record(a, b), record(b, b), record(x, a), record(a, y), p.variable(recordSort))
		p.prove("Select", func(a terms) *term.Term { return record(p.Select(a[0], 0, 1), p.Select(a[0], 0, 0)) }, records)
		p.prove("Eq of records", pair(p.Eq), records, records)
	}
}

func TestTheSolverProvesEachFoldingOfPatterns(t *testing.T) {
	p := newProver(t)
	// The solver does not finish comparing two patterns on an unknown string, so the subjects are every short one.
	texts, subjects, likes := []string{""}, terms{}, terms{}
	for i := 0; len(texts[i]) <= 4; i++ {
		texts, subjects = append(texts, texts[i]+"a", texts[i]+"b", texts[i]+"c"), append(subjects, p.String(texts[i]))
	}
	unknown := p.variable(p.StringSort())
	for _, pieces := range [][]string{
		{"a", ""}, {"", "a"}, {"a", "a"}, {"ab", "ba"}, {"", "", ""}, {"", "ab", ""}, {"a", "", "b"}, {"", "a", "b", ""}, {"a", "b", "b"},
	} {
		plain := func(a terms) *term.Term {
			for _, piece := range pieces {
				a = append(slices.Clip(a), p.String(piece))
			}
			return p.formula(term.OpLike, a...)
		}
		p.proveAgainst("Like", plain, func(a terms) *term.Term { return p.Like(a[0], pieces) }, subjects)
		likes = append(likes, p.Like(unknown, pieces))
		p.proveAgainst("Like of an unknown", plain, func(a terms) *term.Term {
			return p.formula(term.OpAnd, p.True, p.Substitute(p.Like(unknown, pieces), map[*term.Term]*term.Term{unknown: a[0]}))
		}, subjects)
	}
	facts := p.And(p.PatternFacts(p.And(likes...))...)
	p.proveAgainst("PatternFacts", func(a terms) *term.Term { return p.Substitute(facts, map[*term.Term]*term.Term{unknown: a[0]}) },
		func(terms) *term.Term { return p.True }, subjects)
}
