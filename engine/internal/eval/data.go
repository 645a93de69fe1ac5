package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Data evaluates the data of an entity or a context, without the cost of compiling it. Nil is the empty record.
// With a builder, the result is made of that store's copies.
func Data(e *ast.Expr, builder *store.Builder) (value.Value, *Error) {
	if e == nil {
		return value.Record(), nil
	}
	switch e.Op {
	case ast.OpLiteral:
		if builder != nil {
			return builder.Literal(e.Value), nil
		}
		return e.Value, nil
	case ast.OpRecord:
		return recordData(e, builder)
	case ast.OpSet, ast.OpCall:
	default:
		return value.Value{}, &Error{Kind: Type, Message: "data may hold only literals, sets, records and extension calls", Span: e.Span}
	}
	args := make([]value.Value, len(e.Args))
	for i, arg := range e.Args {
		var err *Error
		if args[i], err = Data(arg, builder); err != nil {
			return value.Value{}, err
		}
	}
	if e.Op == ast.OpSet {
		return value.Set(args...), nil
	}
	var env Env
	result := env.apply(callOf(e), args)
	return result, env.Err
}

func recordData(e *ast.Expr, builder *store.Builder) (value.Value, *Error) {
	fields := make([]value.Field, len(e.Args))
	for i, name := range e.Names {
		v, err := Data(e.Args[i], builder)
		if err != nil {
			return value.Value{}, err
		}
		if builder != nil {
			name = builder.Name(name)
		}
		fields[i] = value.Field{Name: name, Value: v}
	}
	return value.Record(fields...), nil
}
