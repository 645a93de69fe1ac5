package targets

import (
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "slicing",
		Claim:    "responses from many policies and links are the model's, whole, sliced and indexed, also as some are removed and put back",
		Generate: gen.Slicing(),
		Check:    checkSlicing,
	})
}

func checkSlicing(t *trial.Trial, c gen.Case) error {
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
	// The protocol has no way to change a set, so the rest is for the engine alone.
	if !t.TestsEngine() {
		return nil
	}
	kept, removed := halve(c.Policies)
	rest := c
	rest.Policies = kept
	part, err := askThrough(t, oracle.ByIndex, rest)
	if err != nil {
		return err
	}
	return t.Guard(func() error { return checkEdits(c, removed, whole, part) })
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

// checkEdits uses one policy set throughout, so that whatever it remembers of earlier requests is put to the test.
func checkEdits(c gen.Case, removed ast.PolicySet, whole, part impl.Answer) error {
	policies, policiesErr := engine.NewPolicySet(c.Policies)
	entities, entitiesErr := engine.NewEntities(c.Entities, c.Schema)
	if err := errors.Join(policiesErr, entitiesErr); err != nil {
		return common.Refusal(err)
	}
	compare := func(when string, expected impl.Answer, edits ...error) error {
		if err := errors.Join(edits...); err != nil {
			return trial.Summarized(when, common.Refusal(err))
		}
		actual := impl.Answer{Responses: each.Of(c.Requests, func(r ast.Request) impl.Response { return respond(policies, entities, r) })}
		return trial.Summarized(when, trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses))
	}
	if err := compare("as loaded", whole); err != nil {
		return err
	}
	ids := common.IDsOf(removed)
	if err := compare("with every other policy and link removed", part, each.Of(ids, policies.Remove)...); err != nil {
		return err
	}
	return compare("with every other policy and link removed and put back", whole,
		append(each.Of(removed.Policies, policies.Add), each.Of(removed.Links, policies.Link)...)...)
}

func respond(policies *engine.PolicySet, entities *engine.Entities, declared ast.Request) impl.Response {
	request, err := engine.NewRequest(declared)
	if err != nil {
		return impl.Response{Refused: true, Message: err.Error()}
	}
	return comparableResponse(policies.Authorize(entities, request))
}
