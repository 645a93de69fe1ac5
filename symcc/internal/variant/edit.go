package variant

import (
	"net/netip"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// The operators, and the functions, that take the same operands.
var (
	operatorFamilies = [][]ast.Op{
		{ast.OpAnd, ast.OpOr}, {ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq}, {ast.OpEq, ast.OpIn},
		{ast.OpAdd, ast.OpSub, ast.OpMul}, {ast.OpContainsAll, ast.OpContainsAny}, {ast.OpPrincipal, ast.OpResource},
	}
	functionFamilies = [][]string{
		decimalOrders, {"isIpv4", "isIpv6", "isLoopback", "isMulticast"}, {"toMilliseconds", "toSeconds", "toMinutes", "toHours", "toDays"},
	}
)

// conditionEdits returns the policy with one token of a condition changed, in each likely way.
func (m *Maker) conditionEdits(policy *ast.Policy) []Variant {
	var variants []Variant
	for i, condition := range policy.Conditions {
		flipped := *policy
		flipped.Conditions = slices.Clone(policy.Conditions)
		flipped.Conditions[i].Unless = !condition.Unless
		variants = append(variants, Variant{Policy: &flipped, Pins: isNot(condition.Body, not(condition.Body))})
	}
	for _, p := range places(policy) {
		shown := p // an operand means little without the condition that it is in
		for !shown.isBoolean() {
			shown = shown.parent
		}
		for _, edited := range m.edits(p) {
			pins := isNot(p.Expr, edited)
			if shown != p {
				pins += " in " + quote(shown.Expr)
			}
			variants = append(variants, Variant{Policy: p.replacedBy(edited), Pins: pins})
		}
	}
	return variants
}

func (m *Maker) edits(p *place) []*ast.Expr {
	e := p.Expr
	var edits []*ast.Expr
	edit := func(change func(*ast.Expr)) {
		edited := *e
		change(&edited)
		edits = append(edits, &edited)
	}
	for _, op := range relatives(operatorFamilies, e.Op) {
		edit(func(e *ast.Expr) { e.Op = op })
	}
	edits = append(edits, regrouped(e)...)
	switch e.Op {
	case ast.OpLiteral:
		if p.parent == nil || p.parent.Op != ast.OpCall {
			return m.otherLiterals(e)
		}
	case ast.OpNot, ast.OpNeg:
		return e.Args
	case ast.OpCall:
		for _, name := range relatives(functionFamilies, e.Name) {
			edit(func(e *ast.Expr) { e.Name = name })
		}
		edits = append(edits, neighbours(e)...)
	case ast.OpGetAttr:
		for _, name := range m.otherAttributes(e.Name) {
			edit(func(e *ast.Expr) { e.Name = name })
		}
	case ast.OpHas:
		for _, name := range m.otherAttributes(e.Names[len(e.Names)-1]) {
			edit(func(e *ast.Expr) { e.Names = append(slices.Clone(e.Names[:len(e.Names)-1]), name) })
		}
	case ast.OpIs:
		for _, name := range m.otherTypes(e.Name) {
			edit(func(e *ast.Expr) { e.Name = name })
		}
	case ast.OpLike:
		for _, pattern := range otherPatterns(e.Pattern) {
			edit(func(e *ast.Expr) { e.Pattern = pattern })
		}
	case ast.OpSet:
		for i := range e.Args {
			edits = append(edits, e.WithArgs(slices.Delete(slices.Clone(e.Args), i, i+1)...))
		}
	default:
	}
	return edits
}

func relatives[T comparable](families [][]T, member T) []T {
	var found []T
	for _, family := range families {
		if slices.Contains(family, member) {
			found = append(found, family...)
		}
	}
	return slices.DeleteFunc(found, func(other T) bool { return other == member })
}

// regrouped returns `a || b && c`, which is what a change of one operator in the text makes of `a && b && c` and of `a || b || c`.
func regrouped(e *ast.Expr) []*ast.Expr {
	if e.Op != ast.OpAnd && e.Op != ast.OpOr || e.Args[0].Op != e.Op {
		return nil
	}
	return []*ast.Expr{ast.New(ast.OpOr, e.Args[0].Args[0], and(e.Args[0].Args[1], e.Args[1]))}
}

func (m *Maker) otherLiterals(e *ast.Expr) []*ast.Expr {
	var others []*ast.Expr
	switch v := e.Value; v.Kind() {
	case value.KindBool:
		others = append(others, boolean(!v.AsBool()))
	case value.KindLong:
		others = neighbours(e)
	case value.KindString:
		others = append(others, text(v.AsString()+"x"))
		for _, literal := range m.literals {
			if literal.Kind() == value.KindString && !literal.Equal(v) && len(others) < mostAlternatives {
				others = append(others, ast.Literal(literal))
			}
		}
	case value.KindEntity:
		for _, uid := range m.otherEntities(v.AsEntity()) {
			others = append(others, entity(uid))
		}
	}
	return others
}

// constantOf returns the value of a literal, or of an extension type's constructor on one.
func constantOf(e *ast.Expr) (_ value.Value, isConstant bool) {
	if e.Op != ast.OpCall {
		return e.Value, e.Op == ast.OpLiteral
	}
	function := extension.Lookup(e.Name)
	if function.Method || len(e.Args) != 1 {
		return value.Value{}, false
	}
	v, err := extension.Parse(function.Result, e.Args[0].Value.AsString())
	return v, err == nil
}

// stepped returns the constant just before or after a constant number of any type, and else nil.
func stepped(e *ast.Expr, step int64) *ast.Expr {
	v, isConstant := constantOf(e)
	t, _ := v.AsExtension()
	n, number := v.AsLong(), value.Long
	switch {
	case isConstant && t != nil && witness.Numbers[t.Name] != nil:
		n, number = extension.Number(v), witness.Numbers[t.Name]
	case !isConstant || v.Kind() != value.KindLong:
		return nil
	}
	if overflows := (n+step < n) != (step < 0); overflows {
		return nil
	}
	return extension.Spell(number(n + step))
}

// neighbours returns the constants nearest to a number, or a range of addresses with its prefix one bit shorter and longer.
func neighbours(e *ast.Expr) []*ast.Expr {
	found := slices.DeleteFunc([]*ast.Expr{stepped(e, -1), stepped(e, 1)}, func(e *ast.Expr) bool { return e == nil })
	if v, isConstant := constantOf(e); isConstant && e.Name == "ip" {
		prefix := extension.Prefix(v)
		for _, bits := range []int{prefix.Bits() - 1, prefix.Bits() + 1} {
			if other := netip.PrefixFrom(prefix.Addr(), bits); other.IsValid() {
				found = append(found, extension.Spell(extension.IP(other)))
			}
		}
	}
	return found
}

// otherPatterns returns the pattern with each wildcard gone, with one more at either end, and with each piece longer and shorter.
func otherPatterns(pattern ast.Pattern) []ast.Pattern {
	others := []ast.Pattern{slices.Concat(ast.Pattern{""}, pattern), slices.Concat(pattern, ast.Pattern{""})}
	with := func(from, to int, piece string) {
		others = append(others, slices.Replace(slices.Clone(pattern), from, to, piece))
	}
	for i, piece := range pattern {
		if i > 0 {
			with(i-1, i+1, pattern[i-1]+piece)
		}
		if characters := []rune(piece); piece != "" {
			with(i, i+1, piece+"x")
			with(i, i+1, string(characters[1:]))
			with(i, i+1, string(characters[:len(characters)-1]))
		}
	}
	return others
}

// otherAttributes returns the names that stand beside one in some record, with a type of the same kind.
func (m *Maker) otherAttributes(name string) []string {
	var names []string
	seen := map[*schema.Type]bool{}
	var visit func(*schema.Type)
	visit = func(t *schema.Type) {
		if t == nil || seen[t] {
			return
		}
		seen[t] = true
		named, declared := t.Attr(name)
		for _, attr := range t.Attrs {
			if declared && attr.Name != name && attr.Type.Kind == named.Type.Kind && !slices.Contains(names, attr.Name) {
				names = append(names, attr.Name)
			}
			visit(attr.Type)
		}
		visit(t.Element)
	}
	for _, declared := range m.schema.EntityTypes() {
		visit(declared.Attrs)
		visit(declared.Tags)
	}
	for _, action := range m.schema.Actions() {
		visit(action.Context)
	}
	return some(names)
}
