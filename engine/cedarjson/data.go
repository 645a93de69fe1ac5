package cedarjson

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// data reads a value. The type, which may be nil, says where the implicit forms are allowed.
func (r *reader) data(j *source.JSON, t *schema.Type, depth int) *ast.Expr {
	if depth > source.MaxNesting {
		r.fail(j, code.ValueTooDeep, "the value is nested deeper than the limit of %d levels", source.MaxNesting)
	}
	if r.err != nil {
		return &ast.Expr{}
	}
	var e *ast.Expr
	switch {
	case t != nil && t.Kind == schema.Entity:
		e = ast.Literal(value.Entity(r.uid(j)))
	case t != nil && t.Kind == schema.Extension:
		e = r.implicitExtension(j, t.Name, depth)
	case t != nil && t.Kind == schema.Record && j.Kind == source.JSONObject:
		e = r.record(j, depth, attrTypes(t))
	case j.Kind == source.JSONArray:
		e = r.set(j, t, depth)
	case j.Kind == source.JSONObject:
		e = r.escapeOrRecord(j, depth)
	default:
		e = ast.Literal(r.scalar(j))
	}
	e.Span = j.Span
	return e
}

func (r *reader) scalar(j *source.JSON) value.Value {
	switch j.Kind {
	case source.JSONBool:
		return value.Bool(j.Text == "true")
	case source.JSONString:
		return value.String(j.Text)
	case source.JSONNumber:
		n, err := strconv.ParseInt(j.Text, 10, 64)
		if strings.ContainsAny(j.Text, ".eE") || j.Text == "-0" {
			r.fail(j, code.NotALong,
				"%.40s is not a Long, which is a whole number with no point, exponent or negative zero", j.Text)
		} else if err != nil {
			r.fail(j, code.JSONLongOverflow, "%.40s does not fit in a Long, which has 64 bits", j.Text)
		}
		return value.Long(n)
	default:
		r.fail(j, code.NullValue, "Cedar has no null: leave the attribute out")
		return value.Value{}
	}
}

func (r *reader) set(j *source.JSON, t *schema.Type, depth int) *ast.Expr {
	var element *schema.Type
	if t != nil {
		element = t.Element
	}
	set := &ast.Expr{Op: ast.OpSet, Args: make([]*ast.Expr, len(j.Items))}
	for i := range j.Items {
		set.Args[i] = r.data(&j.Items[i], element, depth+1)
	}
	return set
}

// attrTypes gives the types of a record's attributes. The record type may be nil.
func attrTypes(record *schema.Type) func(string) *schema.Type {
	return func(name string) *schema.Type {
		attr, _ := record.Attr(name)
		return attr.Type
	}
}

func (r *reader) record(j *source.JSON, depth int, typeOf func(string) *schema.Type) *ast.Expr {
	record := ast.Record(make([]string, len(j.Items)), make([]*ast.Expr, len(j.Items)))
	record.Span = j.Span
	for i := range j.Items {
		member := &j.Items[i]
		record.Names[i], record.Args[i] = member.Key, r.data(member, typeOf(member.Key), depth+1)
	}
	return record
}

// escapeOrRecord reads an object that has no type. It is an escape only if that is its one key, and the content fits.
func (r *reader) escapeOrRecord(j *source.JSON, depth int) *ast.Expr {
	if len(j.Items) == 1 && strings.HasPrefix(j.Items[0].Key, "__") {
		r.refuseExprEscape(j)
		if j.Items[0].Kind == source.JSONObject {
			if _, _, found := typeAndID(j.Get("__entity")); found {
				r.requireLongs(&j.Items[0], nil)
				return ast.Literal(value.Entity(r.uid(j)))
			}
			if name, args, found := functionAndArgs(j.Get("__extn")); found {
				r.requireLongs(&j.Items[0], cmp.Or(j.Items[0].Get("arg"), j.Items[0].Get("args")))
				return r.call(name, args, false, depth)
			}
		}
	}
	return r.record(j, depth, attrTypes(nil))
}

// requireLongs refuses any other number within an escape, as Rust Cedar does even under a key that it ignores.
// It skips the part that is read anyway.
func (r *reader) requireLongs(j, skipped *source.JSON) {
	if j.Kind == source.JSONNumber {
		r.scalar(j)
	}
	for i := range j.Items {
		if item := &j.Items[i]; item != skipped {
			r.requireLongs(item, nil)
		}
	}
}

// functionAndArgs finds the parts of {"fn": …, "arg": …} or {"fn": …, "args": […]}.
func functionAndArgs(j *source.JSON) (name *source.JSON, args []source.JSON, found bool) {
	if name = j.Get("fn"); !isString(name) {
		return nil, nil, false
	}
	if arg := j.Get("arg"); arg != nil {
		return name, []source.JSON{*arg}, true
	}
	if list := j.Get("args"); list != nil && list.Kind == source.JSONArray {
		return name, list.Items, true
	}
	return nil, nil, false
}

// call reads an extension call. If it is typed, its arguments may take the implicit forms too.
func (r *reader) call(name *source.JSON, args []source.JSON, typed bool, depth int) *ast.Expr {
	call := ast.Call(name.Text)
	function := extension.Lookup(name.Text)
	// Like Rust Cedar, this leaves a function that does not exist for evaluation to find, if it is at least a name.
	if function == nil && (typed || !lexer.IsTypeName(name.Text)) {
		r.fail(name, code.UnknownFunction, "there is no function `%s`", name.Text)
		return call
	}
	for i := range args {
		var t *schema.Type
		if typed && i < len(function.Params) && extension.Constructor(function.Params[i]) != nil {
			t = &schema.Type{Kind: schema.Extension, Name: function.Params[i]}
		}
		call.Args = append(call.Args, r.data(&args[i], t, depth+1))
	}
	return call
}

func (r *reader) implicitExtension(j *source.JSON, typeName string, depth int) *ast.Expr {
	r.refuseExprEscape(j)
	name, args, found := functionAndArgs(j.Get("__extn"))
	if !found {
		name, args, found = functionAndArgs(j)
	}
	if found {
		return r.call(name, args, true, depth)
	}
	constructor := extension.Constructor(typeName)
	if constructor == nil || j.Kind != source.JSONString {
		r.fail(j, code.ExpectedExtension, "expected a value of type `%s`, as a string or an `__extn` escape", typeName)
		return &ast.Expr{}
	}
	return ast.Call(constructor.Name, r.data(j, nil, depth))
}

func (w *writer) uid(uid value.EntityUID) {
	w.raw(`{"type":`).text(uid.Type).raw(`,"id":`).text(uid.ID).raw("}")
}

// data writes a value in the explicit forms, which need no schema. A nil record is the empty one.
func (w *writer) data(e *ast.Expr) {
	switch {
	case e == nil:
		w.raw("{}")
	case e.Op == ast.OpSet:
		w.array(len(e.Args), func(i int) { w.data(e.Args[i]) })
	case e.Op == ast.OpRecord:
		w.object(e.Names, func(i int) { w.data(e.Args[i]) })
	case e.Op == ast.OpCall && len(e.Args) == 1:
		w.raw(`{"__extn":{"fn":`).text(e.Name).raw(`,"arg":`).data(e.Args[0])
		w.raw("}}")
	case e.Op == ast.OpCall:
		w.raw(`{"__extn":{"fn":`).text(e.Name).raw(`,"args":`).array(len(e.Args), func(i int) { w.data(e.Args[i]) })
		w.raw("}}")
	case e.Value.Kind() == value.KindEntity:
		w.raw(`{"__entity":`).uid(e.Value.AsEntity())
		w.raw("}")
	case e.Value.Kind() == value.KindString:
		w.text(e.Value.AsString())
	default:
		w.raw(e.Value.String())
	}
}
