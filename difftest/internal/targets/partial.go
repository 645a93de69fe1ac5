package targets

import (
	"errors"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "partial",
		Claim:      "partial evaluation reaches the model's decision, and folds exactly the policies that the model folds",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkPartial),
		EngineOnly: true,
	}, &trial.Target{
		Name:       "law-residuals",
		Claim:      "the engine's residuals parse, and on each completion give the policies' response and any decision that was reached",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkResidualLaw),
		Standalone: true,
	})
}

// partialStore makes the store when it is first needed, and so within the guard of a request.
func partialStore(c common.Conforming, listed []partial.Entity) func() (*partial.Entities, error) {
	return sync.OnceValues(func() (*partial.Entities, error) { return partial.NewEntities(c.Schema, listed...) })
}

func evaluatePartly(c common.Conforming, request engine.Request, known oracle.Knowledge, store func() (*partial.Entities, error)) (partial.Response, error) {
	entities, err := store()
	if err != nil {
		return partial.Response{}, err
	}
	shown := partial.Request{PrincipalType: request.Principal.Type, Action: request.Action, ResourceType: request.Resource.Type}
	if !known.HidePrincipal {
		shown.PrincipalID = &request.Principal.ID
	}
	if !known.HideResource {
		shown.ResourceID = &request.Resource.ID
	}
	if !known.HideContext {
		shown.Context = request.Context
	}
	return partial.Evaluate(c.Schema, c.Policies, entities, shown)
}

func checkPartial(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	known, listed := c.Hide()
	expected, err := model.Oracle.Partial(t.Context(), c.Data(), c.Policies, known)
	if err != nil {
		return err
	}
	t.Count("parts of entities", 3*len(listed))
	t.Count("parts of entities that are known", len(known.Attrs)+len(known.Tags)+len(known.Ancestors))
	for _, rows := range expected {
		t.Count("partial requests: "+rows[0][0], 1)
		for _, policy := range rows[1:] {
			t.Count("residuals: "+policy[1], 1)
		}
	}
	store := partialStore(c, listed)
	return sameRows(t, c, "residuals", expected, func(request engine.Request) (oracle.Rows, error) {
		response, err := evaluatePartly(c, request, known, store)
		return append(oracle.Rows{{common.PartialVerdict(response)}}, each.Of(response.Residuals, func(r partial.Residual) []string {
			return []string{r.Policy.ID, string(r.Outcome)}
		})...), err
	})
}

// checkResidualLaw hides parts of the first request, and completes it with those of each request that has the same types.
func checkResidualLaw(t *trial.Trial, c common.Conforming) error {
	known, listed := c.Hide()
	response, err := evaluatePartly(c, c.Loaded[0], known, partialStore(c, listed))
	whole := c.Case
	whole.Requests = completions(c.Requests, known)
	residual := whole
	if err == nil {
		text := syntax.PrintPolicies(each.Of(response.Residuals, func(r partial.Residual) *ast.Policy { return r.Policy }))
		residual.Policies = ast.PolicySet{}
		residual.Policies.Policies, err = syntax.ParsePolicies(&source.File{Name: "residuals", Text: text})
	}
	if err != nil {
		return &trial.Disagreement{Kind: trial.RefusesGood, Summary: "the engine gives no residuals that parse", Reference: "the law", Expected: "residuals", Actual: err.Error()}
	}
	expected, err := authorizeOn(t, whole)
	if err != nil {
		return err
	} else if expected.Refused {
		return trial.ErrDiscarded
	}
	actual, err := authorizeOn(t, residual)
	if err != nil {
		return err
	}
	countResponses(t, expected)
	t.Count("partial requests: "+common.PartialVerdict(response), 1)
	wrong := trial.Summarized("with the residuals", trial.SameAnswer("the law", withAnyKind(expected), withAnyKind(actual), trial.DescribeResponses))
	for i, r := range expected.Responses {
		missing := slices.ContainsFunc(response.Determining, func(id string) bool { return !slices.Contains(r.Determining, id) })
		if response.Decided && !r.Refused && (r.Allowed != bool(response.Decision) || missing) {
			wrong = errors.Join(wrong, &trial.Disagreement{
				Kind: trial.BreaksALaw, Summary: "a completion belies the partial decision: " + input.Request(whole.Requests[i]),
				Question: "the decision on " + input.Request(whole.Requests[i]), Answer: impl.Answer{Responses: []impl.Response{r}}.Canonical(),
				Reference: "partial evaluation", Expected: common.PartialVerdict(response), Actual: trial.DescribeResponse(r),
			})
		}
	}
	for _, d := range trial.Disagreements(wrong) {
		d.Request = 0 // a completion is none of the case's requests
	}
	return wrong
}

func completions(requests []ast.Request, known oracle.Knowledge) (completed []ast.Request) {
	for _, other := range requests {
		request := requests[0]
		if known.HidePrincipal && other.Principal.Type == request.Principal.Type {
			request.Principal = other.Principal
		}
		if known.HideResource && other.Resource.Type == request.Resource.Type {
			request.Resource = other.Resource
		}
		if known.HideContext && other.Action == request.Action {
			request.Context = other.Context
		}
		if !slices.Contains(completed, request) {
			completed = append(completed, request)
		}
	}
	return completed
}

// withAnyKind forgets the kinds of the errors, which a residual does not keep.
func withAnyKind(answer impl.Answer) impl.Answer {
	answer.Responses = each.Of(answer.Responses, func(r impl.Response) impl.Response {
		r.Errors = each.Of(r.Errors, func(e impl.PolicyError) impl.PolicyError {
			return impl.PolicyError{ID: e.ID, Failure: impl.Failure{AnyKind: true, Message: e.Message}}
		})
		return r
	})
	return answer
}
