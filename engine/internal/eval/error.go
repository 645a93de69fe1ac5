package eval

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The kinds of error.
const (
	Type             = "type"
	Overflow         = "overflow"
	Extension        = "extension"
	Arity            = "arity"
	MissingEntity    = "missing-entity"
	MissingAttribute = "missing-attribute"
	MissingTag       = "missing-tag"
)

// Error is why an expression has no value.
type Error struct {
	Kind    string
	Message string
	Expr    *ast.Expr
}

func (env *Env) fail(e *ast.Expr, kind, format string, args ...any) value.Value {
	env.Err = &Error{Kind: kind, Message: fmt.Sprintf(format, args...), Expr: e}
	return value.Value{}
}

// wrongType fails with a type error, unless v is itself the result of a failure.
func (env *Env) wrongType(e *ast.Expr, wanted string, v value.Value) value.Value {
	if failed(v) {
		return v
	}
	return env.fail(e, Type, "type error: expected %s, found %s", wanted, typeName(v))
}

// wrongTypeVerdict is wrongType where a verdict is wanted.
func (env *Env) wrongTypeVerdict(e *ast.Expr, wanted string, v value.Value) Verdict {
	env.wrongType(e, wanted, v)
	return Failed
}

func failed(v value.Value) bool { return v.Kind() == value.KindNone }

// typeName names a value's type as an extension function's parameters do.
func typeName(v value.Value) string {
	if t, _ := v.AsExtension(); t != nil {
		return t.Name
	}
	return v.Kind().String()
}
