package symcc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/anylink"
	"github.com/heartwood-authz/heartwood/symcc/internal/merge"
)

var errUnsettled = errors.New("the schemas allow different paths between two types of entity, " +
	"and a difference could be neither shown nor ruled out")

// example replays a solution on both sets as the user gave them. Only the one side may allow it.
func (c *localComparison) example(found *solution, side int) (*Counterexample, error) {
	if c.spansSchemas() {
		c.merged.Reroute(found.World)
	}
	example := &Counterexample{Input: inputOf(found.World), Missing: found.Missing()}
	if err := tooLarge(found.World); err != nil {
		return nil, err
	}
	if _, _, err := example.load(c.e.schema.Schema); err != nil {
		return nil, notConfirmed(found, err)
	}
	var links []anylink.Link
	example.Entities, links = c.linkType.Extract(c.e.schema.Schema, example.Request, example.Entities)
	example.Missing = slices.DeleteFunc(example.Missing, func(uid value.EntityUID) bool { return uid.Type == string(c.linkType) })
	example.Request.Context = merge.Plain(example.Request.Context)
	for i, entity := range example.Entities {
		example.Entities[i].Attrs, example.Entities[i].Tags = merge.Plain(entity.Attrs), merge.Plain(entity.Tags)
	}
	differs := func(links []anylink.Link) (bool, error) {
		err := c.respond(example, links)
		return err == nil && example.Responses[side].Decision == engine.Allow && example.Responses[1-side].Decision == engine.Deny, err
	}
	// What is left is at most a permit of the set that allows, and a forbid of the one that denies.
	for i := len(links) - 1; i >= 0; i-- {
		fewer := slices.Delete(slices.Clone(links), i, i+1)
		if enough, _ := differs(fewer); enough { // an error recurs below
			links = fewer
		}
	}
	switch confirmed, err := differs(links); {
	case confirmed:
		return example, nil
	case err == nil && c.spansSchemas() && c.merged.HasDetours():
		return nil, errUnsettled
	default:
		return nil, notConfirmed(found, cmp.Or(err, errNotRefuted))
	}
}

// respond gives an example the links that each version takes, and each version's response.
func (c *localComparison) respond(example *Counterexample, links []anylink.Link) (err error) {
	example.Links, example.Responses = make([][]ast.Link, 2), make([]engine.Response, 2)
	for i := range c.versions {
		var linked []*ast.Policy
		for n, link := range links {
			template := c.template[c.standIns[i][link.TemplateID]]
			if template == nil {
				continue
			}
			made := link.For(template, c.linkID(n))
			policy, err := template.Linked(made)
			if err != nil {
				return err
			}
			example.Links[i], linked = append(example.Links[i], made), append(linked, policy)
		}
		if c.has(i) {
			if example.Responses[i], err = c.response(i, example.Input, linked); err != nil {
				return err
			}
		}
	}
	return nil
}

// linkID names the n-th link of an example, apart from the ids of both sets.
func (c *comparer) linkID(n int) string {
	id := fmt.Sprint("link", n+1)
	for c.versions[0].ids[id] || c.versions[1].ids[id] {
		id += "_"
	}
	return id
}

// response returns what version i, with some more policies, says to its view of an input.
func (c *localComparison) response(i int, in Input, more []*ast.Policy) (engine.Response, error) {
	if c.spansSchemas() {
		var accepted bool
		if in.Request, in.Entities, accepted = merge.View(c.schemas[i], in.Request, in.Entities); !accepted {
			return engine.Response{Decision: engine.Deny}, nil
		}
	}
	set, err := c.versions[i].engine()
	added, addedErr := engine.NewPolicySet(ast.PolicySet{Policies: more})
	if err := cmp.Or(err, addedErr); err != nil {
		return engine.Response{}, err
	}
	ofSet, err := replay(set, in, nil, c.e.schema.AbsentEntities)
	ofAdded, addedErr := replay(added, in, nil, c.e.schema.AbsentEntities)
	response := together(ofSet, ofAdded)
	lacksAttribute := func(failure engine.PolicyError) bool { return failure.Err.Kind == engine.MissingAttribute }
	if c.spansSchemas() && slices.ContainsFunc(response.Errors, lacksAttribute) {
		response.Decision, response.Determining = engine.Deny, nil
	}
	return response, cmp.Or(err, addedErr)
}

// together returns the response of two sets as one, which spares compiling a large set again for the sake of a link.
func together(a, b engine.Response) engine.Response {
	errs := slices.Concat(a.Errors, b.Errors)
	switch {
	case a.Decision == b.Decision:
		a.Determining = slices.Concat(a.Determining, b.Determining)
	case len(a.Determining) == 0, b.Decision == engine.Deny && len(b.Determining) > 0:
		a = b
	}
	a.Errors = errs
	return a
}
