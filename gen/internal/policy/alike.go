package policy

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// AddAlmostGuarded appends a policy that reads an optional attribute or a tag behind a test of almost the same expression.
// The two differ in one node of any kind, and at times only in their sugar, which Cedar takes for the same.
func (b *Builder) AddAlmostGuarded(set *ast.PolicySet) {
	b.d.NextPart()
	b.Slips = 0
	p := &ast.Policy{}
	b.scope(p, false)
	optional := b.pathWhere(func(p *path) bool { return p.optional })
	if optional == nil {
		return
	}
	var test, use *ast.Expr
	if used, tested := b.homographs(); used != nil && b.d.Coin() {
		test, use = ast.Has(b.follow(tested.parent, 0), tested.name), ast.GetAttr(b.follow(used.parent, 0), used.name)
	} else {
		test, use = b.almostGuard(optional)
	}
	p.Conditions = []ast.Condition{{Body: b.discharge(0, and(test, ast.New(ast.OpEq, use, use)))}}
	Append(b.d, set, p)
}

// almostGuard returns the test and the use of a path's last step, each of which holds one of two twins.
func (b *Builder) almostGuard(p *path) (test, use *ast.Expr) {
	owner, key := b.follow(p.parent, 0), world.Text(dice.Pick(b.d, b.w.TagKeys...))
	first, isBool := b.anyNode()
	twins := dice.Shuffle(b.d, []*ast.Expr{first, b.twin(first)})
	carry := b.carrier(isBool)
	switch {
	case !p.tag:
		return ast.Has(carry(owner, twins[0]), p.name), ast.GetAttr(carry(owner, twins[1]), p.name)
	case b.d.Coin():
		return ast.New(ast.OpHasTag, carry(owner, twins[0]), key), ast.New(ast.OpGetTag, carry(owner, twins[1]), key)
	default:
		return ast.New(ast.OpHasTag, owner, carry(key, twins[0])), ast.New(ast.OpGetTag, owner, carry(key, twins[1]))
	}
}

// anyNode returns an expression that needs no guard, and whether it is a well-typed Boolean. If not, it may have no type.
func (b *Builder) anyNode() (e *ast.Expr, isBool bool) {
	switch b.d.Weighted(3, 2, 3) {
	case 0:
		return b.guardedBool(b.d.Below(2)), true
	case 1:
		mark := len(b.pending)
		return b.discharge(mark, b.knowable(1)), true
	default:
		return b.Wild(b.d.Between(1, 2)), false
	}
}

// carrier returns a way to put a passenger into an expression, and keep the type that it has.
func (b *Builder) carrier(isBool bool) func(e, passenger *ast.Expr) *ast.Expr {
	inRecord := b.d.Coin()
	return func(e, passenger *ast.Expr) *ast.Expr {
		if !isBool {
			passenger = and(boolean(false), passenger) // so it is never typed
		}
		if inRecord {
			return ast.GetAttr(ast.Record([]string{"a", "b"}, []*ast.Expr{e, passenger}), "a")
		}
		return ifElse(passenger, e, e)
	}
}

// twin returns an expression with one node changed. Choosing a kind of node first gives the rare kinds the chance of the common.
func (b *Builder) twin(e *ast.Expr) *ast.Expr {
	nodes := slices.Collect(e.All())
	var ops []ast.Op
	for _, node := range nodes {
		if !slices.Contains(ops, node.Op) {
			ops = append(ops, node.Op)
		}
	}
	op := dice.Pick(b.d, ops...)
	old := dice.Pick(b.d, filter(nodes, func(node *ast.Expr) bool { return node.Op == op })...)
	changed := b.resugared(old)
	if changed == nil || b.d.Coin() {
		changed = b.changed(old)
	}
	return replacing(e, old, changed)
}

func replacing(e, old, changed *ast.Expr) *ast.Expr {
	if e == old {
		return changed
	}
	args := make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = replacing(arg, old, changed)
	}
	return e.WithArgs(args...)
}

// Forms that take the same operands.
var kindredOps = [][]ast.Op{
	{ast.OpPrincipal, ast.OpAction, ast.OpResource}, {ast.OpContext, ast.OpRecord}, {ast.OpAnd, ast.OpOr}, {ast.OpNot, ast.OpNeg, ast.OpIsEmpty},
	{ast.OpEq, ast.OpNotEq, ast.OpIn}, orderOps, {ast.OpAdd, ast.OpSub, ast.OpMul}, {ast.OpContains, ast.OpContainsAll, ast.OpContainsAny}, {ast.OpGetTag, ast.OpHasTag},
}

// changed returns another node in place of e: with another operator, name or value, or with its operands otherwise.
func (b *Builder) changed(e *ast.Expr) *ast.Expr {
	d, other := b.d, *e
	other.Args, other.Names, other.Pattern = slices.Clone(e.Args), slices.Clone(e.Names), slices.Clone(e.Pattern)
	switch kin := slices.IndexFunc(kindredOps, func(ops []ast.Op) bool { return slices.Contains(ops, e.Op) }); {
	case len(e.Args) > 1 && d.Chance(35):
		at := d.Below(len(e.Args) - 1)
		other.Args[at], other.Args[at+1] = e.Args[at+1], e.Args[at]
	case e.Op == ast.OpLiteral:
		other.Value = b.nearValue(e.Value)
	case e.Op == ast.OpGetAttr:
		return dice.Pick(d, ast.GetAttr(e.Args[0], b.otherName(e.Name)), ast.Has(e.Args[0], e.Name))
	case e.Op == ast.OpHas && len(e.Names) > 1:
		other.Names = dice.Pick(d, e.Names[1:], e.Names[:len(e.Names)-1], []string{strings.Join(e.Names, ".")}, append([]string{"z"}, e.Names[1:]...))
	case e.Op == ast.OpHas:
		other.Names[0] = b.otherName(e.Names[0])
	case e.Op == ast.OpRecord && len(e.Names) > 0:
		other.Names[d.Below(len(e.Names))] += " too"
	case e.Op == ast.OpLike:
		other.Pattern = dice.Pick(d, append(other.Pattern, ""), ast.Pattern{strings.Join(e.Pattern, "*")}, ast.Pattern{strings.Join(e.Pattern, "")},
			append(ast.Pattern{sample.NearText(d, e.Pattern[0])}, e.Pattern[1:]...))
	case e.Op == ast.OpIs && len(e.Args) > 1 && d.Coin():
		other.Args = e.Args[:1]
	case e.Op == ast.OpIs:
		other.Name = b.w.TypeName()
	case e.Op == ast.OpCall:
		other.Name = kindredFunction(d, e.Name)
	case kin >= 0:
		other.Op = dice.Pick(d, filter(kindredOps[kin], func(op ast.Op) bool { return op != e.Op })...)
	case e.Op == ast.OpSet && len(e.Args) > 0:
		other.Args = dice.Pick(d, append(other.Args, e.Args[0]), e.Args[1:], []*ast.Expr{ast.New(ast.OpSet, e.Args...)})
	case e.Op == ast.OpSet:
		other.Op = ast.OpRecord
	default: // an if
		other.Args[d.Between(1, 2)] = e.Args[d.Below(3)]
	}
	return &other
}

func kindredFunction(d *dice.Dice, name string) string {
	for _, kin := range [][]string{{"ip", "decimal", "datetime", "duration"}, decimalOrders, ipTests} {
		if slices.Contains(kin, name) {
			return dice.Pick(d, kin...)
		}
	}
	return dice.Pick(d, "offset", "toDate", "toTime", dice.Pick(d, sample.Units...).Method)
}

// nearValue returns a literal that is next to v, or has its text.
func (b *Builder) nearValue(v value.Value) value.Value {
	switch uid := v.AsEntity(); {
	case v.Kind() != value.KindString && b.d.Chance(20):
		return value.String(v.String())
	case v.Kind() == value.KindBool:
		return value.Bool(!v.AsBool())
	case v.Kind() == value.KindLong:
		return value.Long(v.AsLong() ^ dice.Pick[int64](b.d, 1, 1<<32))
	case v.Kind() == value.KindString:
		return value.String(sample.NearText(b.d, v.AsString()))
	case b.d.Coin():
		return value.Entity(value.EntityUID{Type: b.w.TypeName(), ID: uid.ID})
	default:
		return value.Entity(value.EntityUID{Type: uid.Type, ID: sample.NearText(b.d, uid.ID)})
	}
}

// resugared returns another way to write a node with the same value, or nil. Cedar's parser makes the same tree of only some.
func (b *Builder) resugared(e *ast.Expr) *ast.Expr {
	opposite := map[ast.Op]ast.Op{ast.OpNotEq: ast.OpEq, ast.OpEq: ast.OpNotEq, ast.OpGreater: ast.OpLessEq, ast.OpGreaterEq: ast.OpLess, ast.OpLess: ast.OpGreaterEq, ast.OpLessEq: ast.OpGreater}
	mirrored := map[ast.Op]ast.Op{ast.OpNotEq: ast.OpNotEq, ast.OpEq: ast.OpEq, ast.OpGreater: ast.OpLess, ast.OpGreaterEq: ast.OpLessEq, ast.OpLess: ast.OpGreater, ast.OpLessEq: ast.OpGreaterEq}
	switch op, compares := opposite[e.Op]; {
	case compares:
		return dice.Pick(b.d, not(ast.New(op, e.Args...)), not(ast.New(op, e.Args...)), ast.New(mirrored[e.Op], e.Args[1], e.Args[0]))
	case e.Op == ast.OpIs && len(e.Args) == 2:
		return and(ast.Is(e.Args[0], e.Name), ast.New(ast.OpIn, e.Args...))
	case e.Op == ast.OpHas && len(e.Names) > 1:
		return and(ast.Has(e.Args[0], e.Names[0]), ast.Has(ast.GetAttr(e.Args[0], e.Names[0]), e.Names[1:]...))
	case e.Op == ast.OpRecord && len(e.Names) > 1:
		return ast.Record(slices.Concat(e.Names[1:], e.Names[:1]), slices.Concat(e.Args[1:], e.Args[:1]))
	case e.Op == ast.OpAnd:
		return ifElse(e.Args[0], e.Args[1], boolean(false))
	case e.Value.Kind() == value.KindBool:
		return dice.Pick(b.d, and(boolean(true), e), or(e, boolean(false)), not(not(e)))
	case e.Value.Kind() == value.KindLong && e.Value.AsLong() < 0:
		return ast.New(ast.OpNeg, long(-e.Value.AsLong()))
	}
	return nil
}

// homographs returns two optional paths whose names, joined by dots, are the same text; or nil.
func (b *Builder) homographs() (first, second *path) {
	optional := filter(b.rooted, func(p *path) bool { return p.optional && !p.tag })
	for _, p := range dice.Shuffle(b.d, optional) {
		if at := slices.IndexFunc(optional, func(q *path) bool { return q != p && q.dotted() == p.dotted() }); at >= 0 {
			return p, optional[at]
		}
	}
	return nil, nil
}

func (p *path) dotted() string {
	if p.parent == nil {
		return p.variable.String()
	}
	return p.parent.dotted() + "." + p.name
}
