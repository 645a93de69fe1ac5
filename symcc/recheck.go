package symcc

import (
	"context"
	"fmt"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
)

// Rechecker is a second compiler, whose queries confirm that a property holds. It must be safe for concurrent use.
type Rechecker interface {
	// Queries returns a query for each request environment of the question. The property holds if none is satisfiable.
	Queries(ctx context.Context, property Property, q Question) ([]Query, error)
}

// Query is one query of a [Rechecker]. It always goes to cvc5.
type Query struct {
	Environment string // in words, for messages
	Script      string // SMT-LIB that sets its own logic, and ends in its only (check-sat) and a newline
}

// recheck confirms a property that has been found to hold. It is false with no error if there is no rechecker.
func (s *session) recheck(ctx context.Context, property Property, q Question) (bool, error) {
	if s.options.Rechecker == nil {
		return false, nil
	}
	queries, err := s.options.Rechecker.Queries(ctx, property, q)
	if err != nil {
		return false, fmt.Errorf("cannot recheck: %w", err)
	}
	if len(queries) == 0 {
		return false, fmt.Errorf("the recheck has no query: %w", ErrBug)
	}
	progress := s.track(len(queries), "environments rechecked")
	defer progress.stop()
	err = each(ctx, s.options.Jobs, len(queries), func(ctx context.Context, i int) error {
		defer progress.step()
		answer, err := s.solve(ctx, s.cvc5, &smt.Script{Text: queries[i].Script})
		switch {
		case err != nil:
			return fmt.Errorf("the recheck does not confirm %s for %s: %w", property, queries[i].Environment, err)
		case answer.Satisfiable:
			return fmt.Errorf("%s was found to hold, but the recheck refutes it for %s: %w", property, queries[i].Environment, ErrBug)
		}
		return nil
	})
	return err == nil, err
}
