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

// parsingReference is an implementation whose parsers another is held to. What it does wrong is not the other's fault.
type parsingReference struct {
	impl.Implementation
}

func (r parsingReference) Parse(ctx context.Context, c gen.Case) (impl.Answer, error) {
	answer, err := r.Implementation.Parse(impl.Unhurried(ctx), c)
	switch bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); {
	case !misbehaved:
		return answer, err
	case bad.Kind == impl.Crashes:
		return answer, &impl.Unsupported{What: ReferenceCrashes}
	default:
		return answer, fmt.Errorf("the reference, %s, %s: %s", r.Version(), bad.Kind, bad.Detail)
	}
}

// Parsed is the answer of the parsers' reference, and its version.
type Parsed struct {
	impl.Answer
	By string
}

// ParseByReference reads a case's document with what the subject's parsers are held to: Rust Cedar, or the engine if Rust is the subject.
func (t *Trial) ParseByReference(c gen.Case) (Parsed, error) {
	return Recall(t, fmt.Sprintf("parse %q %q", *c.Raw, c.SchemaText), func() (Parsed, error) {
		reference, err := t.parserReference()
		if err != nil {
			return Parsed{}, err
		}
		answer, err := reference.Parse(t.ctx, c)
		return Parsed{answer, reference.Version()}, err
	})
}

// ValidateByReference validates a case's policies with the same reference.
func (t *Trial) ValidateByReference(c gen.Case) (Parsed, error) {
	return Recall(t, fmt.Sprintf("validate %q", input.Describe(c)), func() (Parsed, error) {
		reference, err := t.parserReference()
		if err != nil {
			return Parsed{}, err
		}
		answer, err := reference.Validate(impl.Unhurried(t.ctx), c)
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
			return Parsed{}, fmt.Errorf("the reference, %s, %s: %s", reference.Version(), bad.Kind, bad.Detail)
		}
		return Parsed{answer, reference.Version()}, err
	})
}

func (s *Session) parserReference() (impl.Implementation, error) {
	name := impl.CedarRust
	if impl.IsReferenceRust(s.Setup.Implementation) {
		name = impl.Engine
	}
	return Shared(s, "reference", func(lifetime context.Context) (impl.Implementation, error) {
		reference, err := impl.Open(lifetime, name, max(s.Setup.Timeout, time.Minute), s.Setup.Log)
		return parsingReference{reference}, err
	})
}

// StartParserReference is the Prepare of a target that asks [Trial.ParseByReference].
func (s *Session) StartParserReference() error {
	_, err := s.parserReference()
	return err
}
