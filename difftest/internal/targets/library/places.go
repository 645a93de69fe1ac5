package library

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(common.OfEngine("places", "each part of a policy has the span that spells it, and each error of evaluation or validation has a place in its policy",
		gen.Spellings(), checkPlaces))
}

func checkPlaces(c gen.Case) error {
	policies, err := common.ParseRaw(c)
	if err != nil {
		return err
	}
	for _, policy := range policies {
		if err := checkSpans(policy); err != nil {
			return common.WithText(c.Raw.Text, err)
		}
	}
	set := ast.PolicySet{Policies: policies}
	return common.WithText(c.Raw.Text, cmp.Or(checkErrorPlaces(c, set), checkDiagnosticPlaces(c, set)))
}

func checkSpans(policy *ast.Policy) error {
	cutOut := func(at source.Span) string { return policy.File.Text[at.Start:at.End] }
	again, err := syntax.ParsePolicies(common.Document(cutOut(policy.Span)))
	if err != nil || len(again) != 1 || !strings.HasSuffix(cutOut(policy.Span), ";") {
		return common.Broken("misplaces a policy", policy.ID, cutOut(policy.Span))
	}
	scopes := "permit(" + cutOut(policy.Principal.Span) + "," + cutOut(policy.Action.Span) + "," + cutOut(policy.Resource.Span) + ");"
	head := &ast.Policy{ID: "policy0", Principal: policy.Principal, Action: policy.Action, Resource: policy.Resource}
	again, err = syntax.ParsePolicies(common.Document(scopes))
	if err := common.SameTrees(scopes, []*ast.Policy{head}, again, err); err != nil {
		return err
	}
	for _, condition := range policy.Conditions {
		for e := range condition.Body.All() {
			const longest = 400 // or a chain would cost its length squared
			if text := cutOut(e.Span); len(text) <= longest {
				read, err := syntax.ParseExpr(common.Document(text))
				if err != nil || !common.SameExpr(e, read) {
					return common.Broken("misplaces an expression", syntax.PrintExpr(e), text)
				}
			}
		}
	}
	return nil
}

func policyNamed(set ast.PolicySet, id string) *ast.Policy {
	return set.Policies[slices.IndexFunc(set.Policies, func(p *ast.Policy) bool { return p.ID == id })]
}

// checkErrorPlaces checks that the part at which a policy is said to fail does fail so, when it is evaluated alone.
func checkErrorPlaces(c gen.Case, set ast.PolicySet) error {
	policies, policiesErr := engine.NewPolicySet(set)
	entities, entitiesErr := engine.NewEntities(c.Entities, c.Schema)
	if policiesErr != nil || entitiesErr != nil {
		return nil
	}
	for _, policy := range set.Policies {
		for _, annotation := range policy.Annotations {
			text, found := policies.Annotation(policy.ID, annotation.Key)
			_, foundOther := policies.Annotation(policy.ID, annotation.Key+"?")
			if !found || foundOther || text != annotation.Value {
				return common.Broken("loses an annotation", annotation.Value, text)
			}
		}
	}
	for _, declared := range c.Requests {
		request, err := engine.NewRequest(declared)
		if err != nil {
			continue
		}
		for _, failure := range policies.Authorize(entities, request).Errors {
			if err := failsThere(policyNamed(set, failure.PolicyID), failure.Err, entities, request); err != nil {
				return err
			}
		}
	}
	return nil
}

func failsThere(policy *ast.Policy, failure *engine.EvalError, entities *engine.Entities, request engine.Request) error {
	if failure.File != policy.File || failure.Span.Start < policy.Span.Start || failure.Span.End > policy.Span.End {
		return common.Broken("misplaces an error", "a place in "+policy.ID, failure)
	}
	if failure.Kind == engine.TypeError || failure.Kind == engine.MissingEntity { // the place is an operand, which has a value
		return nil
	}
	part, err := syntax.ParseExpr(common.Document(policy.File.Text[failure.Span.Start:failure.Span.End]))
	if err == nil {
		_, err = engine.Evaluate(part, entities, request)
	}
	if alone, failed := err.(*engine.EvalError); !failed || alone.Kind != failure.Kind || alone.Message != failure.Message { //nolint:errorlint // Evaluate wraps nothing
		return common.Broken("misplaces an error", err, failure)
	}
	return nil
}

func checkDiagnosticPlaces(c gen.Case, set ast.PolicySet) error {
	if c.Schema == nil {
		return nil
	}
	found := engine.Validate(c.Schema, set)
	if found.Valid() != (found.Err() == nil) {
		return common.Broken(trial.BreaksALaw, "an error just if the policies are not valid", found.Err())
	}
	for _, d := range slices.Concat(found.Errors, found.Warnings) {
		if err := common.IsLocated(d); err != nil {
			return err
		} else if d.PolicyID == "" {
			continue
		}
		if within := policyNamed(set, d.PolicyID).Span; d.Fault.Span.Start < within.Start || d.Fault.Span.End > within.End {
			return common.Broken("misplaces an error", "a place in "+d.PolicyID, d)
		}
	}
	return nil
}
