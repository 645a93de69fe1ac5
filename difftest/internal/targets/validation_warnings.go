package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "misleading-text",
		Claim:      "text that mixes scripts or changes direction is warned of, wherever it stands, as by Rust Cedar",
		Family:     validation,
		Generate:   gen.MisleadingText(),
		Check:      warnsOfMisleadingText,
		Prepare:    (*trial.Session).StartParserReference,
		NeedsNode:  true,
		EngineOnly: true,
		Standalone: true,
	})
}

func isAlwaysFalse(verdict oracle.Verdict) bool {
	return !slices.ContainsFunc(verdict.Types, func(t string) bool { return t != "False" })
}

// neverApplying says by id what the model finds False in every environment. Of a link only the scope counts,
// since a warning about its conditions is the template's. It leaves out a link to an undeclared id, which is valid but has no type.
func neverApplying(t *trial.Trial, c gen.Case, verdicts []oracle.Verdict) (map[string]bool, error) {
	impossible := map[string]bool{}
	for _, verdict := range verdicts {
		impossible[verdict.ID] = isAlwaysFalse(verdict)
	}
	if len(c.Policies.Links) == 0 {
		return impossible, nil
	}
	scopes := ast.PolicySet{Links: c.Policies.Links, Policies: each.Of(c.Policies.Policies, func(policy *ast.Policy) *ast.Policy {
		scope := *policy
		scope.Conditions = nil
		return &scope
	})}
	model, err := t.Model()
	if err != nil {
		return nil, err
	}
	ofScopes, err := model.Oracle.Validate(t.Context(), c.Schema, scopes)
	if err != nil {
		return nil, err
	}
	for _, verdict := range ofScopes[len(scopes.Policies):] {
		impossible[verdict.ID] = isAlwaysFalse(verdict)
		if slices.Contains(verdict.Types, "") {
			delete(impossible, verdict.ID)
		}
	}
	return impossible, nil
}

// warnsOfImpossible checks the warnings about a valid policy and about each of its links.
func warnsOfImpossible(t *trial.Trial, alone gen.Case, impossible map[string]bool, actual impl.Answer) error {
	var wrong []error
	check := func(noun, id string) {
		due, known := impossible[id]
		if !known {
			return
		} else if due {
			t.Count("never-applies warnings for a "+noun, 1)
		}
		wrong = append(wrong, sameWarning(trial.TheModel, "that a "+noun+" can never apply", protocol.Warning{Policy: id, Kind: protocol.NeverApplies}, due, actual))
	}
	check("policy", alone.Policies.Policies[0].ID)
	for _, link := range alone.Policies.Links {
		check("link", link.ID)
	}
	return errors.Join(wrong...)
}

// sameWarning returns a disagreement unless an answer has a warning exactly if it is due.
func sameWarning(reference, ofWhat string, warning protocol.Warning, due bool, actual impl.Answer) error {
	if slices.Contains(actual.Warnings, warning) == due {
		return nil
	}
	kind, expected, given := "does not warn "+ofWhat, "a warning", "no warning"
	if !due {
		kind, expected, given = "wrongly warns "+ofWhat, given, expected
	}
	return &trial.Disagreement{
		Kind: kind, Summary: fmt.Sprintf("of %q, the implementation %s", warning.Policy, kind), Reference: reference,
		Expected: expected, Actual: given, Question: "the warnings of " + warning.Policy, Answer: kind,
	}
}

// The model has no notion of scripts, so here the reference is Rust Cedar.
func warnsOfMisleadingText(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	actual, err := subject.Validate(t.Context(), c)
	if err != nil {
		return err
	}
	expected, err := t.ValidateByReference(c)
	if err != nil {
		return err
	} else if expected.Refused {
		return trial.ErrDiscarded
	}
	ids := slices.Concat(each.Of(c.Policies.Policies, func(p *ast.Policy) string { return p.ID }), each.Of(c.Policies.Links, func(l ast.Link) string { return l.ID }))
	var wrong []error
	for _, id := range ids {
		warning := protocol.Warning{Policy: id, Kind: protocol.MisleadingText}
		due := slices.Contains(expected.Warnings, warning)
		// Rust gives a name one warning, and a character outside Unicode's security profile comes first.
		if !due && slices.Contains(expected.Warnings, protocol.Warning{Policy: id, Kind: "other"}) || hasEscapeInPattern(input.OnlyPolicy(c.Policies, id)) {
			t.Count("policies on which Rust is no reference", 1)
			continue
		}
		if due {
			t.Count("warnings", 1)
		}
		wrong = append(wrong, sameWarning(expected.By, "of misleading text", warning, due, actual))
	}
	return errors.Join(wrong...)
}

// Rust looks at a pattern as it prints it. So it misses a change of direction there, and takes an escape for Latin letters.
func hasEscapeInPattern(set ast.PolicySet) bool {
	for _, policy := range set.Policies {
		for _, condition := range policy.Conditions {
			for e := range condition.Body.All() {
				if strings.ContainsFunc(strings.Join(e.Pattern, ""), func(r rune) bool { return !unicode.IsPrint(r) }) {
					return true
				}
			}
		}
	}
	return false
}
