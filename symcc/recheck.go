package symcc

import (
	"context"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/value"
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

	// If these name the environment, the list of environments must be the one that the analysis had.
	Principal, Resource string
	Action              value.EntityUID
}

// environmentsOf returns the environments that the queries are about, and false if some query does not say.
func environmentsOf(queries []Query) (keys []environmentKey, named bool) {
	for _, query := range queries {
		if query.Principal == "" {
			return nil, false
		}
		keys = append(keys, environmentKey{query.Principal, query.Action, query.Resource})
	}
	return keys, true
}

// sameEnvironments fails unless the queries are about just the environments that the analysis listed.
func sameEnvironments(queries []Query, listed []environmentKey) error {
	found, named := environmentsOf(queries)
	if !named {
		return nil
	}
	const inAnalysis, inRecheck = 1, 2
	where := map[environmentKey]int{}
	for _, key := range listed {
		where[key] |= inAnalysis
	}
	for _, key := range found {
		where[key] |= inRecheck
	}
	for _, key := range slices.Concat(found, listed) {
		switch where[key] {
		case inRecheck:
			return fmt.Errorf("the recheck finds that the analysis left out %s: %w", key, ErrBug)
		case inAnalysis:
			return fmt.Errorf("the recheck has no query for %s: %w", key, ErrBug)
		}
	}
	return nil
}

// queries returns the rechecker's queries, which must be about the listed environments.
func (s *session) queries(ctx context.Context, property Property, q Question, listed []environmentKey) ([]Query, error) {
	queries, err := s.options.Rechecker.Queries(ctx, property, q)
	if err != nil {
		return nil, fmt.Errorf("cannot recheck: %w", err)
	}
	return queries, sameEnvironments(queries, listed)
}

// recheck confirms a property that has been found to hold in the listed environments. The question must be a snapshot.
// The result is false with no error if there is no rechecker.
func (s *session) recheck(ctx context.Context, property Property, q Question, listed []environmentKey) (bool, error) {
	if s.options.Rechecker == nil {
		return false, nil
	}
	queries, err := s.queries(ctx, property, q, listed)
	if err != nil {
		return false, err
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
