package eval

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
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
	Span    source.Span
}

// TakeError returns why the last evaluation failed, and forgets it.
func (env *Env) TakeError() *Error {
	err := env.Err
	if env.Err = nil; err == nil { // only a context that was built in code can fail without a cause
		return &Error{Kind: Type, Message: "the context holds the zero Value, which is no Cedar value"}
	}
	return err
}

// site is where an operator and its first two operands stand. A closure keeps that, so that the tree can be freed.
type site struct{ whole, left, right source.Span }

func siteOf(e *ast.Expr) site {
	at := site{whole: e.Span, left: e.Args[0].Span}
	if len(e.Args) > 1 {
		at.right = e.Args[1].Span
	}
	return at
}

func (env *Env) fail(at source.Span, kind, format string, args ...any) value.Value {
	if !env.listing && !env.Blocked {
		env.Err = &Error{Kind: kind, Message: fmt.Sprintf(format, args...), Span: at}
	}
	return value.Value{}
}

// wrongType fails with a type error, unless v is itself the result of a failure.
func (env *Env) wrongType(at source.Span, wanted string, v value.Value) value.Value {
	if failed(v) {
		return v
	}
	return env.fail(at, Type, "type error: expected %s, found %s", wanted, typeName(v))
}

// wrongTypeVerdict is wrongType where a verdict is wanted.
func (env *Env) wrongTypeVerdict(at source.Span, wanted string, v value.Value) Verdict {
	env.wrongType(at, wanted, v)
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
