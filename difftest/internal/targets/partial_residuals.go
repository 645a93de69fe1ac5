package targets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func unknownsOf(p impl.Partial) []string {
	unknowns := each.Of(p.HideAttributes, func(name string) string { return fmt.Sprintf("context[%q]", name) })
	for i, hidden := range []bool{p.HidePrincipal, p.HideAction, p.HideResource, p.HideContext} {
		if hidden {
			unknowns = append(unknowns, []string{"principal", "action", "resource", "context"}[i])
		}
	}
	return unknowns
}

// outcomes says by id which policies are "true" and which meet an "error". The rest are false.
type outcomes map[string]string

// outcomesOf asks the model about each of a case's requests. It makes permits of the policies, so that none hides another.
func outcomesOf(t *trial.Trial, c gen.Case, policies []*ast.Policy) ([]outcomes, error) {
	model, err := t.Model()
	if err != nil {
		return nil, err
	}
	c.Policies = ast.PolicySet{Policies: each.Of(policies, func(policy *ast.Policy) *ast.Policy {
		permit := *policy
		permit.Effect = ast.Permit
		return &permit
	})}
	answer, err := model.Authorize(t.Context(), c, impl.Form{UncheckedRequests: true})
	if err != nil {
		return nil, err
	} else if answer.Refused || slices.ContainsFunc(answer.Responses, func(r impl.Response) bool { return r.Refused }) {
		return nil, trial.ErrDiscarded
	}
	return each.Of(answer.Responses, func(r impl.Response) outcomes {
		byID := outcomes{}
		for _, id := range r.Determining {
			byID[id] = "true"
		}
		for _, e := range r.Errors {
			byID[e.ID] = "error"
		}
		return byID
	}), nil
}

// readResiduals requires each residual to be of one of the policies, with its effect. One that is false may be left out.
func readResiduals(policies []*ast.Policy, given impl.Residuals) (residuals []*ast.Policy, _ error) {
	for i, document := range given.Policies {
		residual, err := document.Read()
		if text := document.Text + string(document.JSON); err != nil {
			return nil, differs("gives a residual that cannot be read", document.ID, impl.Fingerprint(text), "a policy", err.Error()+"\nin "+text)
		}
		isOf := func(policy *ast.Policy) bool { return policy.ID == residual.ID && policy.Effect == residual.Effect }
		if !slices.ContainsFunc(policies, isOf) || residual.IsTemplate() || i > 0 && given.Policies[i-1].ID == residual.ID {
			return nil, differs("gives a residual of no policy", residual.ID, "", "one for each policy at most, with its id and effect", syntax.PrintPolicy(residual))
		}
		residuals = append(residuals, residual)
	}
	return residuals, nil
}

// sameOutcomes lets an untyped residual be false where its policy meets an error, and the reverse. No decision turns on that.
func sameOutcomes(p impl.Partial, policies, residuals []*ast.Policy, expected, actual outcomes) error {
	var wrong []error
	for _, policy := range policies {
		want, got := cmp.Or(expected[policy.ID], "false"), cmp.Or(actual[policy.ID], "false")
		if want == got || p.Schema == nil && want != "true" && got != "true" {
			continue
		}
		text := "no residual"
		if at := slices.IndexFunc(residuals, func(r *ast.Policy) bool { return r.ID == policy.ID }); at >= 0 {
			text = syntax.PrintPolicy(residuals[at])
		}
		wrong = append(wrong, &trial.Disagreement{
			Kind: "gives a wrong residual", Summary: fmt.Sprintf("the residual of %q differs from it", policy.ID), Reference: trial.TheModel,
			Expected: want, Actual: got + ", by " + text, Question: policy.ID, Answer: got,
			WrongAllow: isAllowed(policies, actual) && !isAllowed(policies, expected),
		})
	}
	return errors.Join(wrong...)
}

func satisfied(policies []*ast.Policy, effect ast.Effect, by outcomes) (ids []string) {
	for _, policy := range policies {
		if policy.Effect == effect && by[policy.ID] == "true" {
			ids = append(ids, policy.ID)
		}
	}
	return ids
}

func isAllowed(policies []*ast.Policy, by outcomes) bool {
	return len(satisfied(policies, ast.Permit, by)) > 0 && len(satisfied(policies, ast.Forbid, by)) == 0
}

func decisionHolds(policies []*ast.Policy, expected outcomes, given impl.Residuals) error {
	decision, determining := "deny", satisfied(policies, ast.Forbid, expected)
	if isAllowed(policies, expected) {
		decision, determining = "allow", satisfied(policies, ast.Permit, expected)
	}
	if given.Decision == impl.Undecided || given.Decision == decision && onlyIn(given.Determining, determining) == "" {
		return nil
	}
	actual := fmt.Sprintf("%s by %q", strings.ToUpper(given.Decision), given.Determining)
	return &trial.Disagreement{
		Kind: "reaches a wrong partial decision", Summary: "a completion belies the partial decision", Reference: trial.TheModel,
		Expected: fmt.Sprintf("%s by %q", strings.ToUpper(decision), determining), Actual: actual, Question: "the decision", Answer: actual,
		WrongAllow: given.Decision == "allow" && decision == "deny",
	}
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
