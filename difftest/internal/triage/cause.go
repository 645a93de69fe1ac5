package triage

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// cause is what went wrong, with the words of a message or the features of Cedar that the minimizer could not remove.
// It is too broad to tell faults apart. It is kept only to read the lists and runs from before there were signatures,
// so its wording must not change.
type cause struct {
	symptom  string
	features []string // sorted
}

// causeOf takes the clue from a failure as it was found, and the features from its minimized case.
func causeOf(found, smallest sign.Evidence) cause {
	switch {
	case smallest.Unsteady || smallest.FailureRate > 0:
		return cause{symptom: found.Kind + " (not every time)"}
	case hasClue(found): // that says more than the features do
		clue := found.Spelling
		if clue == "" || found.Clue != "" && strings.HasSuffix(clue, shrink.RawControl) { // lists have that spelling under its message
			clue = found.Clue
		}
		return cause{symptom: found.Kind + " (" + clue + ")"}
	}
	return cause{smallest.Kind, featuresOf(smallest.Case)}
}

func hasClue(e sign.Evidence) bool { return e.Spelling != "" || e.Clue != "" }

func (c cause) String() string {
	if len(c.features) == 0 {
		return c.symptom
	}
	return c.symptom + ": " + strings.Join(c.features, " ")
}

func parseCause(text string) cause {
	symptom, features, _ := strings.Cut(text, ": ")
	return cause{symptom, strings.Fields(features)}
}

// within reports whether the other cause has this one's symptom and all its features.
func (c cause) within(other cause) bool {
	return c.symptom == other.symptom && isSubset(c.features, other.features)
}

// explains reports whether a case with the other cause may well show this one's fault, by a longer way round.
// A symptom says too little for that if it comes alone, or with only a schema.
func (c cause) explains(other cause) bool {
	return c.within(other) && (len(c.features) == len(other.features) || slices.ContainsFunc(c.features, func(f string) bool { return f != "schema" }))
}

// resembles reports whether two clues are the same message about different types, which a message spells with a capital.
func (c cause) resembles(other cause) bool {
	const minWords = 4
	_, clue, _ := strings.Cut(c.symptom, "(")
	blank := func(c cause) string { return capitalized.ReplaceAllString(c.symptom, " _") }
	return len(strings.Fields(clue)) >= minWords && blank(c) == blank(other)
}

var capitalized = regexp.MustCompile(` [A-Z]\w+`)

func featuresOf(c gen.Case) []string {
	found := map[string]bool{}
	note := func(feature string, present bool) {
		if present {
			found[feature] = true
		}
	}
	exprs := slices.Clone(c.Exprs)
	for _, policy := range slices.Concat(c.Policies.Policies, c.Other.Policies) {
		note("forbid", policy.Effect == ast.Forbid)
		note("annotation", len(policy.Annotations) > 0)
		note("template", policy.IsTemplate())
		for _, scope := range []ast.Scope{policy.Principal, policy.Action, policy.Resource} {
			note("is", scope.Is != "")
			note("==", scope.Op == ast.ScopeEq)
			note("in", scope.Op == ast.ScopeIn || scope.Op == ast.ScopeInList)
		}
		for _, condition := range policy.Conditions {
			note("unless", condition.Unless)
			exprs = append(exprs, condition.Body)
		}
	}
	for _, root := range exprs {
		for e := range root.All() {
			note(tally.Operator(e), len(e.Args) > 0 || e.Op == ast.OpCall)
		}
	}
	for _, entity := range c.Entities {
		note("parents", len(entity.Parents) > 0)
		note("tags", entity.Tags != nil && len(entity.Tags.Args) > 0)
		noteCalls(note, entity.Attrs, entity.Tags)
	}
	for _, request := range c.Requests {
		noteCalls(note, request.Context)
	}
	note("schema", c.Schema != nil)
	if c.Raw != nil {
		note(c.Raw.Kind, true)
	}
	return slices.Sorted(maps.Keys(found))
}

func noteCalls(note func(string, bool), data ...*ast.Expr) {
	for _, root := range data {
		for e := range root.All() {
			note(e.Name, e.Op == ast.OpCall)
		}
	}
}
