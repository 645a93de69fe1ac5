package targets

import (
	"errors"
	"regexp"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(malformed("policies", gen.MalformedPolicies(), 5), malformed("entities", gen.MalformedEntities(), 2))
}

// The model has no parser, so here the reference is Rust Cedar.
func malformed(what string, generate *rapid.Generator[gen.Case], weight int) *trial.Target {
	return &trial.Target{
		Name:       "malformed-" + what,
		Claim:      "mutated " + what + " are accepted or refused as Rust Cedar does",
		Generate:   generate,
		Check:      sameAcceptance,
		Prepare:    (*trial.Session).StartParserReference,
		Standalone: true,
		Weight:     weight, // a case tries one rule of the grammar, and is cheap
	}
}

// Rust's npm build has an experimental function for partial evaluation, which is no part of the language.
var namesUnknown = regexp.MustCompile("there is no [a-z ]*function `unknown`")

func sameAcceptance(t *trial.Trial, c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	reference, err := t.ParserReference()
	if err != nil {
		return err
	}
	actual, err := subject.Parse(t.Context(), c)
	if err != nil {
		return err
	}
	expected, err := reference.Parse(t.Context(), c)
	if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved { // that is no fault of what is under test
		t.Count("on which the reference "+bad.Kind, 1)
		return trial.ErrDiscarded
	} else if err != nil {
		return err
	}
	if actual.Refused != expected.Refused && namesUnknown.MatchString(actual.Message+expected.Message) {
		t.Count("that call unknown", 1)
		return trial.ErrDiscarded
	}
	if !expected.Refused {
		t.Count("accepted", 1)
	}
	return trial.SameAnswer(reference.Version(), expected, actual, trial.DescribeResponses)
}
