package gen

import (
	"math"
	"strconv"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

// References generates cases that are valid and conform, as [WellTyped] does. In half of them the entities all refer to one
// another, and the policies follow long chains of references, through tags, records and the branches of an if.
func References() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		if d.Coin() {
			return wellTyped(d)
		}
		return web{d}.build()
	})
}

// web makes cases over entities of one type, Node.
type web struct{ d *dice.Dice }

const webNodes = 10

var (
	webVisit = value.EntityUID{Type: "Action", ID: "visit"}
	webLeave = value.EntityUID{Type: "Action", ID: "leave"}
	webMove  = value.EntityUID{Type: "Action", ID: "move"}
)

func webSchema() *schema.Schema {
	node, long := &schema.Type{Kind: schema.Entity, Name: "Node"}, &schema.Type{Kind: schema.Long}
	record := func(attrs ...schema.Attr) *schema.Type { return &schema.Type{Kind: schema.Record, Attrs: attrs} }
	box := schema.Attr{Name: "box", Type: record(schema.Attr{Name: "inner", Type: node})}
	attrs := record(box, schema.Attr{Name: "n", Type: long}, schema.Attr{Name: "next", Type: node},
		schema.Attr{Name: "peers", Type: &schema.Type{Kind: schema.Set, Element: node}}, schema.Attr{Name: "spare", Type: node, Optional: true})
	nodes := []string{"Node"}
	return schema.New([]*schema.EntityType{{Name: "Node", Parents: nodes, Attrs: attrs, Tags: node}}, []*schema.Action{
		{UID: webMove, Context: record()},
		{UID: webVisit, Parents: []value.EntityUID{webMove}, Principals: nodes, Resources: nodes, Context: record(box)},
		{UID: webLeave, Principals: nodes, Resources: nodes, Context: record(box)},
	})
}

func (w web) build() Case {
	c := Case{Schema: webSchema()}
	c.SchemaText = write.Schema(w.d, c.Schema)
	for i := range webNodes {
		if !w.d.Chance(10) {
			c.Entities = append(c.Entities, w.declare(i))
		}
	}
	for range requestsPerCase / 2 {
		c.Requests = append(c.Requests, ast.Request{
			Principal: w.uid(), Action: dice.Pick(w.d, webVisit, webLeave), Resource: w.uid(), Context: webField("box", webField("inner", w.literal())),
		})
	}
	for i := range w.d.Between(1, 3) {
		w.d.NextPart()
		policy := &ast.Policy{ID: "policy" + strconv.Itoa(i), Conditions: []ast.Condition{{Unless: w.d.Chance(20), Body: w.test(w.d.Between(1, 4))}}}
		if i > 0 && w.d.Coin() {
			policy.Effect = ast.Forbid
		}
		if w.d.Chance(20) {
			policy.Action = ast.Scope{Op: dice.Pick(w.d, ast.ScopeEq, ast.ScopeIn), Entity: dice.Pick(w.d, webVisit, webLeave, webMove)}
		}
		c.Policies.Policies = append(c.Policies.Policies, policy)
	}
	if w.d.Chance(10) {
		w.share(&c.Policies)
	}
	return c
}

// share adds a template and its links: a few, or at times more than an index asks about one by one.
func (w web) share(set *ast.PolicySet) {
	slot := func() ast.Scope {
		return dice.Pick(w.d, ast.Scope{Op: ast.ScopeEq, Slot: true}, ast.Scope{Op: ast.ScopeIn, Slot: true}, ast.Scope{Op: ast.ScopeIn, Slot: true})
	}
	template := &ast.Policy{ID: "policy" + strconv.Itoa(len(set.Policies)), Effect: ast.Effect(w.d.Weighted(3, 1)), Principal: slot(), Resource: slot()}
	set.Policies = append(set.Policies, template)
	// The links have one principal or one resource in common. Most of the others that they name are not in the store.
	common, commonSide, first := w.uid(), w.d.Below(2), w.d.Between(webNodes/2, webNodes-1)
	for i := range dice.Pick(w.d, 2, 3, 18) {
		named := [2]*value.EntityUID{new(webNode(first + i)), new(webNode(first + i))}
		named[commonSide] = &common
		set.Links = append(set.Links, ast.Link{ID: "link" + strconv.Itoa(i), TemplateID: template.ID, Principal: named[0], Resource: named[1]})
	}
}

func webNode(i int) value.EntityUID { return value.EntityUID{Type: "Node", ID: strconv.Itoa(i)} }

func webField(name string, e *ast.Expr) *ast.Expr { return ast.Record([]string{name}, []*ast.Expr{e}) }

func (w web) uid() value.EntityUID { return webNode(w.d.Below(webNodes)) }
func (w web) literal() *ast.Expr   { return ast.Literal(value.Entity(w.uid())) }
func (w web) small() *ast.Expr     { return ast.Literal(value.Long(int64(w.d.Below(4)))) }

func (w web) declare(i int) ast.Entity {
	entity := ast.Entity{UID: webNode(i), Attrs: ast.Record([]string{"box", "n", "next", "peers"},
		[]*ast.Expr{webField("inner", w.literal()), w.small(), w.literal(), ast.New(ast.OpSet, dice.Repeat(w.d.Below(3), w.literal)...)})}
	if w.d.Chance(70) {
		entity.Attrs.Names, entity.Attrs.Args = append(entity.Attrs.Names, "spare"), append(entity.Attrs.Args, w.literal())
	}
	if w.d.Chance(70) {
		entity.Tags = webField("friend", w.literal())
	}
	for parent := i + 1; parent < min(i+4, webNodes); parent++ {
		if w.d.Chance(40) {
			entity.Parents = append(entity.Parents, webNode(parent))
		}
	}
	return entity
}

// node returns an expression of the type Node.
func (w web) node(depth int) *ast.Expr {
	if depth <= 0 {
		return []*ast.Expr{
			ast.New(ast.OpPrincipal), ast.New(ast.OpResource), ast.GetAttr(ast.GetAttr(ast.New(ast.OpContext), "box"), "inner"), w.literal(),
		}[w.d.Weighted(10, 10, 5, 1)]
	}
	inner := w.node(depth - 1)
	switch w.d.Weighted(3, 2, 2, 2, 1, 2, 2) {
	case 0:
		return ast.GetAttr(inner, "next")
	case 1:
		return ast.GetAttr(ast.GetAttr(inner, "box"), "inner")
	case 2:
		pair := ast.Record([]string{"b", "a"}, []*ast.Expr{inner, w.node(depth - 2)})
		return ast.GetAttr(ast.GetAttr(webField("pair", pair), "pair"), dice.Pick(w.d, "a", "b"))
	case 3:
		return ast.New(ast.OpIf, append([]*ast.Expr{w.test(depth - 2)}, dice.Shuffle(w.d, []*ast.Expr{inner, w.node(depth - 2)})...)...)
	case 4:
		return ast.GetAttr(ast.New(ast.OpIf, w.test(depth-2), ast.GetAttr(inner, "box"), webField("inner", w.node(depth-2))), "inner")
	case 5:
		friend := ast.Literal(value.String("friend"))
		return ast.New(ast.OpIf, ast.New(ast.OpHasTag, inner, friend), ast.New(ast.OpGetTag, inner, friend), w.node(0))
	}
	return inner
}

// test returns a Boolean expression.
func (w web) test(depth int) *ast.Expr {
	subject := w.node(depth - 1)
	switch w.d.Weighted(3, 3, 2, 2, 2, 1, 1, 1, 3*max(depth, 0)) {
	case 0:
		return ast.New(ast.OpLess, ast.GetAttr(subject, "n"), w.small())
	case 1:
		return ast.New(ast.OpIn, subject, dice.Pick(w.d, w.literal(), w.node(depth-1), ast.GetAttr(w.node(depth-2), "peers")))
	case 2:
		return ast.New(ast.OpEq, subject, w.node(depth-1))
	case 3:
		return ast.Has(subject, dice.Pick(w.d, []string{"spare"}, []string{"spare", "spare"}, []string{"box", "inner", "spare"}, []string{"none", "n"})...)
	case 4:
		return ast.New(ast.OpIn, ast.New(ast.OpAction), ast.Literal(value.Entity(webMove)))
	case 5:
		return ast.Is(subject, "Node").WithArgs(subject, w.literal())
	case 6:
		return ast.New(ast.OpLess, w.small(), ast.New(ast.OpAdd, ast.GetAttr(subject, "n"), ast.Literal(value.Long(math.MaxInt64-1))))
	case 7:
		return ast.New(ast.OpIn, ast.Literal(value.Entity(webVisit)), ast.Literal(value.Entity(webMove)))
	}
	joined := ast.New(dice.Pick(w.d, ast.OpAnd, ast.OpOr), w.test(depth-1), w.test(depth-1))
	if w.d.Chance(30) {
		return ast.New(ast.OpNot, joined)
	}
	return joined
}
