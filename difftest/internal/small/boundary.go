package small

import (
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

const boundarySchema = `entity Group;
entity User in [Group] { a: User } tags Long;
action a appliesTo { principal: User, resource: Group };`

// application is a row of the table as a condition: an operator on constants, and what that is compared with.
type application struct{ expr, expected *ast.Expr }

var boundaryWorld = sync.OnceValue(func() gen.Case {
	c := withSchemaText(gen.Boundary(0), boundarySchema)
	// No schema can declare the table's two types that are both named Group.
	c.Entities, c.Exprs, c.Requests[0].Context = []ast.Entity{c.Entities[0], {UID: c.Entities[1].UID}}, nil, nil
	return c
})

// applications has the well-typed part of the table. The engine's values only aim the conditions: the model judges them.
var applications = sync.OnceValue(func() (all []application) {
	c := boundaryWorld()
	if c.Schema == nil {
		return nil
	}
	store, _ := engine.NewEntities(c.Entities, c.Schema) // with none, a condition is only less well aimed
	isAttribute := func(e *ast.Expr) bool { return e.Op == ast.OpGetAttr }
	environment := c.Schema.Environments()[0]
	for row := range gen.BoundaryCount() {
		for _, e := range gen.Boundary(row).Exprs {
			if len(e.Args) == 0 || slices.ContainsFunc(e.Args, isAttribute) || len(e.Args) == 2 && !areAlike(e.Args[0], e.Args[1], e.Op) {
				continue
			}
			if _, err := engine.Typecheck(c.Schema, &ast.Policy{Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, e, e)}}}, environment); err != nil {
				continue
			}
			a := application{expr: e}
			if v, err := engine.Evaluate(e, store, engine.Request{}); err == nil {
				a.expected = extension.Spell(v)
			}
			all = append(all, a)
		}
	}
	return all
})

// areAlike saves typing most pairs. Only these operators take operands of two kinds.
func areAlike(a, b *ast.Expr, op ast.Op) bool {
	mixed := []ast.Op{ast.OpIn, ast.OpIs, ast.OpContains, ast.OpHasTag}
	return a.Op == b.Op && a.Value.Kind() == b.Value.Kind() || slices.Contains(mixed, op) && (a.Op == ast.OpSet || a.Value.Kind() == value.KindEntity)
}

// Boundary has every well-typed application of the boundary table, with each operand in turn an unknown that is pinned
// to its value, and then with all their parts so. Each case has some from all over the table.
func Boundary(applicationsPerCase int) Enumeration {
	count := func() int { return len(applications())/applicationsPerCase + 1 }
	return Enumeration{count, func(i int) gen.Case { return boundaryCase(i, count()) }}
}

func boundaryCase(i, of int) gen.Case {
	c := boundaryWorld()
	pins := vary.Pins{Schema: c.Schema}
	var pinParts func(e *ast.Expr, which int) *ast.Expr
	pinParts = func(e *ast.Expr, which int) *ast.Expr {
		if e.Op != ast.OpSet && e.Op != ast.OpRecord {
			return pins.Pin(e, which)
		}
		return e.WithArgs(each.Of(e.Args, func(part *ast.Expr) *ast.Expr { which += 2; return pinParts(part, which) })...)
	}
	for n := i; n < len(applications()); n += of {
		a := applications()[n]
		if a.expr.Op == ast.OpCall && a.expr.Args[0].Op == ast.OpLiteral { // a constructor must have a literal
			continue
		}
		add := func(args []*ast.Expr) {
			e := a.expr.WithArgs(args...)
			if a.expected == nil {
				addCondition(&c, ast.New(ast.OpEq, e, e))
			} else {
				addCondition(&c, ast.New(ast.OpEq, e, a.expected))
			}
		}
		allParts := slices.Clone(a.expr.Args)
		for at, arg := range a.expr.Args[:min(len(a.expr.Args), 2)] {
			add(slices.Replace(slices.Clone(a.expr.Args), at, at+1, pins.Pin(arg, 0)))
			allParts[at] = pinParts(arg, at)
		}
		add(allParts)
	}
	c, _ = pins.Bind(c) // a case that is left without its schema is discarded
	if c.Schema != nil {
		c.Policies.Policies = slices.DeleteFunc(c.Policies.Policies, func(p *ast.Policy) bool { // an unknown Boolean guards nothing
			return !engine.Validate(c.Schema, ast.PolicySet{Policies: []*ast.Policy{p}}).Valid()
		})
	}
	return c
}
