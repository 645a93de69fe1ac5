package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Restate returns a policy that is satisfied by the same requests as p, and that validates if p does.
func (b *Builder) Restate(p *ast.Policy) *ast.Policy {
	q := clone(p)
	switch b.d.Weighted(6, 2, 2) {
	case 0:
		if b.rewrite(q, b.restated) {
			return q
		}
	case 1:
		if len(q.Conditions) > 0 {
			q.Conditions = regrouped(q.Conditions)
			return q
		}
	}
	variable := dice.Pick(b.d, ast.OpPrincipal, ast.OpAction, ast.OpResource)
	if scope := scopeOf(q, variable); !scope.Slot {
		q.Conditions = slices.Insert(q.Conditions, 0, ast.Condition{Body: scopeTest(variable, *scope)})
		*scope = ast.Scope{}
	}
	return q
}

// Alter returns a policy that differs from p in one small way, and that validates if p does.
func (b *Builder) Alter(p *ast.Policy) *ast.Policy {
	d, q := b.d, clone(p)
	scope := dice.Pick(d, &q.Principal, &q.Resource)
	switch choice := d.Weighted(12, 3, 2, 1, 2); {
	case choice == 0 && b.rewrite(q, b.altered):
	case choice == 1 && scope.Op == ast.ScopeIn && scope.Is == "":
		scope.Op = ast.ScopeEq
	case choice == 1 && scope.Op != ast.ScopeAny && !scope.Slot:
		scope.Entity = b.w.UID(scope.Entity.Type)
	case choice == 2 && len(q.Conditions) > 0:
		q.Conditions = q.Conditions[:len(q.Conditions)-1]
	case choice == 3:
		q.Effect = ast.Permit + ast.Forbid - q.Effect
	default:
		b.enterScope(q)
		q.Conditions = append(q.Conditions, ast.Condition{Unless: d.Coin(), Body: b.guardedBool(0)})
	}
	return q
}

func clone(p *ast.Policy) *ast.Policy {
	q := *p
	q.Conditions = slices.Clone(p.Conditions)
	return &q
}

func scopeOf(p *ast.Policy, variable ast.Op) *ast.Scope {
	return map[ast.Op]*ast.Scope{ast.OpPrincipal: &p.Principal, ast.OpAction: &p.Action, ast.OpResource: &p.Resource}[variable]
}

func scopeTest(variable ast.Op, scope ast.Scope) *ast.Expr {
	subject, target := ast.New(variable), entity(scope.Entity)
	if scope.Op == ast.ScopeInList {
		target = ast.New(ast.OpSet)
		for _, uid := range scope.List {
			target.Args = append(target.Args, entity(uid))
		}
	}
	switch {
	case scope.Is != "" && scope.Op == ast.ScopeAny:
		return ast.Is(subject, scope.Is)
	case scope.Is != "":
		return ast.Is(subject, scope.Is).WithArgs(subject, target)
	case scope.Op == ast.ScopeAny:
		return ast.New(ast.OpEq, subject, subject)
	case scope.Op == ast.ScopeEq:
		return ast.New(ast.OpEq, subject, target)
	default:
		return ast.New(ast.OpIn, subject, target)
	}
}

// regrouped splits one conjunction into two conditions, or joins all conditions into one.
func regrouped(conditions []ast.Condition) []ast.Condition {
	if only := conditions[0]; len(conditions) == 1 && !only.Unless && only.Body.Op == ast.OpAnd {
		return []ast.Condition{{Body: only.Body.Args[0]}, {Body: only.Body.Args[1]}}
	}
	var all []*ast.Expr
	for _, condition := range conditions {
		if condition.Unless {
			condition.Body = not(condition.Body)
		}
		all = append(all, condition.Body)
	}
	return []ast.Condition{{Body: conjunction(all)}}
}

// rewrite replaces a node for which change gives another. A guard shares its operand with the access that
// it guards, so replacing the node wherever it occurs keeps the two alike.
func (b *Builder) rewrite(p *ast.Policy, change func(*ast.Expr) *ast.Expr) bool {
	var nodes []*ast.Expr
	var gather func(e *ast.Expr)
	gather = func(e *ast.Expr) {
		if nodes = append(nodes, e); constructed(e) == nil {
			for _, arg := range e.Args {
				gather(arg)
			}
		}
	}
	for _, condition := range p.Conditions {
		gather(condition.Body)
	}
	for _, node := range dice.Shuffle(b.d, nodes) {
		if changed := change(node); changed != nil {
			copies := map[*ast.Expr]*ast.Expr{node: changed}
			for i := range p.Conditions {
				p.Conditions[i].Body = substitute(p.Conditions[i].Body, copies)
			}
			return true
		}
	}
	return false
}

func substitute(e *ast.Expr, copies map[*ast.Expr]*ast.Expr) *ast.Expr {
	if copies[e] == nil {
		args := slices.Clone(e.Args)
		for i := range args {
			args[i] = substitute(args[i], copies)
		}
		if copies[e] = e; !slices.Equal(args, e.Args) {
			copies[e] = e.WithArgs(args...)
		}
	}
	return copies[e]
}

// constructed returns the extension type of which e is a literal, or nil.
func constructed(e *ast.Expr) *schema.Type {
	for _, t := range world.Extensions {
		if e.Op == ast.OpCall && e.Name == world.Constructor(t) {
			return t
		}
	}
	return nil
}

// informs reports whether the validator may need what it learns from e to type what follows.
func informs(e *ast.Expr) bool {
	for node := range e.All() {
		if node.Op == ast.OpHas || node.Op == ast.OpHasTag || node.Op == ast.OpIs || node.Op == ast.OpAction {
			return true
		}
	}
	return false
}

var (
	mirrored = map[ast.Op]ast.Op{
		ast.OpLess: ast.OpGreater, ast.OpGreater: ast.OpLess, ast.OpLessEq: ast.OpGreaterEq, ast.OpGreaterEq: ast.OpLessEq,
		ast.OpEq: ast.OpEq, ast.OpNotEq: ast.OpNotEq, ast.OpAdd: ast.OpAdd, ast.OpMul: ast.OpMul, ast.OpContainsAny: ast.OpContainsAny,
	}
	negated = map[ast.Op]ast.Op{
		ast.OpLess: ast.OpGreaterEq, ast.OpGreaterEq: ast.OpLess, ast.OpGreater: ast.OpLessEq, ast.OpLessEq: ast.OpGreater,
		ast.OpEq: ast.OpNotEq, ast.OpNotEq: ast.OpEq,
	}
	confusable = map[ast.Op]ast.Op{
		ast.OpLess: ast.OpLessEq, ast.OpLessEq: ast.OpLess, ast.OpGreater: ast.OpGreaterEq, ast.OpGreaterEq: ast.OpGreater,
		ast.OpAdd: ast.OpSub, ast.OpSub: ast.OpAdd, ast.OpMul: ast.OpAdd, ast.OpContainsAll: ast.OpContainsAny, ast.OpContainsAny: ast.OpContainsAll,
	}
)

// restated returns an expression that has e's value whenever either has one, or nil.
func (b *Builder) restated(e *ast.Expr) *ast.Expr {
	d, args := b.d, e.Args
	if op, found := negated[e.Op]; found && d.Coin() {
		return not(ast.New(op, args...))
	}
	if op, found := mirrored[e.Op]; found {
		return ast.New(op, args[1], args[0])
	}
	switch {
	case e.Op == ast.OpAnd && args[0].Op == ast.OpAnd:
		return and(args[0].Args[0], and(args[0].Args[1], args[1]))
	case e.Op == ast.OpAnd && !informs(e):
		return dice.Pick(d, ifElse(args[0], args[1], boolean(false)), not(or(not(args[0]), not(args[1]))))
	case e.Op == ast.OpOr && !informs(e):
		return dice.Pick(d, ifElse(args[0], boolean(true), args[1]), not(and(not(args[0]), not(args[1]))))
	case e.Op == ast.OpIf && !informs(args[0]):
		return ifElse(not(args[0]), args[2], args[1])
	case e.Op == ast.OpNeg:
		return dice.Pick(d, ast.New(ast.OpSub, long(0), args[0]), ast.New(ast.OpMul, args[0], long(-1)))
	case e.Op == ast.OpContains:
		return ast.New(dice.Pick(d, ast.OpContainsAll, ast.OpContainsAny), args[0], ast.New(ast.OpSet, args[1]))
	case e.Op == ast.OpIn && args[1].Op == ast.OpLiteral && !informs(e):
		return e.WithArgs(args[0], ast.New(ast.OpSet, args[1]))
	case e.Op == ast.OpIs && len(args) == 2:
		return and(e.WithArgs(args[0]), ast.New(ast.OpIn, args...))
	case e.Op == ast.OpHas && len(e.Names) > 1:
		return and(ast.Has(args[0], e.Names[0]), ast.Has(ast.GetAttr(args[0], e.Names[0]), e.Names[1:]...))
	case e.Op == ast.OpLike && len(e.Pattern) == 1:
		return ast.New(ast.OpEq, args[0], world.Text(e.Pattern[0]))
	case e.Op == ast.OpLike:
		return ast.Like(args[0], slices.Insert(slices.Clone(e.Pattern), 1, ""))
	case e.Op == ast.OpSet:
		return e.WithArgs(dice.Shuffle(d, append(slices.Clone(args), args[0]))...)
	}
	return nil
}

// altered returns an expression of e's type that means nearly the same, or nil.
func (b *Builder) altered(e *ast.Expr) *ast.Expr {
	d, args := b.d, e.Args
	if op, found := confusable[e.Op]; found {
		return ast.New(op, args...)
	}
	if t := constructed(e); t != nil {
		return b.unguarded(t)
	}
	switch uid := e.Value.AsEntity(); {
	case e.Value.Kind() == value.KindLong:
		return long(sample.NearLong(d, e.Value.AsLong()))
	case e.Value.Kind() == value.KindString:
		return world.Text(sample.NearText(d, e.Value.AsString()))
	case e.Value.Kind() == value.KindEntity && !uid.IsAction():
		return entity(b.w.UID(uid.Type))
	case e.Op == ast.OpLike:
		return ast.Like(args[0], dice.Pick(d, append(slices.Clone(e.Pattern), ""), e.Pattern[:max(len(e.Pattern)-1, 1)]))
	case e.Op == ast.OpSet && len(args) > 1:
		return e.WithArgs(args[1:]...)
	case e.Op == ast.OpCall && slices.Contains(decimalOrders, e.Name):
		return ast.Call(dice.Pick(d, decimalOrders...), args...)
	case e.Op == ast.OpCall && slices.Contains(ipTests, e.Name):
		return ast.Call(dice.Pick(d, ipTests...), args...)
	case informs(e):
		return nil
	case e.Op == ast.OpAnd || e.Op == ast.OpOr: // the order matters only if one side fails
		return dice.Pick(d, e.WithArgs(args[1], args[0]), ast.New(ast.OpAnd+ast.OpOr-e.Op, args...), args[0])
	case e.Op == ast.OpIn && args[1].Op == ast.OpLiteral:
		return dice.Pick(d, ast.New(ast.OpEq, args...), e.WithArgs(args[1], args[0]))
	case e.Op == ast.OpEq || e.Op == ast.OpIsEmpty:
		return not(e)
	}
	return nil
}
