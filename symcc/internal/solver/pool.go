// Package solver keeps solver processes alive and puts queries to them.
package solver

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
)

// ErrNoAnswer is a solver that said unknown or ran out of time.
var ErrNoAnswer = errors.New("the solver gave no answer")

// ErrFailed is a solver that could not be started, stopped, or wrote what is not SMT-LIB.
// A solver that refuses a script with an error is not one: the script is then at fault.
var ErrFailed = errors.New("the solver failed")

// Answer is a solver's verdict on a script.
type Answer struct {
	Satisfiable bool
	Values      smt.Expr      // the reply to the script's GetValue, if it is satisfiable
	Time        time.Duration // spent waiting for the solver
}

// Pool runs up to a number of solvers, each started when it is first needed. It is safe for concurrent use.
type Pool struct {
	Dialect smt.Dialect

	path    string
	timeout time.Duration
	turns   chan struct{}

	mutex  sync.Mutex
	idle   []*process
	closed bool
}

// NewPool makes a pool of the program at path, which gives each query the timeout.
func NewPool(dialect smt.Dialect, path string, size int, timeout time.Duration) *Pool {
	return &Pool{Dialect: dialect, path: path, timeout: timeout, turns: make(chan struct{}, size)}
}

// Solve waits for a free solver and runs the script. A solver that fails in any way is ended before Solve returns.
func (p *Pool) Solve(ctx context.Context, script *smt.Script) (Answer, error) {
	select {
	case p.turns <- struct{}{}:
		defer func() { <-p.turns }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	began := time.Now()
	solver, err := p.take()
	if err != nil {
		return Answer{}, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, p.timeout, fmt.Errorf("%w within %v", ErrNoAnswer, p.timeout))
	defer cancel()
	spare := context.AfterFunc(ctx, solver.kill)
	answer, err := solver.solve(script)
	answer.Time = time.Since(began)
	switch {
	case !spare():
		solver.end()
		return Answer{Time: answer.Time}, context.Cause(ctx)
	case err != nil:
		solver.end()
		return Answer{Time: answer.Time}, solver.explain(err)
	}
	p.release(solver)
	return answer, nil
}

func (p *Pool) take() (*process, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.closed {
		return nil, errors.New("the solvers have been closed")
	}
	if last := len(p.idle) - 1; last >= 0 {
		solver := p.idle[last]
		p.idle = p.idle[:last]
		return solver, nil
	}
	return start(p.path, arguments[p.Dialect])
}

func (p *Pool) release(solver *process) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.closed || solver.queries >= queriesPerProcess {
		solver.end()
	} else {
		p.idle = append(p.idle, solver)
	}
}

// Close ends the idle solvers now, and each busy one when its query is over.
func (p *Pool) Close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, solver := range p.idle {
		solver.end()
	}
	p.idle, p.closed = nil, true
}
