// Package impl gives every implementation of Cedar one interface: the engine, the Lean model, the two peers, and any
// program that speaks the protocol.
package impl

import (
	"context"
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The names of the implementations.
const (
	Engine     = "engine"
	Lean       = "lean"
	CedarGo    = "cedar-go"
	CedarRust  = "cedar-rust"
	ExecPrefix = "exec:"
)

// Implementation answers cases. It is safe for concurrent use.
//
// Refusing bad input is an answer. An error is an [*Unsupported], a [*Misbehaviour], or a failure that ends the run.
type Implementation interface {
	// Version says what is answering, such as "cedar-go 1.9.3".
	Version() string
	// Lacks reports whether it has declared that it lacks a feature, such as [protocol.Templates].
	Lacks(feature string) bool
	Authorize(ctx context.Context, c gen.Case, form Form) (Answer, error)
	// Evaluate gives a result for each of the case's Exprs in each request, and does not check the requests.
	Evaluate(ctx context.Context, c gen.Case) (Answer, error)
	Validate(ctx context.Context, c gen.Case) (Answer, error)
	// Parse reads the case's Raw document.
	Parse(ctx context.Context, c gen.Case) (Answer, error)
	Close() error
}

// Form is how a case is put to an implementation.
type Form struct {
	JSON              bool // policies as JSON, and data in the implicit forms that the schema allows
	Respelt           bool // with JSON: each policy is as [RespeltJSON] writes it
	UncheckedRequests bool // requests are not checked against the schema
}

// Answer is what an implementation says of a case.
type Answer struct {
	Refused   bool               // the input as a whole is bad
	Valid     bool               // of Validate
	Warnings  []protocol.Warning // of Validate, sorted and each once; nil if the implementation does not report any
	Responses []Response
	Message   string // why it is refused or not valid; for the reader, never compared
}

// Response is the answer to one request.
type Response struct {
	Refused     bool
	Allowed     bool
	Determining []string      // sorted
	Errors      []PolicyError // sorted
	Results     []Result      // of Evaluate
	Message     string
}

// Failure is an error of evaluation.
type Failure struct {
	Kind string
	// AnyKind says that the kind was left out by one who may: an adapter, or a stored test. The engine may not.
	AnyKind bool
	Message string
}

// PolicyError is a policy that met an error.
type PolicyError struct {
	ID string
	Failure
}

// Result is an expression's value, or else its error.
type Result struct {
	Raw   string // what is compared: see oracle.Raw
	Value value.Value
	Error *Failure
}

// Unsupported says that an implementation lacks something that a case needs.
type Unsupported struct {
	What string
}

func (u *Unsupported) Error() string { return "not supported: " + u.What }

// Is lets a caller outside this tree test for errors.ErrUnsupported.
func (*Unsupported) Is(target error) bool { return target == errors.ErrUnsupported }

// Misbehaviour is a crash, a hang or nonsense in place of an answer.
type Misbehaviour struct {
	Kind   string // Crashes, Hangs or Nonsense
	Detail string
}

// The kinds of misbehaviour.
const (
	Crashes  = "crashes"
	Hangs    = "hangs"
	Nonsense = "prints nonsense"
)

func (m *Misbehaviour) Error() string { return "the implementation " + m.Kind + ": " + m.Detail }
