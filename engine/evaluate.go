package engine

import (
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ErrorKind says why an expression has no value.
type ErrorKind string

// The kinds. On input that conforms to the schema, a policy that validates meets only the first three.
const (
	OverflowError    ErrorKind = eval.Overflow
	ExtensionError   ErrorKind = eval.Extension
	MissingEntity    ErrorKind = eval.MissingEntity
	TypeError        ErrorKind = eval.Type
	ArityError       ErrorKind = eval.Arity // an extension function has the wrong number of arguments
	MissingAttribute ErrorKind = eval.MissingAttribute
	MissingTag       ErrorKind = eval.MissingTag
)

// EvalError is why an expression has no value.
type EvalError struct {
	Kind    ErrorKind
	Message string
	File    *source.File // the policy's, if it has one
	Span    source.Span  // of the part that failed
}

func (e *EvalError) Error() string { return e.File.Errorf(e.Span, "%s", e.Message).Error() }

func evalError(err *eval.Error, file *source.File) *EvalError {
	return &EvalError{Kind: ErrorKind(err.Kind), Message: err.Message, File: file, Span: err.Span}
}

// Evaluate returns an expression's value, or an *[EvalError]. Entities may be nil, for none.
func Evaluate(e *ast.Expr, entities *Entities, request Request) (value.Value, error) {
	var compiler eval.Compiler
	env := envs.Get().(*eval.Env)
	request.begin(env, entities)
	v := compiler.Expr(e)(env)
	switch v.Kind() {
	case value.KindSet, value.KindRecord:
		return v, nil // it may live in env, which is therefore not used again
	case value.KindEntity:
		v = value.Entity(v.AsEntity())
	}
	defer envs.Put(env)
	if v.Kind() == value.KindNone {
		return v, evalError(env.TakeError(), nil)
	}
	return v, nil
}

var envs = sync.Pool{New: func() any { return new(eval.Env) }}
