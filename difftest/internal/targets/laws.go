package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:           "law-order",
		Claim:          "reversing the policies and giving each twice changes no response",
		Family:         laws,
		Generate:       gen.Authorize(),
		Check:          checkOrder,
		Standalone:     true,
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "law-link",
		Claim:          "a linked template is the policy with the link's entities in its slots",
		Family:         laws,
		Generate:       gen.Slicing(),
		Check:          checkLink,
		Standalone:     true,
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "law-forbid",
		Claim:          "one more forbid allows no request that was denied",
		Family:         laws,
		Generate:       gen.Authorize(),
		Check:          checkForbid,
		Standalone:     true,
		SchemaOptional: true,
	})
}

// authorizeBoth returns the implementation's answers with two policy sets. A law says nothing if the first is refused.
func authorizeBoth(t *trial.Trial, c gen.Case, first, second ast.PolicySet) (before, after impl.Answer, err error) {
	subject, err := t.Subject()
	if err != nil {
		return before, after, err
	}
	c.Policies = first
	if before, err = subject.Authorize(t.Context(), c, impl.Form{}); err != nil {
		return before, after, err
	} else if before.Refused {
		return before, after, trial.ErrDiscarded
	}
	countResponses(t, before)
	c.Policies = second
	after, err = subject.Authorize(t.Context(), c, impl.Form{})
	return before, after, err
}

func checkOrder(t *trial.Trial, c gen.Case) error {
	const copyMark = " (copy)"
	shuffled := ast.PolicySet{Policies: slices.Clone(c.Policies.Policies), Links: slices.Clone(c.Policies.Links)}
	for _, policy := range c.Policies.Policies {
		copied := *policy
		copied.ID += copyMark
		shuffled.Policies = append(shuffled.Policies, &copied)
	}
	for _, link := range c.Policies.Links {
		link.ID += copyMark
		shuffled.Links = append(shuffled.Links, link)
	}
	slices.Reverse(shuffled.Policies)
	slices.Reverse(shuffled.Links)
	expected, actual, err := authorizeBoth(t, c, c.Policies, shuffled)
	if err != nil {
		return err
	}
	for i, r := range expected.Responses {
		for _, id := range r.Determining {
			r.Determining = append(r.Determining, id+copyMark)
		}
		for _, e := range r.Errors {
			r.Errors = append(r.Errors, impl.PolicyError{ID: e.ID + copyMark, Failure: e.Failure})
		}
		slices.Sort(r.Determining)
		slices.SortFunc(r.Errors, func(a, b impl.PolicyError) int { return strings.Compare(a.ID, b.ID) })
		expected.Responses[i] = r
	}
	return trial.Summarized("with the policies reversed and doubled", trial.SameAnswer("the law", expected, actual, trial.DescribeResponses))
}

// checkLink makes a template of each policy whose scope names an entity, so it does not rest on the engine's linking.
func checkLink(t *trial.Trial, c gen.Case) error {
	var plain, linked ast.PolicySet
	for _, policy := range c.Policies.Policies {
		if policy.IsTemplate() {
			continue
		}
		plain.Policies = append(plain.Policies, policy)
		template := *policy
		link := ast.Link{ID: policy.ID, TemplateID: policy.ID + " (template)", Principal: openSlot(&template.Principal), Resource: openSlot(&template.Resource)}
		if template.IsTemplate() {
			template.ID, linked.Links = link.TemplateID, append(linked.Links, link)
		}
		linked.Policies = append(linked.Policies, &template)
	}
	if len(linked.Links) == 0 {
		return trial.ErrDiscarded
	}
	expected, actual, err := authorizeBoth(t, c, plain, linked)
	if err != nil {
		return err
	}
	return trial.Summarized("with the scopes' entities given by links", trial.SameAnswer("the law", expected, actual, trial.DescribeResponses))
}

// openSlot puts a slot in place of a scope's entity, and returns that entity, or nil if it has none.
func openSlot(scope *ast.Scope) *value.EntityUID {
	if scope.Op == ast.ScopeAny {
		return nil
	}
	entity := scope.Entity
	scope.Slot, scope.Entity = true, value.EntityUID{}
	return &entity
}

// checkForbid takes the first static policy, as a forbid, for the one more.
func checkForbid(t *trial.Trial, c gen.Case) error {
	at := slices.IndexFunc(c.Policies.Policies, func(p *ast.Policy) bool { return !p.IsTemplate() })
	if at < 0 {
		return trial.ErrDiscarded
	}
	forbid := *c.Policies.Policies[at]
	forbid.Effect = ast.Forbid
	fewer, more := c.Policies, c.Policies
	fewer.Policies = slices.Delete(slices.Clone(fewer.Policies), at, at+1)
	more.Policies = append(slices.Clone(fewer.Policies), &forbid)
	before, after, err := authorizeBoth(t, c, fewer, more)
	if err != nil {
		return err
	} else if after.Refused {
		return trial.ErrDiscarded
	}
	var wrong []error
	for i, r := range after.Responses {
		if r.Allowed && !before.Responses[i].Allowed {
			wrong = append(wrong, &trial.Disagreement{
				Question: fmt.Sprint("request ", i+1), Answer: "allow", Request: i + 1, WrongAllow: true,
				Kind: trial.BreaksALaw, Summary: "`" + forbid.ID + "`, added as a forbid, allows " + input.Request(c.Requests[i]),
				Reference: "the implementation without it", Expected: trial.DescribeResponse(before.Responses[i]), Actual: trial.DescribeResponse(r),
			})
		}
	}
	return errors.Join(wrong...)
}
