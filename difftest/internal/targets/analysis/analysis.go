package analysis

import (
	"errors"
	"hash/crc32"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

// analysis is one case of a target that tests symcc.
type analysis struct {
	*trial.Trial

	analyzer *symcc.Analyzer
	oracle   *oracle.Oracle
	question symcc.Question
	data     oracle.Data // conforms, and lacks no entity unless the question allows that
}

// Each query has a time limit, but an analysis that asks for ever would have none.
const (
	timeoutsForAnalysis = 30
	minAnalysisLimit    = 5 * time.Minute
)

func analysisTarget(name, claim string, size gen.Size, check func(*analysis) error) *trial.Target {
	return &trial.Target{
		Name: name, Claim: claim, Generate: common.Mutated(gen.Pairs(size), 5, vary.Pinned), EngineOnly: true, NeedsSolver: true,
		Check: func(t *trial.Trial, c gen.Case) error {
			solver, err := t.Solver()
			if err != nil {
				return err
			}
			return t.Within(max(timeoutsForAnalysis*t.Setup.Timeout, minAnalysisLimit), func(t *trial.Trial) error {
				a, err := analysisOf(t, c, solver.Analyzer)
				if err != nil {
					return err
				}
				return solver.Tolerate(t, a.inEachMode(check))
			})
		},
	}
}

// inEachMode checks with absent entities in a quarter of a run's cases, and outside a run both with and without.
func (a *analysis) inEachMode(check func(*analysis) error) error {
	absent := a.withAbsentEntities()
	switch {
	case !a.Brief():
		if err := check(a); err != nil {
			return err
		}
	case a.pick("mode", 4) > 0:
		return check(a)
	}
	a.Count("with absent entities", 1)
	return check(absent)
}

// withAbsentEntities returns the case for stores that may lack entities, with about a third of its own left out.
func (a *analysis) withAbsentEntities() *analysis {
	absent := *a
	absent.question.AbsentEntities = true
	absent.data.Entities = slices.DeleteFunc(slices.Clone(a.data.Entities), func(entity ast.Entity) bool {
		return !entity.UID.IsAction() && crc32.ChecksumIEEE([]byte(entity.UID.String()))%3 == 0
	})
	return &absent
}

// pick returns a number below n that depends only on the case and on what it is for.
func (a *analysis) pick(purpose string, n int) int {
	text := purpose + syntax.PrintPolicies(a.question.Other.Policies)
	return int(trial.Mix(uint64(crc32.ChecksumIEEE([]byte(text)))) % uint64(n))
}

// analysisOf restores or discards what the minimizer has broken of the premise.
func analysisOf(t *trial.Trial, c gen.Case, analyzer *symcc.Analyzer) (*analysis, error) {
	if c.Schema == nil || !engine.Validate(c.Schema, c.Policies).Valid() || !engine.Validate(c.Schema, c.Other).Valid() || len(c.Schema.Environments()) == 0 {
		return nil, trial.ErrDiscarded
	}
	model, err := t.Model()
	if err != nil {
		return nil, err
	}
	a := &analysis{
		Trial: t, analyzer: analyzer, oracle: model.Oracle,
		question: symcc.Question{Schema: c.Schema, Policies: c.Policies, Other: c.Other, LinksAreKnown: [2]bool{true, true}},
		data:     oracle.Data{Schema: c.Schema, Entities: c.Entities, Unchecked: true},
	}
	for _, request := range c.Requests {
		complete, err := a.question.Complete(symcc.Input{Request: request, Entities: a.data.Entities})
		if err != nil {
			return nil, a.judgeCompletion(request, err)
		}
		a.data.Entities, a.data.Requests = complete.Entities, append(a.data.Requests, request)
	}
	return a, nil
}

// judgeCompletion makes a finding of an error of Question.Complete, unless the model too finds the input bad.
func (a *analysis) judgeCompletion(request ast.Request, failure error) error {
	data := a.data
	data.Requests = []ast.Request{request}
	conformance, err := a.oracle.Conform(a.Context(), data)
	if err != nil {
		return common.DiscardRefused(err)
	} else if !conformance.Entities || !conformance.Requests[0] {
		return trial.ErrDiscarded
	}
	return &trial.Disagreement{
		Kind: "fails to complete an input", Summary: "symcc refuses an input that conforms", Reference: trial.TheModel,
		Expected: "it conforms", Actual: failure.Error(),
	}
}

// judge makes a finding of an error from symcc, unless it is one that symcc may give on a valid question.
func (a *analysis) judge(err error) error {
	switch {
	case err == nil || errors.Is(err, symcc.ErrNoAnswer) || errors.Is(err, symcc.ErrSolver) || a.Context().Err() != nil:
		return err
	case errors.Is(err, symcc.ErrInexpressible):
		return &impl.Unsupported{What: "characters that the solver lacks"}
	case errors.Is(err, symcc.ErrInvalid): // a link that validates, but names an entity that cannot exist
		return trial.ErrDiscarded
	}
	return &trial.Disagreement{Kind: "fails to analyse", Summary: "symcc fails on a valid question", Reference: "the claim", Expected: "an answer", Actual: err.Error()}
}

// narrowed returns the question for a request's environment alone.
func narrowed(q symcc.Question, request ast.Request) symcc.Question {
	q.PrincipalType, q.Action, q.ResourceType = request.Principal.Type, request.Action, request.Resource.Type
	return q
}
