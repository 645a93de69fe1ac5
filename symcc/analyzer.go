// Package symcc answers questions about Cedar policies for every possible request, with the SMT solver cvc5 or z3.
//
// [Analyzer.Check] says whether a property holds, and if not gives a request and a store that the engine has seen
// refute it. [Analyzer.Lint] finds policies that make no difference, [Analyzer.Compare] says what a change does,
// and [Analyzer.Tests] writes tests that pin a set. The encoding is exact.
//
// An answer ranges over the requests and stores that conform to the schema, in which the hierarchy has no cycle and
// no entity is missing: the store holds each that the request, the policies or another entity refers to.
// [Question.AbsentEntities] lifts that last condition.
package symcc

import (
	"cmp"
	"errors"
	"io"
	"runtime"
	"time"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/solver"
)

// DefaultTimeout is the time that the solver has for one query, unless [Options] gives another.
const DefaultTimeout = time.Minute

// The errors that a caller may want to tell apart, with [errors.Is].
var (
	// ErrNoAnswer is a solver that said unknown or ran out of time. The property may or may not hold.
	ErrNoAnswer = solver.ErrNoAnswer
	// ErrSolver is a solver that could not be started, was killed, or wrote what is no answer.
	ErrSolver = solver.ErrFailed
	// ErrInvalid is policies that do not validate. The validator's errors are joined to it.
	ErrInvalid = errors.New("only policies that validate can be analysed")
	// ErrInexpressible is an input that SMT-LIB has no way to write, or a type that is too large to write out.
	ErrInexpressible = errors.New("the solver cannot express the input")
	// ErrBug is a fault in this package or in the solver, such as a counterexample that the engine does not confirm.
	ErrBug = errors.New("this is a bug in Heartwood; please report it with the schema and the policies")
)

// Options configures an [Analyzer]. The zero value of each field is its default.
type Options struct {
	Solver  string        // the cvc5 program; by default, the one on the PATH
	Jobs    int           // the most solvers to run at once; by default, one for each processor
	Timeout time.Duration // for one query

	Use       Solvers
	Z3        string    // the z3 program; by default, the one on the PATH
	Rechecker Rechecker // if set, it must confirm whatever is found to hold
	Progress  io.Writer // if set, it gets a line now and then during long work
}

// Solvers says which solvers answer the queries.
type Solvers uint8

// The choices.
const (
	CVC5 Solvers = iota
	Z3
	Both // cvc5 answers, and z3 must confirm each "unsatisfiable"
)

// Analyzer keeps solvers alive between questions. Any number of goroutines may share it.
type Analyzer struct {
	cvc5, z3 *solver.Pool
	options  Options
}

// New makes an analyzer, which the caller must close. It starts a solver only when a query needs one.
func New(options Options) *Analyzer {
	options.Jobs = cmp.Or(max(0, options.Jobs), runtime.GOMAXPROCS(0))
	options.Timeout = cmp.Or(max(0, options.Timeout), DefaultTimeout)
	return &Analyzer{
		cvc5:    solver.NewPool(smt.CVC5, cmp.Or(options.Solver, "cvc5"), options.Jobs, options.Timeout),
		z3:      solver.NewPool(smt.Z3, cmp.Or(options.Z3, "z3"), options.Jobs, options.Timeout),
		options: options,
	}
}

// Close ends the solvers.
func (a *Analyzer) Close() {
	a.cvc5.Close()
	a.z3.Close()
}

// Stats says how a question was answered.
type Stats struct {
	Environments int           // that the question covers
	Folded       int           // queries that needed no solver
	Repeated     int           // queries with the same text as an earlier one
	Solved       int           // queries put to a solver
	SolverTime   time.Duration // summed over the solvers
}
