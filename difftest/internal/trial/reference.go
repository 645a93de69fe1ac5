package trial

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/gen"
)

// Parsed is the answer of the parsers' reference, and its version.
type Parsed struct {
	impl.Answer
	By string
}

// ValidateByReference validates a case's policies with Rust Cedar, or with the engine if Rust is the subject.
func (t *Trial) ValidateByReference(c gen.Case) (Parsed, error) {
	return AskReference(t, fmt.Sprintf("validate %q", input.Describe(c)), func(reference impl.Implementation) (Parsed, error) {
		answer, err := reference.Validate(t.ctx, c)
		return Parsed{answer, reference.Version()}, err
	})
}

// AskReference puts a question to the reference, by [Recall]. If the reference misbehaves, that is no fault of the
// subject's, and ends the run.
func AskReference[T any](t *Trial, question string, ask func(impl.Implementation) (T, error)) (T, error) {
	return Recall(t, question, func() (answer T, err error) {
		reference, err := t.parserReference()
		if err != nil {
			return answer, err
		}
		answer, err = ask(reference)
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
			err = fmt.Errorf("the reference, %s, %s: %s", reference.Version(), bad.Kind, bad.Detail)
		}
		return answer, err
	})
}

func (s *Session) parserReference() (impl.Implementation, error) {
	name := impl.CedarRust
	if impl.IsReferenceRust(s.Setup.Implementation) {
		name = impl.Engine
	}
	return Shared(s, "reference", func(lifetime context.Context) (impl.Implementation, error) {
		return impl.Open(lifetime, name, max(s.Setup.Timeout, time.Minute), s.Setup.Log)
	})
}

// StartParserReference is the Prepare of a target that asks Rust Cedar.
func (s *Session) StartParserReference() error {
	_, err := s.parserReference()
	return err
}
