package tally

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Operators returns the name of each form of expression, with the extension functions in place of call.
func Operators() []string {
	var names []string
	for _, op := range ast.Ops() {
		if op != ast.OpCall {
			names = append(names, op.String())
		}
	}
	for _, function := range extension.Functions() {
		names = append(names, function.Name)
	}
	return names
}

// Operator returns the name of a node's form, as in [Operators].
func Operator(e *ast.Expr) string {
	if e.Op == ast.OpCall {
		return e.Name
	}
	return e.Op.String()
}

// AddConditions counts a case's conditions, and those of them that are a literal.
func (c Counts) AddConditions(given gen.Case) {
	for _, policy := range given.Policies.Policies {
		for _, condition := range policy.Conditions {
			c.Add(Conditions, 1)
			if condition.Body.Op == ast.OpLiteral {
				c.Add(BareConditions, 1)
			}
		}
	}
}

// InSample reports whether operators are counted in a target's case of that number. Counting costs a sixth as much as
// all the rest, and a long run has no need of it in every case.
func InSample(index int) bool {
	const first, thenOneIn = 500, 31 // a prime, so that each shard has its share
	return index < first || index%thenOneIn == 0
}

// AddOperators counts each time that an operator is applied as the case is evaluated: not one that a scope or a
// short circuit passes over, nor one whose operand has failed.
func (c Counts) AddOperators(given gen.Case) {
	policies, linkErr := given.Policies.Linked()
	entities, err := engine.NewEntities(given.Entities, given.Schema)
	if err != nil || linkErr != nil {
		return
	}
	scopes, conditions := splitPolicies(policies)
	w := walker{entities: entities, applied: make([]int, len(ast.Ops())), called: Counts{}}
	var inScope engine.Response
	for _, declared := range given.Requests {
		w.request, err = engine.NewRequest(declared)
		if err != nil {
			continue
		}
		for _, e := range given.Exprs {
			w.evaluate(e)
		}
		scopes.AuthorizeInto(&inScope, entities, w.request)
		for _, id := range inScope.Determining {
			for _, condition := range conditions[id] {
				if !w.evaluate(condition.Body).Equal(value.Bool(!condition.Unless)) {
					break
				}
			}
		}
	}
	for op, n := range w.applied {
		if ast.Op(op) != ast.OpCall {
			c.Add(OperatorPrefix+ast.Op(op).String(), n)
		}
	}
	for name, n := range w.called {
		c.Add(OperatorPrefix+name, n)
	}
}

// splitPolicies returns a set that permits by the scopes alone, and each policy's conditions.
func splitPolicies(policies []*ast.Policy) (*engine.PolicySet, map[string][]ast.Condition) {
	scopes, conditions := &engine.PolicySet{}, map[string][]ast.Condition{}
	for _, p := range policies {
		err := scopes.Add(&ast.Policy{ID: p.ID, Principal: p.Principal, Action: p.Action, Resource: p.Resource})
		if err == nil {
			conditions[p.ID] = p.Conditions
		}
	}
	return scopes, conditions
}

// walker evaluates a node at a time, so that the engine needs no hooks.
type walker struct {
	entities *engine.Entities
	request  engine.Request
	applied  []int // by form
	called   Counts

	node     ast.Expr // the one being evaluated, with literals for its operands
	literals []*ast.Expr
}

// evaluate returns the zero Value for an error.
func (w *walker) evaluate(e *ast.Expr) value.Value {
	operands := make([]value.Value, 0, 3)
	for i, arg := range e.Args {
		if i > 0 && skips(e, operands[0], i) {
			operands = append(operands, operands[0]) // any value will do
			continue
		}
		operands = append(operands, w.evaluate(arg))
		if operands[i].Kind() == value.KindNone {
			return value.Value{}
		}
	}
	w.applied[e.Op]++
	if e.Op == ast.OpCall {
		w.called[e.Name]++
	}
	if v, known := w.shortcut(e, operands); known {
		return v
	}
	for i, operand := range operands {
		if i == len(w.literals) {
			w.literals = append(w.literals, new(ast.Expr))
		}
		w.literals[i].Value = operand
	}
	w.node = *e
	w.node.Args = w.literals[:len(operands)]
	v, _ := engine.Evaluate(&w.node, w.entities, w.request)
	return v
}

// shortcut gives the value of the commonest forms, for which compiling a node would cost far more than the answer.
func (w *walker) shortcut(e *ast.Expr, operands []value.Value) (v value.Value, known bool) {
	switch e.Op {
	case ast.OpLiteral:
		return e.Value, true
	case ast.OpPrincipal:
		return value.EntityAt(&w.request.Principal), true
	case ast.OpAction:
		return value.EntityAt(&w.request.Action), true
	case ast.OpResource:
		return value.EntityAt(&w.request.Resource), true
	case ast.OpContext:
		return w.request.Context, true
	case ast.OpAnd, ast.OpOr:
		return operands[1], operands[1].Kind() == value.KindBool
	case ast.OpEq, ast.OpNotEq:
		return value.Bool(operands[0].Equal(operands[1]) == (e.Op == ast.OpEq)), true
	case ast.OpGetAttr:
		return operands[0].Get(e.Name)
	case ast.OpSet:
		return value.Set(slices.Clone(operands)...), true
	default:
		return v, false
	}
}

// skips reports whether the first operand's value leaves a later one unevaluated.
func skips(e *ast.Expr, first value.Value, later int) bool {
	switch e.Op {
	case ast.OpAnd:
		return !first.Equal(value.Bool(true))
	case ast.OpOr:
		return !first.Equal(value.Bool(false))
	case ast.OpIf:
		return !first.Equal(value.Bool(later == 1))
	case ast.OpIs:
		return first.AsEntity().Type != e.Name
	default:
		return false
	}
}
