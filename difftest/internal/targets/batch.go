package targets

import (
	"errors"
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "batch",
		Claim:    "each request of a batch has the model's response, and ignoring the context denies none that some context allows",
		Family:   evaluation,
		Generate: nearRequests(),
		Check:    checkBatch,
		Needs:    impl.BatchRequests,
		Weight:   2,
	})
}

// nearRequests draws cases with no schema and three requests at most. In most, the contexts differ in one place alone.
func nearRequests() *rapid.Generator[gen.Case] {
	return rapid.Map(common.Varied(gen.Authorize()), func(c gen.Case) gen.Case {
		c = shrink.WithoutSchema(c)
		all := c.Requests
		c.Requests = slices.Clone(all[:min(len(all), 3)])
		places := partsOfData(all[0].Context)
		choices := common.ChoicesOf(input.Request(all[0]))
		if len(places) == 0 || choices.IntN(4) == 0 {
			return c
		}
		place := common.OneOf(choices, places...)
		others := valuesLike(place, c.Policies, all)
		for i := 1; i < len(c.Requests); i++ {
			c.Requests[i].Context = replaced(all[0].Context, place, common.OneOf(choices, others...))
		}
		return c
	})
}

// partsOfData lists the values within a record, at any depth.
func partsOfData(data *ast.Expr) (parts []*ast.Expr) {
	if data == nil || data.Op != ast.OpRecord && data.Op != ast.OpSet {
		return nil
	}
	for _, part := range data.Args {
		parts = append(append(parts, part), partsOfData(part)...)
	}
	return parts
}

// valuesLike lists the values of a place's kind that the contexts have, or that the policies may compare it with.
func valuesLike(place *ast.Expr, policies ast.PolicySet, requests []ast.Request) (like []*ast.Expr) {
	for _, request := range requests {
		like = append(like, partsOfData(request.Context)...)
	}
	for _, policy := range policies.Policies {
		for _, condition := range policy.Conditions {
			for e := range condition.Body.All() {
				if e.Op == ast.OpLiteral {
					like = append(like, e)
				}
			}
		}
	}
	return slices.DeleteFunc(like, func(e *ast.Expr) bool {
		return e.Op != place.Op || e.Name != place.Name || e.Value.Kind() != place.Value.Kind()
	})
}

func replaced(data, place, by *ast.Expr) *ast.Expr {
	if data == place {
		return by
	}
	return data.WithArgs(each.Of(data.Args, func(part *ast.Expr) *ast.Expr { return replaced(part, place, by) })...)
}

// batchOf mixes the parts of a case's requests in every way.
func batchOf(c gen.Case) impl.Batch {
	b := impl.Batch{Case: shrink.WithoutSchema(c)}
	add := func(uids *[]value.EntityUID, uid value.EntityUID, most int) {
		if !slices.Contains(*uids, uid) && len(*uids) < most {
			*uids = append(*uids, uid)
		}
	}
	for _, r := range c.Requests {
		add(&b.Principals, r.Principal, 2)
		add(&b.Actions, r.Action, 2)
		add(&b.Resources, r.Resource, 2)
		if !slices.ContainsFunc(b.Contexts, func(e *ast.Expr) bool { return common.SameExpr(e, r.Context) }) {
			b.Contexts = append(b.Contexts, r.Context)
		}
	}
	return b
}

func checkBatch(t *trial.Trial, c gen.Case) error {
	if len(c.Requests) == 0 {
		return trial.ErrDiscarded
	}
	b := batchOf(c)
	b.Requests = b.Expanded()
	expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Batch(t.Context(), b) })
	if err != nil {
		return err
	} else if expected.Refused || slices.ContainsFunc(expected.Responses, func(r impl.Response) bool { return r.Refused }) {
		return trial.ErrDiscarded
	}
	countResponses(t, expected)
	wrong := trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses)
	if actual.Refused {
		return wrong
	}
	for _, d := range trial.Disagreements(wrong) {
		if err := blameBatch(t, b, d, actual); err != nil {
			return errors.Join(wrong, err)
		}
	}
	return errors.Join(wrong, checkIgnoring(t, b, expected))
}

// blameBatch gives a wrong answer a kind of its own, unless the request gets that answer by itself too.
func blameBatch(t *trial.Trial, b impl.Batch, d *trial.Disagreement, actual impl.Answer) error {
	at := d.Request - 1
	d.Summary, d.Request = d.Summary+" to "+describeWithContext(b.Requests[at]), 0 // it is none of the case's requests
	b.Requests = b.Requests[at : at+1]
	alone, err := authorizeOn(t, b.Case)
	if err == nil && alone.Canonical() != (impl.Answer{Responses: actual.Responses[at : at+1]}).Canonical() {
		d.Kind = "gives a wrong answer in a batch"
	}
	return err
}

func describeWithContext(r ast.Request) string {
	if r.Context == nil {
		return input.Request(r)
	}
	return fmt.Sprintf("%s, %s, %s with %.200s", r.Principal, r.Action, r.Resource, syntax.PrintExpr(r.Context))
}

// checkIgnoring lets a batch allow too much, as its purpose is to find what might be allowed.
func checkIgnoring(t *trial.Trial, b impl.Batch, expected impl.Answer) error {
	subject, err := t.Subject()
	if err != nil || t.Lacks(impl.BatchIgnoring) {
		return err
	}
	ignoring := b
	ignoring.Contexts, ignoring.IgnoreContext = nil, true
	actual, err := subject.Batch(t.Context(), ignoring)
	if err != nil || actual.Refused {
		return errors.Join(err, trial.SameAnswer(theClaim, impl.Answer{}, actual, trial.DescribeResponses))
	}
	var wrong []error
	for i, r := range expected.Responses {
		if given := actual.Responses[i/len(b.Contexts)]; r.Allowed && !given.Allowed {
			request := describeWithContext(b.Requests[i])
			wrong = append(wrong, differs("denies, ignoring the context, what a context allows", request, "deny", "ALLOW of "+request, trial.DescribeResponse(given)))
		}
	}
	return errors.Join(wrong...)
}
