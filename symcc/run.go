package symcc

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/solver"
)

// session puts the queries of one question to the solvers, each text once.
type session struct {
	pool *solver.Pool

	mutex   sync.Mutex
	answers map[[2]string]func() (solver.Answer, error)
	stats   Stats
}

func (a *Analyzer) session(environments int) *session {
	return &session{pool: a.pool, answers: map[[2]string]func() (solver.Answer, error){}, stats: Stats{Environments: environments}}
}

func (s *session) count(change func(*Stats)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	change(&s.stats)
}

func (s *session) folded() { s.count(func(stats *Stats) { stats.Folded++ }) }

func (s *session) solve(ctx context.Context, script *smt.Script) (solver.Answer, error) {
	key := [2]string{script.Text, script.GetValue}
	s.mutex.Lock()
	answer := s.answers[key]
	if answer == nil {
		answer = sync.OnceValues(func() (solver.Answer, error) {
			solved, err := s.pool.Solve(ctx, script)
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

// first runs tasks 0 to n-1, jobs at a time, and returns what the lowest one returned that has a result or an error.
// So the outcome does not depend on which task is quickest. Later tasks are cancelled and waited for.
func first[T any](ctx context.Context, jobs, n int, task func(ctx context.Context, i int) (*T, error)) (*T, error) {
	type outcome struct {
		result *T
		err    error
		done   sync.WaitGroup
	}
	outcomes := make([]outcome, n)
	for i := range outcomes {
		outcomes[i].done.Add(1)
	}
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel()
	var next atomic.Int64
	for range min(jobs, n) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				o := &outcomes[i]
				if o.err = ctx.Err(); o.err == nil {
					o.result, o.err = guarded(func() (*T, error) { return task(ctx, i) })
				}
				if o.done.Done(); o.result != nil || o.err != nil {
					next.Store(int64(n)) // the earlier tasks have all begun
				}
			}
		})
	}
	for i := range outcomes {
		o := &outcomes[i]
		if o.done.Wait(); o.result != nil || o.err != nil {
			return o.result, o.err
		}
	}
	return nil, nil
}

// guarded turns a panic into an error, since no caller could recover one from a worker.
func guarded[T any](task func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v: %w", cause, ErrBug)
		}
	}()
	return task()
}
