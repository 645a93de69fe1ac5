// Package extension holds Cedar's extension types and their functions: ipaddr, decimal, datetime and duration.
//
// Each is one file, which implements the interface extension and registers itself.
package extension

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// extension is a type of value, with the functions that make and use it.
type extension interface {
	// name is the type's name in a schema.
	name() string
	// functions lists the constructor, then the methods.
	functions() []*Function
	// spell returns the calls that make a value of the type.
	spell(value.Value) *ast.Expr
	// ordered reports whether < compares its values, which it does by their Bits.Lo as signed numbers.
	ordered() bool
}

// Function is an extension function.
type Function struct {
	Name   string
	Method bool     // written a.name(b); otherwise it is a constructor, written name("…")
	Params []string // the types of the arguments, receiver first, named as in a schema
	Result string
	// Apply takes arguments of the right number and types. It ignores the second where there is only one.
	Apply func(first, second value.Value) (value.Value, error)
}

var (
	extensions = map[string]extension{}
	functions  = map[string]*Function{}

	errRange = errors.New("the result is out of range")
)

func register(e extension, t *value.ExtensionType) {
	*t = value.ExtensionType{Name: e.name(), Format: func(v value.Value) string { return callText(e.spell(v)) }}
	extensions[e.name()] = e
	for _, function := range e.functions() {
		functions[function.Name] = function
	}
}

// Lookup returns the function of that name, or nil.
func Lookup(name string) *Function { return functions[name] }

// Functions returns every function, sorted by name.
func Functions() []*Function {
	all := make([]*Function, 0, len(functions))
	for _, function := range functions {
		all = append(all, function)
	}
	slices.SortFunc(all, func(a, b *Function) int { return cmp.Compare(a.Name, b.Name) })
	return all
}

// Constructor returns the function that makes a value of the named type from a string, or nil if that is no extension type.
func Constructor(typeName string) *Function {
	if e := extensions[typeName]; e != nil {
		return functions[e.functions()[0].Name]
	}
	return nil
}

// Ordered reports whether <, <=, > and >= compare values of the named type.
func Ordered(typeName string) bool {
	e := extensions[typeName]
	return e != nil && e.ordered()
}

// Parse makes a value of the named type, as in Parse("ipaddr", "10.0.0.0/8").
func Parse(typeName, text string) (value.Value, error) {
	constructor := Constructor(typeName)
	if constructor == nil {
		return value.Value{}, fmt.Errorf("there is no extension type `%s`", typeName)
	}
	v, err := constructor.Apply(value.String(text), value.Value{})
	if err != nil {
		return v, fmt.Errorf("%s(%s): %w", constructor.Name, value.Quote(text), err)
	}
	return v, nil
}

// Spell returns data that evaluates to v, which may be any value: literals, sets, records and extension calls.
func Spell(v value.Value) *ast.Expr {
	switch v.Kind() {
	case value.KindSet:
		set := ast.New(ast.OpSet)
		for _, element := range v.Elements() {
			set.Args = append(set.Args, Spell(element))
		}
		return set
	case value.KindRecord:
		record := ast.New(ast.OpRecord)
		for _, field := range v.Fields() {
			record.Names, record.Args = append(record.Names, field.Name), append(record.Args, Spell(field.Value))
		}
		return record
	case value.KindExtension:
		t, _ := v.AsExtension()
		return extensions[t.Name].spell(v)
	default:
		return ast.Literal(v)
	}
}

// callText prints what an extension's spell returns.
func callText(e *ast.Expr) string {
	switch {
	case e.Op == ast.OpLiteral:
		return e.Value.String()
	case functions[e.Name].Method:
		return callText(e.Args[0]) + "." + e.Name + "(" + callText(e.Args[1]) + ")"
	default:
		return e.Name + "(" + callText(e.Args[0]) + ")"
	}
}

func constructor(name, result string, parse func(string) (value.Value, error)) *Function {
	return &Function{Name: name, Params: []string{"String"}, Result: result,
		Apply: func(text, _ value.Value) (value.Value, error) { return parse(text.AsString()) }}
}

func method(name, result string, apply func(a, b value.Value) (value.Value, error), params ...string) *Function {
	return &Function{Name: name, Method: true, Params: params, Result: result, Apply: apply}
}

func construct(name, text string) *ast.Expr { return ast.Call(name, ast.Literal(value.String(text))) }

// Number returns the content of a decimal (in ten-thousandths), a datetime (in milliseconds since 1970) or a duration (in milliseconds).
func Number(v value.Value) int64 {
	_, bits := v.AsExtension()
	return int64(bits.Lo)
}

func fromNumber(t *value.ExtensionType, n int64) value.Value {
	return value.Extension(t, value.Bits{Lo: uint64(n)})
}

// leadingDigits splits text after its first run of ASCII digits.
func leadingDigits(text string) (digits, rest string) {
	rest = strings.TrimLeft(text, "0123456789")
	return text[:len(text)-len(rest)], rest
}

// signed gives a magnitude its sign, if the result fits in 64 bits.
func signed(magnitude uint64, negative bool) (int64, error) {
	switch {
	case negative && magnitude <= 1<<63:
		return int64(-magnitude), nil
	case magnitude < 1<<63:
		return int64(magnitude), nil
	}
	return 0, errRange
}

// magnitude splits a number into its sign, as text, and its size.
func magnitude(n int64) (sign string, size uint64) {
	if n < 0 {
		return "-", -uint64(n)
	}
	return "", uint64(n)
}
