package variant

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// The forms that a slip of one token may put for each other.
var operatorFamilies = [][]ast.Op{
	{ast.OpAnd, ast.OpOr}, {ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpIn},
	{ast.OpAdd, ast.OpSub, ast.OpMul}, {ast.OpContains, ast.OpContainsAll, ast.OpContainsAny}, {ast.OpHasTag, ast.OpGetTag},
	{ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext},
}

// conditionEdits returns the policy with one token of a condition changed, in each likely way.
func (m *Maker) conditionEdits(policy *ast.Policy, parts []*place) []Variant {
	var variants []Variant
	for i, condition := range policy.Conditions {
		flipped := *policy
		flipped.Conditions = slices.Clone(policy.Conditions)
		flipped.Conditions[i].Unless = !condition.Unless
		variants = append(variants, variantOf(&flipped, isNot(condition.Body, not(condition.Body))))
	}
	for _, p := range parts {
		if p.parent != nil && p.parent.Op == ast.OpSet && len(p.parent.Args) > maxEditedItems && p.Op == ast.OpLiteral {
			continue
		}
		context := ""
		if !p.isBoolean() { // an operand means little without the condition that it is in
			context = " in " + quote(p.condition.at.Expr)
		}
		for _, edited := range m.edits(p) {
			variants = append(variants, p.edited(edited, isNot(p.Expr, edited)+context))
		}
		for _, edited := range m.borrowedEdits(p) {
			v := p.edited(edited, isNot(p.Expr, edited)+context)
			v.Borrowed = true
			variants = append(variants, v)
		}
	}
	return variants
}

// In a longer list, an item is only taken out. The test for that also fails if the item is changed.
const maxEditedItems = 8

// edits returns what may stand in a place by a slip, whatever else the schema and the policies name.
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
			return nearLiterals(e)
		}
	case ast.OpNot, ast.OpNeg:
		return e.Args
	case ast.OpCall:
		for _, other := range extension.Functions() {
			if own := extension.Lookup(e.Name); other != own && other.Method && slices.Equal(other.Params, own.Params) {
				edit(func(e *ast.Expr) { e.Name = other.Name })
			}
		}
		edits = append(edits, neighbours(e)...)
	case ast.OpLike:
		for _, pattern := range otherPatterns(e.Pattern) {
			edit(func(e *ast.Expr) { e.Pattern = pattern })
		}
	default: // it has only its operator to change
	}
	return edits
}

// borrowedEdits returns the place with another of the names or values that the schema and the policies have.
func (m *Maker) borrowedEdits(p *place) []*ast.Expr {
	e := p.Expr
	var edits []*ast.Expr
	edit := func(change func(*ast.Expr)) {
		edited := *e
		change(&edited)
		edits = append(edits, &edited)
	}
	switch e.Op {
	case ast.OpLiteral:
		for _, other := range m.known.others(p.topic(), e.Value) {
			edits = append(edits, ast.Literal(other))
		}
		if e.Value.Kind() == value.KindEntity {
			for _, uid := range m.retyped(e.Value.AsEntity()) {
				edits = append(edits, entity(uid))
			}
		}
	case ast.OpLike:
		for _, other := range m.known.others(patterns, patternValue(e.Pattern)) {
			edit(func(e *ast.Expr) { e.Pattern = strings.Split(other.AsString(), wildcard) })
		}
	case ast.OpGetAttr:
		for _, name := range m.otherAttributes(e.Name) {
			edit(func(e *ast.Expr) { e.Name = name })
		}
	case ast.OpHas:
		for i := range e.Names {
			for _, name := range m.otherAttributes(e.Names[i]) {
				edit(func(e *ast.Expr) { e.Names = slices.Replace(slices.Clone(e.Names), i, i+1, name) })
			}
		}
	case ast.OpIs:
		for _, name := range m.otherTypes(e.Name) {
			edit(func(e *ast.Expr) { e.Name = name })
		}
	default: // it has no name or value of its own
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

// regrouped returns what a change of one operator in the text makes of a chain of && or of ||, or of arithmetic,
// where the new operator binds otherwise.
func regrouped(e *ast.Expr) (edits []*ast.Expr) {
	if len(e.Args) != 2 || len(e.Args[0].Args) != 2 {
		return nil
	}
	left, right := e.Args[0], e.Args[1]
	isSum := func(e *ast.Expr) bool { return e.Op == ast.OpAdd || e.Op == ast.OpSub }
	switch {
	case e.Op == ast.OpOr && left.Op == ast.OpOr:
		edits = append(edits, or(left.Args[0], and(left.Args[1], right)))
	case isSum(e) && isSum(left):
		edits = append(edits, left.WithArgs(left.Args[0], ast.New(ast.OpMul, left.Args[1], right)))
	case e.Op == ast.OpAnd || e.Op == ast.OpMul:
		for steps := 0; left.Op == e.Op && steps < maxEditedItems; steps++ {
			right, left = ast.New(e.Op, left.Args[1], right), left.Args[0]
			for _, looser := range relatives(operatorFamilies, e.Op) {
				edits = append(edits, ast.New(looser, left, right))
			}
		}
	}
	return edits
}

func nearLiterals(e *ast.Expr) []*ast.Expr {
	switch v := e.Value; v.Kind() {
	case value.KindBool:
		return []*ast.Expr{boolean(!v.AsBool())}
	case value.KindString:
		return []*ast.Expr{text(v.AsString() + "x")}
	case value.KindEntity:
		return []*ast.Expr{entity(misspelt(v.AsEntity()))}
	default:
		return neighbours(e)
	}
}

func misspelt(uid value.EntityUID) value.EntityUID {
	return value.EntityUID{Type: uid.Type, ID: uid.ID + "2"}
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

// otherAttributes returns the schema's other names of attributes. Those that stand beside this one come first.
func (m *Maker) otherAttributes(name string) []string {
	var beside, rest []string
	for _, record := range m.records {
		_, declared := record.Attr(name)
		for _, attr := range record.Attrs {
			if declared {
				beside = append(beside, attr.Name)
			} else if len(rest) < 4*maxAlternatives {
				rest = append(rest, attr.Name)
			}
		}
	}
	known := map[string]bool{name: true}
	return some(slices.DeleteFunc(append(beside, rest...), func(other string) bool {
		isRepeated := known[other]
		known[other] = true
		return isRepeated
	}))
}

// recordsOf returns each record type in a schema once.
func recordsOf(s *schema.Schema) (records []*schema.Type) {
	seen := map[*schema.Type]bool{}
	var visit func(*schema.Type)
	visit = func(t *schema.Type) {
		if t == nil || seen[t] {
			return
		}
		if seen[t] = true; len(t.Attrs) > 0 {
			records = append(records, t)
		}
		for _, attr := range t.Attrs {
			visit(attr.Type)
		}
	}
	for _, declared := range s.EntityTypes() {
		visit(declared.Attrs)
		visit(declared.Tags)
	}
	for _, action := range s.Actions() {
		visit(action.Context)
	}
	return records
}
