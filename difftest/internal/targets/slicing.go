package targets

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "slicing",
		Claim:    "responses from many policies and links are the model's, whole, sliced and indexed, also as some are removed and put back",
		Family:   evaluation,
		Generate: gen.Slicing(),
		Check:    checkSlicing,
	})
}

func checkSlicing(t *trial.Trial, c gen.Case) error {
	c = shrink.WithoutSchema(c) // a case that is lent may have one, by which an edit would check the requests
	whole, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) {
		return i.Authorize(t.Context(), c, impl.Form{UncheckedRequests: true})
	})
	if err != nil {
		return err
	}
	countResponses(t, whole)
	if err := trial.SameAnswer(trial.TheModel, whole, actual, trial.DescribeResponses); err != nil || whole.Refused {
		return err
	}
	for _, selection := range []oracle.Selection{oracle.BySlice, oracle.ByIndex} {
		selected, err := askThrough(t, selection, c)
		if err != nil {
			return err
		}
		if err := trial.SameAnswer(trial.TheModel+"'s "+string(selection), selected, actual, trial.DescribeResponses); err != nil {
			return err
		}
	}
	kept, removed := halve(c.Policies)
	removals, additions := stepsFor(removed)
	if slices.ContainsFunc(slices.Concat(removals, additions), func(step impl.Step) bool { return t.Lacks(step.Part()) }) || len(removals) == 0 {
		return nil
	}
	rest := c
	rest.Policies = kept
	part, err := askThrough(t, oracle.ByIndex, rest)
	if err != nil {
		return err
	}
	// One policy set serves throughout, so that whatever it remembers of earlier requests is put to the test.
	return checkStages(t, []stage{
		{name: "as loaded", expected: whole, content: c},
		{name: "with every other policy and link removed", steps: removals, expected: part, content: rest},
		{name: "with every other policy and link removed and put back", steps: additions, expected: whole, content: c},
	})
}

// stepsFor returns the steps that take static policies and links out of a set, and those that put them back.
func stepsFor(set ast.PolicySet) (removals, additions []impl.Step) {
	for _, policy := range set.Policies {
		removals = append(removals, impl.Step{Kind: impl.StepRemove, ID: policy.ID})
		additions = append(additions, impl.Step{Kind: impl.StepAdd, Policies: ast.PolicySet{Policies: []*ast.Policy{policy}}})
	}
	for _, link := range set.Links {
		removals = append(removals, impl.Step{Kind: impl.StepUnlink, ID: link.ID})
		additions = append(additions, impl.Step{Kind: impl.StepLink, Policies: ast.PolicySet{Links: []ast.Link{link}}})
	}
	return removals, additions
}

// askThrough has the model respond from only the policies that a selection leaves for each request.
func askThrough(t *trial.Trial, selection oracle.Selection, c gen.Case) (impl.Answer, error) {
	model, err := t.Model()
	if err != nil {
		return impl.Answer{}, err
	}
	selecting := impl.NewModel(model.Oracle.Selecting(selection))
	return selecting.Authorize(t.Context(), c, impl.Form{UncheckedRequests: true})
}

// halve takes every other link and static policy out of a set.
func halve(set ast.PolicySet) (kept, removed ast.PolicySet) {
	for i, policy := range set.Policies {
		if i%2 == 0 && !policy.IsTemplate() {
			removed.Policies = append(removed.Policies, policy)
		} else {
			kept.Policies = append(kept.Policies, policy)
		}
	}
	for i, link := range set.Links {
		if i%2 == 0 {
			removed.Links = append(removed.Links, link)
		} else {
			kept.Links = append(kept.Links, link)
		}
	}
	return kept, removed
}
