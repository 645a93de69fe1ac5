package cedarjson

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	// The keys of the operands, for the forms that have nothing else.
	operandKeys = map[ast.Op][]string{
		ast.OpIf: {"if", "then", "else"}, ast.OpNot: {"arg"}, ast.OpNeg: {"arg"}, ast.OpIsEmpty: {"arg"},
	}
	operators = map[string]ast.Op{}
	variables = map[string]ast.Op{}
)

func init() {
	for _, op := range []ast.Op{
		ast.OpAnd, ast.OpOr, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpAdd, ast.OpSub,
		ast.OpMul, ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpGetTag, ast.OpHasTag,
	} {
		operandKeys[op] = []string{"left", "right"}
	}
	for op := range operandKeys {
		operators[op.String()] = op
	}
	for _, op := range []ast.Op{ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext} {
		variables[op.String()] = op
	}
}

func (r *reader) withinDepth(j *source.JSON, depth int) bool {
	if depth >= source.MaxDepth {
		r.fail(j, code.ExpressionTooDeep, "the expression is deeper than the limit of %d levels", source.MaxDepth)
	}
	return r.err == nil
}

func (r *reader) expr(j *source.JSON, depth int) *ast.Expr {
	if j.Kind != source.JSONObject || len(j.Items) != 1 {
		r.fail(j, code.ExpressionKeys, "an expression must be an object with one key")
	}
	if !r.withinDepth(j, depth) {
		return &ast.Expr{}
	}
	e := r.form(&j.Items[0], depth+1)
	e.Span = j.Span
	return e
}

// form reads the one member of an expression's object.
func (r *reader) form(j *source.JSON, depth int) *ast.Expr {
	operand := func(key string) *ast.Expr { return r.expr(r.member(j, value.Quote(j.Key), key), depth) }
	hasKeys := func(keys ...string) bool { return r.ok(r.file.ExpectKeys(j, value.Quote(j.Key), keys...)) }
	switch op, isOperator := operators[j.Key]; {
	case isOperator && hasKeys(operandKeys[op]...):
		e := ast.New(op)
		for _, key := range operandKeys[op] {
			e.Args = append(e.Args, operand(key))
		}
		return e
	case j.Key == "Value":
		return r.data(j, nil, 0)
	case j.Key == "Var":
		op, known := variables[r.text(j, "a variable")]
		if !known {
			r.fail(j, code.JSONUnknownVariable, "the variables are principal, action, resource and context")
		}
		return ast.New(op)
	case j.Key == "." && hasKeys("left", "attr"):
		return ast.GetAttr(operand("left"), r.text(j.Get("attr"), `"attr"`))
	case j.Key == "has":
		return ast.Has(operand("left"), r.path(r.member(j, `"has"`, "attr"))...)
	case j.Key == "like" && hasKeys("left", "pattern"):
		return ast.Like(operand("left"), r.pattern(j.Get("pattern")))
	case j.Key == "is" && hasKeys("left", "entity_type", "in?"):
		is := ast.Is(operand("left"), r.typeName(j.Get("entity_type")))
		if in := j.Get("in"); in != nil && in.Kind != source.JSONNull {
			is.Args = append(is.Args, operand("in"))
		}
		return is
	case j.Key == "Set":
		return ast.New(ast.OpSet, r.exprs(j, source.JSONArray, depth)...)
	case j.Key == "Record":
		record := ast.New(ast.OpRecord, r.exprs(j, source.JSONObject, depth)...)
		for _, member := range j.Items {
			record.Names = append(record.Names, member.Key)
		}
		return record
	case j.Key == "Slot":
		r.fail(j, code.SlotOutsideScope, "a slot may stand only in a policy's scope")
	case extension.Lookup(j.Key) != nil:
		return ast.Call(j.Key, r.exprs(j, source.JSONArray, depth)...)
	}
	r.ok(r.file.Errorf(j.KeySpan, "there is no operator or extension function `%s`", j.Key).
		WithCode(code.UnknownOperator))
	return &ast.Expr{}
}

func (r *reader) exprs(j *source.JSON, kind source.JSONKind, depth int) []*ast.Expr {
	var exprs []*ast.Expr
	for i := range r.items(j, kind, value.Quote(j.Key)) {
		exprs = append(exprs, r.expr(&j.Items[i], depth))
	}
	return exprs
}

func (r *reader) path(j *source.JSON) []string {
	if j.Kind != source.JSONArray {
		return []string{r.text(j, `"attr"`)}
	}
	if len(j.Items) == 0 || len(j.Items) > source.MaxNesting {
		r.fail(j, code.PathLength, "a path must have from 1 to %d attributes", source.MaxNesting)
	}
	path := make([]string, len(j.Items))
	for i := range path {
		path[i] = r.text(&j.Items[i], "an attribute's name")
	}
	return path
}

func (r *reader) pattern(j *source.JSON) ast.Pattern {
	var pattern ast.Pattern
	var piece []byte
	for _, element := range r.items(j, source.JSONArray, `"pattern"`) {
		wildcard := element.Get("Wildcard")
		switch {
		case isString(&element) && element.Text == "Wildcard", len(element.Items) == 1 && wildcard != nil && wildcard.Kind == source.JSONNull:
			pattern, piece = append(pattern, string(piece)), piece[:0]
		case len(element.Items) == 1 && isString(element.Get("Literal")):
			piece = append(piece, element.Items[0].Text...)
		default:
			r.fail(&element, code.PatternElement, `an element of a pattern must be "Wildcard" or {"Literal": "text"}`)
		}
	}
	return append(pattern, string(piece))
}

func (w *writer) expr(e *ast.Expr) {
	operand := func(i int) { w.expr(e.Args[i]) }
	w.raw("{")
	switch keys := operandKeys[e.Op]; {
	case keys != nil:
		w.text(e.Op.String()).raw(":").object(keys, operand)
	case e.Op == ast.OpLiteral, isUnknownInData(e):
		w.raw(`"Value":`).data(e)
	case e.Op == ast.OpSet:
		w.raw(`"Set":`).array(len(e.Args), operand)
	case e.Op == ast.OpRecord:
		w.raw(`"Record":`).object(e.Names, operand)
	case e.Op == ast.OpCall:
		w.text(e.Name).raw(":").array(len(e.Args), operand)
	case len(e.Args) == 0:
		w.raw(`"Var":`).text(e.Op.String())
	default:
		w.text(e.Op.String()).raw(`:{"left":`).expr(e.Args[0])
		w.afterLeft(e)
		w.raw("}")
	}
	w.raw("}")
}

// afterLeft writes the rest of an attribute access, has, like or is.
func (w *writer) afterLeft(e *ast.Expr) {
	switch {
	case e.Op == ast.OpGetAttr:
		w.raw(`,"attr":`).text(e.Name)
	case e.Op == ast.OpHas && len(e.Names) == 1:
		w.raw(`,"attr":`).text(e.Names[0])
	case e.Op == ast.OpHas:
		w.raw(`,"attr":`).array(len(e.Names), func(i int) { w.text(e.Names[i]) })
	case e.Op == ast.OpLike:
		var elements []string
		for i, piece := range e.Pattern {
			if i > 0 {
				elements = append(elements, `"Wildcard"`)
			}
			if piece != "" {
				elements = append(elements, written(func(w *writer) { w.raw(`{"Literal":`).text(piece).raw("}") }))
			}
		}
		w.raw(`,"pattern":`).array(len(elements), func(i int) { w.raw(elements[i]) })
	default:
		if w.raw(`,"entity_type":`).text(e.Name); len(e.Args) == 2 {
			w.raw(`,"in":`).expr(e.Args[1])
		}
	}
}

// isUnknownInData finds a call of an unknown function on data. JSON can say that only within a value.
func isUnknownInData(call *ast.Expr) bool {
	if call.Op != ast.OpCall || extension.Lookup(call.Name) != nil {
		return false
	}
	for e := range call.All() {
		if !slices.Contains([]ast.Op{ast.OpLiteral, ast.OpSet, ast.OpRecord, ast.OpCall}, e.Op) {
			return false
		}
	}
	return true
}
