package difftest

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

// A case on which the solver runs out of time is counted and set aside. Past both of these, the run fails.
const (
	toleratedTimeouts       = 10
	toleratedTimeoutPercent = 1
)

// solver is a session's analyzer, with one cvc5.
type solver struct {
	*symcc.Analyzer

	cases, timeouts atomic.Int64
}

func (s *solver) Close() error {
	s.Analyzer.Close()
	return nil
}

func (s *Session) solver() (*solver, error) {
	return shared(s, "cvc5", func(lifetime context.Context) (*solver, error) {
		path, err := cvc5.Find("")
		if err == nil {
			_, err = cvc5.Version(lifetime, path)
		}
		if err != nil {
			return nil, err
		}
		return &solver{Analyzer: symcc.New(symcc.Options{Solver: path, Jobs: 1, Timeout: s.setup.Timeout})}, nil
	})
}

// analysis is one case of a target that tests symcc.
type analysis struct {
	*trial

	analyzer *symcc.Analyzer
	oracle   *oracle.Oracle
	question symcc.Question
	data     oracle.Data // conforms, and lacks no entity
}

func analysisTarget(name, claim string, size gen.Size, check func(*analysis) error) *Target {
	return &Target{
		Name: name, Claim: claim, generate: gen.Pairs(size), engineOnly: true, needsSolver: true,
		prepare: func(s *Session) error {
			_, err := s.solver()
			return err
		},
		check: func(t *trial, c gen.Case) error {
			solver, err := t.solver()
			if err != nil {
				return err
			}
			a, err := t.analysisOf(c, solver.Analyzer)
			if err != nil {
				return err
			}
			return solver.tolerate(t, check(a))
		},
	}
}

// analysisOf restores or discards what the minimizer has broken of the premise.
func (t *trial) analysisOf(c gen.Case, analyzer *symcc.Analyzer) (*analysis, error) {
	if c.Schema == nil || !engine.Validate(c.Schema, c.Policies).Valid() || !engine.Validate(c.Schema, c.Other).Valid() || len(c.Schema.Environments()) == 0 {
		return nil, errDiscarded
	}
	model, err := t.model()
	if err != nil {
		return nil, err
	}
	a := &analysis{t, analyzer, model.Oracle, symcc.Question{Schema: c.Schema, Policies: c.Policies, Other: c.Other}, oracle.Data{Schema: c.Schema, Entities: c.Entities, Unchecked: true}}
	for _, request := range c.Requests {
		complete, err := a.question.Complete(symcc.Input{Request: request, Entities: a.data.Entities})
		if err != nil {
			return nil, errDiscarded
		}
		a.data.Entities, a.data.Requests = complete.Entities, append(a.data.Requests, request)
	}
	return a, nil
}

// tolerate sets a time-out aside, unless there are too many.
func (s *solver) tolerate(t *trial, outcome error) error {
	var cases, timeouts int64
	timedOut := errors.Is(outcome, symcc.ErrNoAnswer)
	if t.counts != nil {
		if cases = s.cases.Add(1); timedOut {
			timeouts = s.timeouts.Add(1)
		}
	}
	switch {
	case !timedOut:
		t.count("time-outs", 0)
		return outcome
	case timeouts > toleratedTimeouts && timeouts*100 > cases*toleratedTimeoutPercent:
		return fmt.Errorf("%d of %d cases had no answer, the last because %w", timeouts, cases, outcome)
	}
	t.count("time-outs", 1)
	return errDiscarded
}

// judge makes a finding of an error from symcc, unless it is one that symcc may give on a valid question.
func (a *analysis) judge(err error) error {
	switch {
	case err == nil || errors.Is(err, symcc.ErrNoAnswer) || a.ctx.Err() != nil:
		return err
	case errors.Is(err, symcc.ErrInexpressible):
		return &impl.Unsupported{What: "characters that the solver lacks"}
	case errors.Is(err, symcc.ErrInvalid): // a link that validates, but names an entity that cannot exist
		return errDiscarded
	}
	return &Disagreement{Kind: "fails to analyse", Summary: "symcc fails on a valid question", Reference: "the claim", Expected: "an answer", Actual: err.Error()}
}

// narrowed returns the question for a request's environment alone.
func narrowed(q symcc.Question, request ast.Request) symcc.Question {
	q.PrincipalType, q.Action, q.ResourceType = request.Principal.Type, request.Action, request.Resource.Type
	return q
}
