package common

import (
	"errors"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// OfEngine makes a target of a check that needs the engine alone.
func OfEngine(name, claim string, generate *rapid.Generator[gen.Case], check func(gen.Case) error) *trial.Target {
	return &trial.Target{
		Name: name, Claim: claim, Generate: generate, EngineOnly: true, Standalone: true,
		Check: func(t *trial.Trial, c gen.Case) error { return t.Guard(func() error { return check(c) }) },
	}
}

var (
	// Where a tree was read from is no part of it.
	asTrees = cmp.Options{cmpopts.EquateEmpty(), cmpopts.IgnoreTypes(source.Span{}, &source.File{}), cmp.Comparer(SameExpr)}
	// InAnyOrder is for JSON, which keeps policies and annotations in objects.
	InAnyOrder = cmp.Options{
		cmpopts.SortSlices(func(a, b *ast.Policy) int { return strings.Compare(a.ID, b.ID) }),
		cmpopts.SortSlices(func(a, b ast.Annotation) int { return strings.Compare(a.Key, b.Key) }),
	}
)

// SameExpr takes nil for the empty record, as entities and requests do.
func SameExpr(a, b *ast.Expr) bool {
	if a == nil || b == nil {
		empty := func(e *ast.Expr) bool { return e == nil || e.Op == ast.OpRecord && len(e.Args) == 0 }
		return empty(a) && empty(b)
	}
	return a.Op == b.Op && a.Name == b.Name && slices.Equal(a.Names, b.Names) && slices.Equal(a.Pattern, b.Pattern) &&
		oracle.Raw(a.Value) == oracle.Raw(b.Value) && slices.EqualFunc(a.Args, b.Args, SameExpr)
}

// SameTrees returns a disagreement unless text was read, with no error, as what it was made from.
func SameTrees[T any](text string, original, read T, err error, options ...cmp.Option) error {
	if err != nil {
		return WithText(text, Refusal(err))
	}
	if isPlainlySame(original, read) || cmp.Equal(original, read, append(options, asTrees)...) {
		return nil
	}
	difference := cmp.Diff(original, read, append(options, asTrees)...) // which in some builds is laid out with no-break spaces
	return WithText(text, &trial.Disagreement{
		Kind: "reads back something else", Summary: "what was read is not what was written", Reference: "the claim",
		Expected: "no difference", Actual: strings.ReplaceAll(difference, "\u00a0", " "),
	})
}

// isPlainlySame is a short way for policies, on which cmp would take most of a check's time.
func isPlainlySame(original, read any) bool {
	sameScope := func(a, b ast.Scope) bool {
		return a.Is == b.Is && a.Op == b.Op && a.Slot == b.Slot && a.Entity == b.Entity && slices.Equal(a.List, b.List)
	}
	sameCondition := func(a, b ast.Condition) bool { return a.Unless == b.Unless && SameExpr(a.Body, b.Body) }
	policies, arePolicies := original.([]*ast.Policy)
	return arePolicies && slices.EqualFunc(policies, read.([]*ast.Policy), func(a, b *ast.Policy) bool {
		return a.ID == b.ID && a.Effect == b.Effect && slices.Equal(a.Annotations, b.Annotations) && slices.EqualFunc(a.Conditions, b.Conditions, sameCondition) &&
			sameScope(a.Principal, b.Principal) && sameScope(a.Action, b.Action) && sameScope(a.Resource, b.Resource)
	})
}

// Refusal is the disagreement that the engine refuses what is known to be good.
func Refusal(err error) error {
	return &trial.Disagreement{
		Kind: trial.RefusesGood, Clue: trial.Gist(err.Error()), Summary: "the engine " + trial.RefusesGood,
		Reference: "the claim", Expected: "accepted", Actual: err.Error(),
	}
}

// WithText adds to a disagreement the text that it is about.
func WithText(text string, err error) error {
	if d, disagrees := errors.AsType[*trial.Disagreement](err); disagrees {
		d.Actual += "\nof the text:\n" + trial.Indent(text)
	}
	return err
}
