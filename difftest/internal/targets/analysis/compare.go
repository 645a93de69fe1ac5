package analysis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/symcc"
)

// compare fails if any environment is undecided, so that the case is set aside.
func (a *analysis) compare() (symcc.Comparison, error) {
	comparison, err := a.analyzer.Compare(a.Context(), a.question, nil)
	for _, d := range comparison.Environments {
		a.Count("environments "+string(d.Verdict), 1)
		err = errors.Join(err, d.Reason)
	}
	return comparison, a.judge(err)
}

// soundComparison requires a verdict that admits what the model sees on each input.
func soundComparison(a *analysis) error {
	comparison, err := a.compare()
	if err != nil {
		return err
	}
	first, err := a.oracle.Authorize(a.Context(), a.data, a.question.Policies)
	if err != nil {
		return err
	}
	second, err := a.oracle.Authorize(a.Context(), a.data, a.question.Other)
	if err != nil {
		return err
	}
	for i, request := range a.data.Requests {
		at := slices.IndexFunc(comparison.Environments, func(d symcc.Difference) bool {
			return d.Principal == request.Principal.Type && d.Action == request.Action && d.Resource == request.Resource.Type
		})
		if at < 0 {
			return unsound("compare has no such environment", request)
		}
		verdict, seen := comparison.Environments[at].Verdict, map[bool]symcc.Verdict{true: symcc.Wider, false: symcc.Narrower}[second[i].Allowed]
		if first[i].Allowed != second[i].Allowed && verdict != seen && verdict != symcc.Mixed {
			return unsound("the second set is "+string(verdict), request)
		}
	}
	return nil
}

// completeComparison requires an example for each direction in a verdict, and for no other.
func completeComparison(a *analysis) error {
	comparison, err := a.compare()
	if err != nil {
		return err
	}
	reversed := a.question
	reversed.Policies, reversed.Other = a.question.Other, a.question.Policies
	for _, d := range comparison.Environments {
		if (d.Wider != nil) != (d.Verdict == symcc.Wider || d.Verdict == symcc.Mixed) || (d.Narrower != nil) != (d.Verdict == symcc.Narrower || d.Verdict == symcc.Mixed) {
			return &trial.Disagreement{
				Kind: "gives a verdict that its examples do not", Summary: "compare's verdict does not fit its examples", Reference: "the claim",
				Expected: fmt.Sprintf("wider: %t, narrower: %t", d.Wider != nil, d.Narrower != nil), Actual: string(d.Verdict),
			}
		}
		if d.Narrower != nil {
			err = a.confirm(d.Narrower.Example, symcc.Implies, a.question)
		}
		if err == nil && d.Wider != nil {
			err = a.confirm(d.Wider.Example, symcc.Implies, reversed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// completeSuite requires that each test for the first policy conforms, and has the model's answer without the schema.
func completeSuite(a *analysis) error {
	q, askable := questionFor(symcc.NeverMatches, a.question)
	if !askable {
		return nil
	}
	suite, err := a.analyzer.Tests(a.Context(), q)
	if err != nil {
		return a.judge(err)
	}
	a.Count("tests written", len(suite.Tests))
	for _, test := range suite.Tests {
		data := oracle.Data{Entities: test.Entities, Requests: []ast.Request{test.Request}}
		responses, err := a.oracle.Authorize(a.Context(), data, q.Policies)
		if err != nil {
			return err
		}
		const answer = "allowed: %t, by %q, with %d errors"
		expected := fmt.Sprintf(answer, responses[0].Allowed, responses[0].Determining, len(responses[0].Errors))
		actual := fmt.Sprintf(answer, test.Response.Decision == engine.Allow, test.Response.Determining, len(test.Response.Errors))
		if expected != actual {
			return &trial.Disagreement{
				Kind: "writes a wrong test", Summary: "a test does not have the model's answer", Reference: trial.TheModel, Expected: expected,
				Actual: actual + ", for\n" + cedarjson.PrintRequest(test.Request) + cedarjson.PrintEntities(test.Entities),
			}
		}
	}
	return nil
}
