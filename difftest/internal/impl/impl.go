// Package impl gives every implementation of Cedar one interface: the engine, the Lean model, the two peers, and any
// program that speaks the protocol.
package impl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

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
	UncheckedRequests bool // requests are not checked against the schema
}

// Answer is what an implementation says of a case.
type Answer struct {
	Refused   bool // the input as a whole is bad
	Valid     bool // of Validate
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

// Open starts an implementation, after installing what it needs, which it tells to progress.
// Timeout is how long any but the model may take over one case.
func Open(ctx context.Context, name string, timeout time.Duration, progress io.Writer) (Implementation, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	// A slow start of an adapter that is ours says nothing of the peer.
	p := &process{lifetime: ctx, name: name, timeout: timeout, startUp: max(timeout, time.Minute)}
	switch name {
	case Lean:
		return OpenModel(ctx, progress)
	case Engine:
		return greet(ctx, inProcess{answerByEngine, timeout}, false)
	case CedarGo:
		p.command = cedarGoCommand
	case CedarRust:
		var err error
		if p.command, err = rustCommand(ctx, progress); err != nil {
			return nil, err
		}
	default:
		p.command, p.startUp = shellCommand(strings.TrimPrefix(name, ExecPrefix)), timeout*3/2
	}
	return greet(ctx, p, true)
}

// CheckName returns an error unless the name is an implementation's.
func CheckName(name string) error {
	command, isExec := strings.CutPrefix(name, ExecPrefix)
	if name == Engine || name == Lean || name == CedarGo || name == CedarRust || isExec && strings.TrimSpace(command) != "" {
		return nil
	}
	return fmt.Errorf("there is no implementation %q: choose engine, lean, cedar-go, cedar-rust or exec:COMMAND", name)
}
