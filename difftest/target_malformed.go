package difftest

import (
	"errors"
	"regexp"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(malformed("policies", gen.MalformedPolicies(), 5), malformed("entities", gen.MalformedEntities(), 2))
}

// The model has no parser, so here the reference is Rust Cedar.
func malformed(what string, generate *rapid.Generator[gen.Case], weight int) *Target {
	return &Target{
		Name:       "malformed-" + what,
		Claim:      "mutated " + what + " are accepted or refused as Rust Cedar does",
		generate:   generate,
		check:      sameAcceptance,
		prepare:    func(s *Session) error { _, err := s.parserReference(); return err },
		standalone: true,
		weight:     weight, // a case tries one rule of the grammar, and is cheap
	}
}

// parserReference returns Rust Cedar, or the engine if Rust is what is under test.
func (s *Session) parserReference() (impl.Implementation, error) {
	if s.setup.Implementation == impl.CedarRust {
		return s.open(impl.Engine)
	}
	return s.open(impl.CedarRust)
}

// Rust's npm build has an experimental function for partial evaluation, which is no part of the language.
var namesUnknown = regexp.MustCompile("there is no [a-z ]*function `unknown`")

func sameAcceptance(t *trial, c gen.Case) error {
	if c.Raw == nil {
		return errDiscarded
	}
	subject, err := t.subject()
	if err != nil {
		return err
	}
	reference, err := t.parserReference()
	if err != nil {
		return err
	}
	actual, err := subject.Parse(t.ctx, c)
	if err != nil {
		return err
	}
	expected, err := reference.Parse(t.ctx, c)
	if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved { // that is no fault of what is under test
		t.count("on which the reference "+bad.Kind, 1)
		return errDiscarded
	} else if err != nil {
		return err
	}
	if actual.Refused != expected.Refused && namesUnknown.MatchString(actual.Message+expected.Message) {
		t.count("that call unknown", 1)
		return errDiscarded
	}
	if !expected.Refused {
		t.count("accepted", 1)
	}
	return sameAnswer(reference.Version(), expected, actual, describeResponses)
}
