package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/checked"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// quantity is a Long, a datetime or a duration that is computed as a plain number, from constants and paths alone.
// It is a short way: at anything unusual it gives up, and the general code finds the value or the error.
type quantity struct {
	unit     *value.ExtensionType // nil for a Long
	constant int64
	path     *path
	compute  func(*Env) (int64, bool)
}

func (q *quantity) in(env *Env) (n int64, ok bool) {
	if q.path != nil {
		return numberOf(env.at(q.path), q.unit)
	}
	if q.compute != nil {
		return q.compute(env)
	}
	return q.constant, true
}

func numberOf(v *value.Value, unit *value.ExtensionType) (n int64, ok bool) {
	if unit == nil {
		return v.AsLong(), v.Kind() == value.KindLong
	}
	its, bits := v.AsExtension()
	return int64(bits.Lo), its == unit
}

// conversion is a function on quantities.
type conversion struct {
	params []*value.ExtensionType
	result *value.ExtensionType
	apply  func(a, b int64) (int64, bool)
}

const day = 24 * 60 * 60 * 1000

func timeOfDay(t int64) int64 { return (t%day + day) % day }

// conversions has the functions that are worth a short way. A test holds each to package extension's.
var conversions = func() map[string]conversion {
	type units = []*value.ExtensionType
	per := func(length int64) conversion {
		return conversion{units{durationType}, nil, func(d, _ int64) (int64, bool) { return d / length, true }}
	}
	return map[string]conversion{
		"offset":        {units{datetimeType, durationType}, datetimeType, checked.Add},
		"durationSince": {units{datetimeType, datetimeType}, durationType, checked.Sub},
		"toTime":        {units{datetimeType}, durationType, func(t, _ int64) (int64, bool) { return timeOfDay(t), true }},
		"toDate":        {units{datetimeType}, datetimeType, func(t, _ int64) (int64, bool) { return checked.Sub(t, timeOfDay(t)) }},

		"toDays": per(day), "toHours": per(day / 24), "toMinutes": per(60_000), "toSeconds": per(1000), "toMilliseconds": per(1),
	}
}()

// conversionOf returns the function that an expression applies, if it is one on quantities.
func conversionOf(e *ast.Expr) (conversion, bool) {
	if operation := operations[e.Op]; operation != nil {
		return conversion{[]*value.ExtensionType{nil, nil}, nil, operation}, true
	}
	found, known := conversions[e.Name]
	return found, known && e.Op == ast.OpCall && len(e.Args) == len(found.params)
}

// constantOf returns the value of a literal, or of a constructor on one. Of anything else it gives the zero Value.
func constantOf(e *ast.Expr) value.Value {
	if e.Op == ast.OpLiteral {
		return e.Value
	}
	if e.Op == ast.OpCall && len(e.Args) == 1 && e.Args[0].Op == ast.OpLiteral {
		if v, err := callData(e); err == nil {
			return v
		}
	}
	return nothing
}

// unitOf returns the type that an expression has if it does not fail, where its form shows that to be a quantity's.
func unitOf(e *ast.Expr) (unit *value.ExtensionType, known bool) {
	if applied, found := conversionOf(e); found {
		return applied.result, true
	}
	v := constantOf(e)
	unit, _ = v.AsExtension()
	return unit, v.Kind() == value.KindLong || unit == datetimeType || unit == durationType
}

// quantityOf reports false unless the expression can be computed as a quantity of that unit.
func (c *Compiler) quantityOf(e *ast.Expr, unit *value.ExtensionType) (quantity, bool) {
	if p := c.pathOf(e); p != nil {
		return quantity{unit: unit, path: p}, true
	}
	applied, found := conversionOf(e)
	if !found {
		n, ok := numberOf(new(constantOf(e)), unit)
		return quantity{unit: unit, constant: n}, ok
	}
	var args [2]quantity
	for i, param := range applied.params {
		if args[i], found = c.quantityOf(e.Args[i], param); !found {
			return quantity{}, false
		}
	}
	first, second, apply := args[0], args[1], applied.apply
	return quantity{unit: unit, compute: func(env *Env) (int64, bool) {
		if a, ok := first.in(env); ok {
			if b, ok := second.in(env); ok {
				return apply(a, b)
			}
		}
		return 0, false
	}}, applied.result == unit
}

// comparison has short ways for quantities, and for two paths.
func (c *Compiler) comparison(e *ast.Expr) Condition {
	general, holds := c.comparisonOfValues(e), orderings[e.Op]
	if p, other := c.pathOf(e.Args[0]), c.pathOf(e.Args[1]); p != nil && other != nil {
		return func(env *Env) Verdict {
			left := env.at(p)
			unit, _ := left.AsExtension()
			a, isNumber := numberOf(left, unit)
			if b, alike := numberOf(env.at(other), unit); isNumber && alike && (unit == nil || unit == datetimeType || unit == durationType) {
				return verdict(holds(a, b))
			}
			return general(env)
		}
	}
	unit, known := unitOf(e.Args[1])
	if !known {
		if unit, known = unitOf(e.Args[0]); !known {
			return general
		}
	}
	left, leftFits := c.quantityOf(e.Args[0], unit)
	right, rightFits := c.quantityOf(e.Args[1], unit)
	if !leftFits || !rightFits {
		return general
	}
	return func(env *Env) Verdict {
		if a, ok := left.in(env); ok {
			if b, ok := right.in(env); ok {
				return verdict(holds(a, b))
			}
		}
		return general(env)
	}
}

var (
	datetimeType, _ = extension.Datetime(0).AsExtension()
	durationType, _ = extension.Duration(0).AsExtension()
)
