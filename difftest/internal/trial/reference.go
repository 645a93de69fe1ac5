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

// ReferenceCrashes is what a case counts under if the reference cannot judge it.
const ReferenceCrashes = "a document on which the reference crashes"

// Parsed is the answer of the parsers' reference, and its version.
type Parsed struct {
	impl.Answer
	By string
}

// ParseByReference reads a case's document with what the subject's parsers are held to: Rust Cedar, or the engine if Rust is the subject.
func (t *Trial) ParseByReference(c gen.Case) (Parsed, error) {
	return AskReference(t, fmt.Sprintf("parse %q %q", *c.Raw, c.SchemaText), func(reference impl.Implementation) (Parsed, error) {
		answer, err := reference.Parse(t.ctx, c)
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved && bad.Kind == impl.Crashes {
			err = &impl.Unsupported{What: ReferenceCrashes}
		}
		return Parsed{answer, reference.Version()}, err
	})
}

// ValidateByReference validates a case's policies with the same reference.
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

// StartParserReference is the Prepare of a target that asks [Trial.ParseByReference].
func (s *Session) StartParserReference() error {
	_, err := s.parserReference()
	return err
}
