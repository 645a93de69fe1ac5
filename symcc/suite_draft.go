package symcc

import (
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
)

// draft is a test that may yet prove unneeded.
type draft struct {
	Input

	response engine.Response
	entities *engine.Entities
	request  engine.Request
	matched  []*ast.Policy // of the set

	mayLackEntities bool // the question covers stores that lack entities, so a missing one is a fair cause of a failure
}

func (w *suiteWriter) draftOf(found *solution, a *aim) (*draft, error) {
	d := &draft{Input: inputOf(found.World), mayLackEntities: found.environment.schema.AbsentEntities}
	err := tooLarge(found.World)
	if err != nil {
		return nil, err
	}
	// The schema is left out for the response, so that the test is seen to carry all that it needs.
	d.entities, d.request, err = d.load(nil)
	if err != nil {
		return nil, notConfirmed(found, err)
	}
	d.response = w.engine.Authorize(d.entities, d.request)
	seen, err := found.environment.observe(found.World, w.schema)
	if err != nil {
		return nil, notConfirmed(found, err)
	}
	for policy := range seen.matched {
		if policy != a.Policy {
			d.matched = append(d.matched, policy)
		}
	}
	return d, nil
}

// needed returns the tests without each whose aims the others meet.
func (w *suiteWriter) needed(ctx context.Context) ([]Test, error) {
	aimsOf := map[*draft][]*aim{}
	for _, a := range w.met {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, d := range w.drafts {
			met, err := a.isMetBy(d)
			if err != nil {
				return nil, err
			}
			if met {
				a.drafts, aimsOf[d] = append(a.drafts, d), append(aimsOf[d], a)
			}
		}
	}
	isSole := func(a *aim) bool { return len(a.drafts) == 1 }
	var kept []*draft
	for _, d := range slices.Backward(w.drafts) {
		if slices.ContainsFunc(aimsOf[d], isSole) {
			kept = append(kept, d)
			continue
		}
		for _, a := range aimsOf[d] {
			a.drafts = slices.DeleteFunc(a.drafts, func(other *draft) bool { return other == d })
		}
	}
	var tests []Test
	for _, d := range slices.Backward(kept) {
		// A test is named for the plainest aim that rests on it alone.
		a := aimsOf[d][slices.IndexFunc(aimsOf[d], isSole)]
		tests = append(tests, Test{d.Input, a.original, a.Pins, d.response})
	}
	return tests, nil
}
