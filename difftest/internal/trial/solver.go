package trial

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

// A case on which the solver runs out of time is counted and set aside. Past this, the run fails.
var toleratedTimeouts = tally.Tolerance{Count: 10, Percent: 1}

// TimeOuts is the name under which a target counts those cases.
const TimeOuts = "time-outs"

// Solver is a session's analyzer, with one cvc5.
type Solver struct {
	*symcc.Analyzer

	cases, timeouts atomic.Int64
}

// Close ends cvc5.
func (s *Solver) Close() error {
	s.Analyzer.Close()
	return nil
}

// Solver returns the analyzer, or an error if cvc5 is missing.
func (s *Session) Solver() (*Solver, error) {
	return Shared(s, "cvc5", func(lifetime context.Context) (*Solver, error) {
		path, err := cvc5.Find("")
		if err == nil {
			_, err = cvc5.Version(lifetime, path)
		}
		if err != nil {
			return nil, err
		}
		return &Solver{Analyzer: symcc.New(symcc.Options{Solver: path, Jobs: 1, Timeout: s.Setup.Timeout})}, nil
	})
}

// Tolerate discards a case whose outcome is a time-out of the solver's, unless there have been too many.
func (s *Solver) Tolerate(t *Trial, outcome error) error {
	var cases, timeouts int64
	timedOut := errors.Is(outcome, symcc.ErrNoAnswer)
	if t.Brief() {
		cases = s.cases.Add(1)
	}
	if t.Brief() && timedOut {
		timeouts = s.timeouts.Add(1)
	}
	switch {
	case !timedOut:
		return outcome
	case toleratedTimeouts.Exceeded(timeouts, cases):
		return fmt.Errorf("%d of %d cases had no answer, the last because %w", timeouts, cases, outcome)
	}
	t.Count(TimeOuts, 1)
	return ErrDiscarded
}
