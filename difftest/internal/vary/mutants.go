package vary

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// firstGood tries a change until it gives something that Cedar can write down. A printer may panic on what it cannot.
func firstGood[T any](unchanged T, change func() (T, bool)) T {
	const tries = 8
	try := func() (changed T, isGood bool) {
		defer func() { _ = recover() }()
		return change()
	}
	for range tries {
		if changed, isGood := try(); isGood {
			return changed
		}
	}
	return unchanged
}

type declarations struct {
	EntityTypes []*schema.EntityType
	Actions     []*schema.Action
}

// Schema returns a case with any one field of its schema changed, behind the backs of its policies and data.
func Schema(c gen.Case, choices *rand.Rand) gen.Case {
	if c.Schema == nil {
		return c
	}
	own := fieldsOf(declarations{c.Schema.EntityTypes(), c.Schema.Actions()})
	return firstGood(c, func() (gen.Case, bool) {
		d := own.mutant(choices, own).(declarations)
		changed, isGood := withSchema(c, schema.New(slices.Clone(d.EntityTypes), slices.Clone(d.Actions)))
		if !isGood {
			return c, false
		}
		return readAnew(changed)
	})
}

type data struct {
	Entities []ast.Entity
	Requests []ast.Request
}

// Data returns a case with any one field of its store or its requests changed.
func Data(c gen.Case, choices *rand.Rand) gen.Case {
	own := fieldsOf(data{c.Entities, c.Requests})
	c.Entities = slices.Clone(c.Entities) // so that the result is the caller's own, even if nothing is changed
	return firstGood(c, func() (gen.Case, bool) {
		changed, d := c, own.mutant(choices, own).(data)
		changed.Entities, changed.Requests = d.Entities, d.Requests
		changed, isGood := readAnew(changed)
		return changed, isGood && len(d.Requests) > 0
	})
}

// readAnew gives data the meaning that its JSON has, since under a schema a string may stand for an extension value.
// What the schema's reader refuses is read without it, and is left for the model to refuse.
func readAnew(c gen.Case) (_ gen.Case, isGood bool) {
	file := &source.File{Text: cedarjson.PrintEntities(c.Entities)}
	entities, err := cedarjson.ParseEntities(file, nil)
	if err != nil {
		return c, false
	} else if typed, err := cedarjson.ParseEntities(file, c.Schema); err == nil {
		entities = typed
	}
	c.Entities = each.Of(entities, func(e ast.Entity) ast.Entity {
		return ast.Entity{UID: e.UID, Parents: e.Parents, Attrs: e.Attrs, Tags: e.Tags}
	})
	if slices.ContainsFunc(c.Entities, func(e ast.Entity) bool { return callsNoFunction(e.Attrs) || callsNoFunction(e.Tags) }) {
		return c, false
	}
	c.Requests = slices.Clone(c.Requests)
	for i, r := range c.Requests {
		for _, name := range []string{r.Principal.Type, r.Action.Type, r.Resource.Type} {
			if _, err := syntax.ParseExpr(&source.File{Text: name + `::""`}); err != nil {
				return c, false
			}
		}
		file := &source.File{Text: cedarjson.PrintData(r.Context)}
		if c.Requests[i].Context, err = cedarjson.ParseContext(file, nil, r.Action); err != nil || callsNoFunction(c.Requests[i].Context) {
			return c, false
		} else if typed, err := cedarjson.ParseContext(file, c.Schema, r.Action); err == nil && !callsNoFunction(typed) {
			c.Requests[i].Context = typed
		}
	}
	return c, true
}

// callsNoFunction reports whether data has a call of an unknown name, which JSON can spell and the model's trees cannot.
func callsNoFunction(data *ast.Expr) bool {
	for part := range data.All() {
		if part.Op == ast.OpCall && extension.Lookup(part.Name) == nil {
			return true
		}
	}
	return false
}

// Twins returns a case with near copies of one of its policies, each with any one field changed. They are what a cache
// with too coarse a key would take for the same. If valid is set, it keeps only those that validate.
func Twins(c gen.Case, choices *rand.Rand, count int, valid bool) gen.Case {
	originals := c.Policies.Policies
	if len(originals) == 0 {
		return c
	}
	original := unnamed(oneOf(choices, originals))
	own, donors := fieldsOf(original), fieldsOf(append(scopesOf(c), original, unnamed(oneOf(choices, originals))))
	originalText := syntax.PrintPolicy(original)
	for range count {
		twin := firstGood(nil, func() (*ast.Policy, bool) {
			text := syntax.PrintPolicy(own.mutant(choices, donors).(*ast.Policy))
			if text == originalText {
				return nil, false
			}
			read, err := syntax.ParsePolicies(&source.File{Text: text})
			if err != nil {
				return nil, false
			}
			twin := unnamed(read[0])
			return twin, !valid || c.Schema == nil || engine.Validate(c.Schema, ast.PolicySet{Policies: []*ast.Policy{twin}}).Valid()
		})
		if twin != nil {
			twin.ID = "policy" + strconv.Itoa(len(c.Policies.Policies))
			c.Policies.Policies = append(slices.Clip(c.Policies.Policies), twin)
		}
	}
	if _, err := c.Policies.Linked(); err != nil { // an @id has taken a twin's name
		c.Policies.Policies = originals
	}
	return c
}

func unnamed(p *ast.Policy) *ast.Policy {
	return &ast.Policy{Effect: p.Effect, Principal: p.Principal, Action: p.Action, Resource: p.Resource, Conditions: p.Conditions}
}

// scopesOf returns policies that name what the requests do, so that a twin can differ by an entity or an action that no policy has.
func scopesOf(c gen.Case) []*ast.Policy {
	return each.Of(c.Requests, func(r ast.Request) *ast.Policy {
		return &ast.Policy{
			Principal: ast.Scope{Op: ast.ScopeIn, Entity: r.Principal}, Resource: ast.Scope{Is: r.Resource.Type},
			Action: ast.Scope{Op: ast.ScopeInList, List: []value.EntityUID{r.Action}},
		}
	})
}

// AnyPart returns a case with one change to its policies, its data or its schema.
func AnyPart(c gen.Case, choices *rand.Rand) gen.Case {
	twins := func(c gen.Case, choices *rand.Rand) gen.Case { return Twins(c, choices, 4, false) }
	return oneOf(choices, []func(gen.Case, *rand.Rand) gen.Case{twins, twins, Data, Data, Schema, Pinned})(c, choices)
}
