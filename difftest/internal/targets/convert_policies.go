package targets

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	converting := func(name, claim string, generate *rapid.Generator[gen.Case], check func(*trial.Trial, gen.Case) error) *trial.Target {
		return &trial.Target{Name: name, Claim: claim, Generate: generate, Check: check, Needs: impl.ConvertPolicies, Family: conversions}
	}
	text := converting("spelling-text", "policy text with any comments, spaces, parentheses and escapes is read as the policies that it spells", gen.Spellings(), checkSpelling)
	json := converting("spelling-json", "policies and entities in any of JSON's forms are read as what they spell", gen.JSONSpellings(), checkSpelling)
	text.Fixed, text.TextSpellsTrees = shrink.Document, true
	json.Fixed, json.TextSpellsTrees = shrink.Document|shrink.Typing, true // a short form is spelt and read by its type
	register(text, json,
		converting("roundtrip-text", "policies printed as text keep their meaning and annotations", gen.Authorize(), printsPolicies(gen.RawPolicies)),
		converting("roundtrip-json", "policies and links printed as JSON keep their meaning, annotations and ids", gen.Authorize(), printsPolicies(gen.RawPoliciesJSON)),
		converting("roundtrip-translate", "policies in any spelling, or mutated and still good, keep their meaning in each syntax", anyPolicyDocument(), checkTranslation),
	)
}

func printsPolicies(to string) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		if _, err := c.Policies.Linked(); err != nil {
			return trial.ErrDiscarded
		}
		set, inText := c.Policies, namedByPlace(c.Policies.Policies)
		if to == gen.RawPolicies {
			set.Links = nil
		}
		text := strings.Join(each.Of(inText.Policies, syntax.PrintPolicy), "\n")
		return errors.Join(
			onEachRoute(t, impl.Conversion{From: gen.Raw{Kind: gen.RawPolicies, Text: text}, To: to}, func(_, printed string) error {
				return samePolicies(t, inText, to, printed)
			}),
			convertsPolicies(t, gen.Raw{Kind: gen.RawPoliciesJSON, Text: cedarjson.PrintPolicySet(set)}, to, set))
	}
}

func convertsPolicies(t *trial.Trial, from gen.Raw, to string, expected ast.PolicySet) error {
	return onEachRoute(t, impl.Conversion{From: from, To: to}, func(_, printed string) error { return samePolicies(t, expected, to, printed) })
}

// namedByPlace gives policies the ids that they have in a text.
func namedByPlace(policies []*ast.Policy) (set ast.PolicySet) {
	for i, policy := range policies {
		renamed := *policy
		renamed.ID = "policy" + strconv.Itoa(i)
		set.Policies = append(set.Policies, &renamed)
	}
	return set
}

func checkSpelling(t *trial.Trial, c gen.Case) error {
	switch {
	case c.Raw == nil:
		return trial.ErrDiscarded
	case c.Raw.Kind == gen.RawEntities:
		return convertsEntities(t, c, c.Raw.Text)
	case c.Raw.Kind == gen.RawPolicies:
		return convertsPolicies(t, *c.Raw, gen.RawPoliciesJSON, namedByPlace(c.Policies.Policies))
	}
	return convertsPolicies(t, *c.Raw, gen.RawPoliciesJSON, c.Policies)
}

// anyPolicyDocument draws mutated documents too, since they have forms that no printer writes.
func anyPolicyDocument() *rapid.Generator[gen.Case] {
	return stillGood(gen.MalformedPolicies(), rapid.OneOf(gen.Spellings(), policiesInAnyJSON()), func(c gen.Case) bool {
		_, err := readPolicies(*c.Raw)
		return err == nil
	})
}

func policiesInAnyJSON() *rapid.Generator[gen.Case] {
	return rapid.Custom(func(t *rapid.T) gen.Case {
		c := gen.Authorize().Draw(t, "case")
		c.Policies.Links, c.Raw = nil, &gen.Raw{Kind: gen.RawPoliciesJSON}
		return gen.Case{Raw: gen.Respell(c, rapid.Uint64().Draw(t, "spelling")).Raw}
	})
}

// stillGood draws a mutated case, and an ordinary one if the mutation has spoilt it.
func stillGood(mutated, ordinary *rapid.Generator[gen.Case], isGood func(gen.Case) bool) *rapid.Generator[gen.Case] {
	return rapid.Custom(func(t *rapid.T) gen.Case {
		for range 2 {
			if c := mutated.Draw(t, "mutated"); isGood(c) {
				return c
			}
		}
		return ordinary.Draw(t, "ordinary")
	})
}

func readPolicies(raw gen.Raw) (ast.PolicySet, error) {
	set, err := impl.ReadPolicies(raw.Kind, raw.Text)
	if err == nil {
		_, err = set.Linked()
	}
	return set, err
}

// checkTranslation takes what the model reads for the document's meaning.
func checkTranslation(t *trial.Trial, c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	raw := *c.Raw
	if t.Lacks(protocol.Templates) {
		raw.Text = withoutSlots(raw.Text)
	}
	expected, err := readBack(t, raw, (*oracle.Oracle).ReadPolicies)
	if err != nil {
		return discardUnreadable(err)
	} else if root, _ := common.Document(raw.Text).ParseJSON(); root.Get("effect") != nil { // one policy is no set
		return trial.ErrDiscarded
	} else if raw.Kind == gen.RawPolicies {
		expected = namedByPlace(expected.Policies)
	}
	toText := func(from gen.Raw) error {
		if len(expected.Links) > 0 {
			return nil
		}
		err := convertsPolicies(t, from, gen.RawPolicies, expected)
		if isRefusal(err) && slices.ContainsFunc(expected.Policies, meaning.PolicyNeedsJSON) {
			t.Count("that text cannot say", 1)
			return nil
		}
		return err
	}
	if raw.Kind == gen.RawPoliciesJSON {
		return errors.Join(toText(raw), convertsPolicies(t, raw, gen.RawPoliciesJSON, expected))
	}
	return converted(t, impl.Conversion{From: raw, To: gen.RawPoliciesJSON}, func(printed string) error {
		if err := samePolicies(t, expected, gen.RawPoliciesJSON, printed); err != nil {
			return err
		}
		return toText(gen.Raw{Kind: gen.RawPoliciesJSON, Text: printed})
	})
}

func isRefusal(err error) bool {
	return slices.ContainsFunc(trial.Disagreements(err), func(d *trial.Disagreement) bool { return trial.WithoutRoute(d.Kind) == trial.RefusesGood })
}

// samePolicies has the model read a printed document back. The engine must keep the very trees, and any other their meaning.
func samePolicies(t *trial.Trial, expected ast.PolicySet, kind, printed string) error {
	actual, err := readBack(t, gen.Raw{Kind: kind, Text: printed}, (*oracle.Oracle).ReadPolicies)
	if err != nil {
		return unreadable("policies as "+formOf(kind), printed, err)
	}
	normal := meaning.Policy
	if t.TestsEngine() {
		normal = meaning.Sorted
	}
	as, hasIDs := " that it prints as "+formOf(kind), kind == gen.RawPoliciesJSON
	describe := func(policy *ast.Policy) string { return meaning.Describe(normal(policy), hasIDs) }
	unmatched, descriptions := actual.Policies, each.Of(actual.Policies, describe)
	var missing []*ast.Policy
	for _, policy := range expected.Policies {
		if at := slices.Index(descriptions, describe(policy)); at >= 0 {
			unmatched, descriptions = slices.Delete(unmatched, at, at+1), slices.Delete(descriptions, at, at+1)
		} else {
			missing = append(missing, policy)
		}
	}
	var wrong []error
	for _, policy := range missing {
		what, became := "changes the meaning of a policy", unmatched
		if at := slices.IndexFunc(unmatched, func(p *ast.Policy) bool { return p.ID == policy.ID }); at >= 0 && hasIDs {
			became = unmatched[at : at+1]
		} else if hasIDs || len(unmatched) == 0 {
			what, became = "loses a policy or its id", nil
		}
		if slices.ContainsFunc(became, func(p *ast.Policy) bool { return describe(unannotated(p)) == describe(unannotated(policy)) }) {
			what = "changes the annotations of a policy"
		}
		answer := slices.Sorted(slices.Values(each.Of(became, describe)))
		wrong = append(wrong, differs(what+as, policy.ID, fmt.Sprint(answer), syntax.PrintPolicy(policy), strings.Join(each.Of(became, syntax.PrintPolicy), "")))
	}
	if len(unmatched) > len(missing) {
		wrong = append(wrong, differs("adds a policy to a set"+as, "the number", fmt.Sprint(len(unmatched)), "no more", syntax.PrintPolicies(unmatched)))
	}
	if want, got := describeLinks(expected.Links), describeLinks(actual.Links); want != got {
		wrong = append(wrong, differs("changes the links of a set"+as, "the links", got, want, got))
	}
	return errors.Join(wrong...)
}

func unannotated(policy *ast.Policy) *ast.Policy {
	bare := *policy
	bare.Annotations = nil
	return &bare
}

func describeLinks(links []ast.Link) string {
	return cedarjson.PrintLinks(slices.SortedFunc(slices.Values(links), func(a, b ast.Link) int { return strings.Compare(a.ID, b.ID) }))
}
