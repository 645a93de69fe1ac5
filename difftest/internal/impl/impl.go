// Package impl gives every implementation of Cedar one interface: the engine, the Lean model, the peers, and any
// program that speaks the protocol.
package impl

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The names of the implementations.
const (
	Engine     = "engine"
	Lean       = "lean"
	CedarGo    = "cedar-go"
	CedarRust  = "cedar-rust"
	CedarCrate = "cedar-crate"
	ExecPrefix = "exec:"
)

// Answerer answers questions. It is safe for concurrent use.
//
// Refusing bad input is an answer. An error is an [*Unsupported], a [*Misbehaviour], or a failure that ends the run.
type Answerer interface {
	// Version says what is answering, such as "cedar-go 1.9.3".
	Version() string
	// Lacks reports whether it has declared that it lacks a feature, such as [protocol.Templates],
	// or does not offer an optional operation or a part of one.
	Lacks(feature string) bool
	// Routes names its other ways to do one job, such as a trip through a private form.
	Routes(job string) []string
	// Answer is the one way in, so whatever wraps an Answerer sees every operation.
	Answer(ctx context.Context, q Question, pace Pace) (Answer, error)
	Close() error
}

// Implementation is an [Answerer] with a method for each operation.
type Implementation struct {
	Answerer
	Pace Pace
}

// Pace says how long a program may take over a question.
type Pace uint8

// The paces.
const (
	Patient Pace = iota // the whole timeout
	// Hurried takes a program to have hung after a small part of its timeout. That is a guess, for where hangs are
	// expected and waiting for each would take hours.
	Hurried
)

// Form is how a case is put to an implementation.
type Form struct {
	JSON              bool   // policies as JSON, and data in the implicit forms that the schema allows
	Respelt           bool   // each policy is as [RespeltJSON] writes it, or else its own statement of the case's Raw
	Long              bool   // each document is padded past the sizes of common buffers
	UncheckedRequests bool   // requests are not checked against the schema
	Via               string // one of the implementation's routes, or ""
}

// Answer is what an implementation says of a case.
type Answer struct {
	Refused   bool               // the input as a whole is bad
	Valid     bool               // of Validate
	Warnings  []protocol.Warning // of Validate, sorted and each once; nil if the implementation does not report any
	Responses []Response
	Message   string // why it is refused or not valid; for the reader, never compared
	// Content is what an operation answers besides these. Its String is the same exactly if two answers are.
	Content fmt.Stringer
}

// With is an answer and its Content, which is the zero T if the input is refused.
type With[T fmt.Stringer] struct {
	Answer
	Content T
}

func withContent[T fmt.Stringer](answer Answer, err error) (With[T], error) {
	content, _ := answer.Content.(T)
	return With[T]{answer, content}, err
}

// Canonical returns a text that is the same for two answers exactly if they differ in nothing but their messages.
func (answer Answer) Canonical() string {
	var text strings.Builder
	fmt.Fprint(&text, answer.Refused, answer.Valid)
	for _, w := range answer.Warnings {
		fmt.Fprintf(&text, " %q:%q", w.Policy, w.Kind)
	}
	for _, r := range answer.Responses {
		fmt.Fprintf(&text, "\n%t %t %q", r.Refused, r.Allowed, r.Determining)
		for _, e := range r.Errors {
			fmt.Fprintf(&text, " %q:%q", e.ID, e.Kind)
		}
		for _, result := range r.Results {
			if result.Error != nil {
				fmt.Fprintf(&text, " error:%q", result.Error.Kind)
			} else {
				fmt.Fprintf(&text, " %d:%s", len(result.Raw), result.Raw)
			}
		}
	}
	if answer.Content != nil {
		fmt.Fprint(&text, "\n", answer.Content)
	}
	return text.String()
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
