package symcc

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/solver"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// session puts the queries of one question to the solvers, each text once.
type session struct {
	*Analyzer

	mutex   sync.Mutex
	answers map[queryKey]func() (solver.Answer, error)
	stats   Stats
}

type queryKey struct {
	pool   *solver.Pool
	digest [sha256.Size]byte
}

func (a *Analyzer) session(environments int) *session {
	return &session{Analyzer: a, answers: map[queryKey]func() (solver.Answer, error){}, stats: Stats{Environments: environments}}
}

func (s *session) count(change func(*Stats)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	change(&s.stats)
}

func (s *session) folded() { s.count(func(stats *Stats) { stats.Folded++ }) }

// ask says whether the assertions can all hold, and if so gives the wanted terms' values.
// The caller holds the environment's mutex, which is released while a solver works.
func (s *session) ask(ctx context.Context, e *environment, assertions, wanted []*term.Term) (_ smt.Model, satisfiable bool, _ error) {
	pool := s.cvc5
	if s.options.Use == Z3 {
		pool = s.z3
	}
	model, satisfiable, err := s.askOne(ctx, pool, e, assertions, wanted)
	if err != nil || satisfiable || s.options.Use != Both {
		return model, satisfiable, err
	}
	_, conflict, err := s.askOne(ctx, s.z3, e, assertions, nil)
	switch {
	case err != nil:
		return nil, false, fmt.Errorf("z3 does not confirm cvc5's answer: %w", err)
	case conflict:
		return nil, false, fmt.Errorf("the solvers conflict: cvc5 says `unsat`, and z3 says `sat`: %w", ErrBug)
	}
	return nil, false, nil
}

func (s *session) askOne(ctx context.Context, pool *solver.Pool, e *environment, assertions, wanted []*term.Term) (smt.Model, bool, error) {
	script, err := e.script(pool.Dialect, assertions, wanted)
	if err != nil {
		return nil, false, err
	}
	answer, err := func() (solver.Answer, error) {
		e.mutex.Unlock()
		defer e.mutex.Lock()
		return s.solve(ctx, pool, script)
	}()
	if err != nil || !answer.Satisfiable || len(wanted) == 0 {
		return nil, answer.Satisfiable, err
	}
	model, err := script.Model(e.Table, answer.Values)
	if err != nil {
		return nil, false, s.badModel(err)
	}
	return model, true, nil
}

// badModel is the error for a model that gives no real input. From z3 that is no bug, since its sets may be infinite.
func (s *session) badModel(cause error) error {
	if s.options.Use == Z3 {
		return fmt.Errorf("%w that can be used: %w", ErrNoAnswer, cause)
	}
	return fmt.Errorf("%w: %w", cause, ErrBug)
}

func (s *session) solve(ctx context.Context, pool *solver.Pool, script *smt.Script) (solver.Answer, error) {
	key := queryKey{pool, sha256.Sum256([]byte(script.Text + script.GetValue))}
	s.mutex.Lock()
	answer := s.answers[key]
	if answer == nil {
		answer = sync.OnceValues(func() (solver.Answer, error) {
			solved, err := pool.Solve(ctx, script)
			s.count(func(stats *Stats) { stats.Solved, stats.SolverTime = stats.Solved+1, stats.SolverTime+solved.Time })
			return solved, err
		})
		s.answers[key] = answer
	} else {
		s.stats.Repeated++
	}
	s.mutex.Unlock()
	return answer()
}
