package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Data evaluates the data of an entity or a context, without the cost of compiling it. Nil is the empty record.
// With a builder, the result is made of that store's parts.
func Data(e *ast.Expr, builder *store.Builder) (value.Value, *Error) {
	if e == nil {
		return emptyRecord, nil
	}
	switch e.Op {
	case ast.OpLiteral:
		if builder != nil {
			return builder.Value(e.Value), nil
		}
		return e.Value, nil
	case ast.OpRecord:
		return recordData(e, builder)
	case ast.OpSet:
		return setData(e, builder)
	case ast.OpCall:
		return callData(e)
	default:
		return value.Value{}, &Error{Kind: Type, Message: "data may hold only literals, sets, records and extension calls", Span: e.Span}
	}
}

func setData(e *ast.Expr, builder *store.Builder) (value.Value, *Error) {
	var elements []value.Value
	if builder != nil {
		elements = builder.Values(len(e.Args))
	} else {
		elements = make([]value.Value, len(e.Args))
	}
	for i, arg := range e.Args {
		var err *Error
		if elements[i], err = Data(arg, builder); err != nil {
			return value.Value{}, err
		}
	}
	return value.Set(elements...), nil
}

func callData(e *ast.Expr) (value.Value, *Error) {
	args := make([]value.Value, 0, 2)
	for _, arg := range e.Args {
		v, err := Data(arg, nil)
		if err != nil {
			return v, err
		}
		args = append(args, v)
	}
	if function := extension.Lookup(e.Name); function != nil && !function.Method && len(args) == 1 && args[0].Kind() == value.KindString {
		if result, err := function.Apply(args[0], args[0]); err == nil {
			return result, nil
		}
	}
	var env Env
	result := env.apply(callOf(e), args)
	return result, env.Err
}

func recordData(e *ast.Expr, builder *store.Builder) (value.Value, *Error) {
	var fields []value.Field
	if builder != nil {
		fields = builder.Fields(len(e.Args))
	} else {
		fields = make([]value.Field, len(e.Args))
	}
	for i, name := range e.Names {
		v, err := Data(e.Args[i], builder)
		if err != nil {
			return value.Value{}, err
		}
		if builder != nil {
			name = builder.Name(name)
		}
		fields[i].Name, fields[i].Value = name, v
	}
	return value.Record(fields...), nil
}

// Measure adds to size the room that [Data] takes in a store.
func Measure(e *ast.Expr, size *store.Size) {
	switch {
	case e == nil:
		return
	case e.Op == ast.OpRecord:
		size.Fields += len(e.Args)
	case e.Op == ast.OpSet:
		size.Values += len(e.Args)
	}
	for _, arg := range e.Args {
		if len(arg.Args) > 0 {
			Measure(arg, size)
		}
	}
}
