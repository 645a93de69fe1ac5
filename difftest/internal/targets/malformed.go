package targets

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/reading"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(malformed("policies", gen.MalformedPolicies(), 5), malformed("schemas", gen.MalformedSchemas(), 3), malformed("entities", gen.MalformedEntities(), 2))
	register(&trial.Target{
		Name:              "grammar",
		Claim:             "policies and schemas that are drawn from the model's grammar are accepted or refused as by its reader",
		Family:            malformedInput,
		Generate:          gen.FromGrammar(),
		Check:             sameAcceptance,
		IsAboutAcceptance: true,
		Weight:            2,
	})
}

func malformed(what string, generate *rapid.Generator[gen.Case], weight int) *trial.Target {
	return &trial.Target{
		Name:              "malformed-" + what,
		Claim:             "mutated " + what + " are accepted or refused as by the model's reader",
		Family:            malformedInput,
		Generate:          generate,
		Check:             sameAcceptance,
		IsAboutAcceptance: true,
		Weight:            weight, // a case tries one rule of the grammar, and is cheap
	}
}

var wordOrJSONString = regexp.MustCompile(`\w+|"(?:[^"\\]|\\.)*"`)

// withoutUnknown renames the function `unknown` to one that no Cedar has. Rust's npm build has it for partial
// evaluation, and it is no part of the language.
func withoutUnknown(raw gen.Raw) *gen.Raw {
	raw.Text = wordOrJSONString.ReplaceAllStringFunc(raw.Text, func(token string) string {
		var text string
		if token == "unknown" {
			return "undefined"
		} else if raw.Kind != gen.RawPolicies && json.Unmarshal([]byte(token), &text) == nil && text == "unknown" {
			return `"undefined"`
		}
		return token
	})
	return &raw
}

var (
	slotInText = regexp.MustCompile(`\?(principal|resource)\b`)
	slotInJSON = regexp.MustCompile(`"slot"(\s*:\s*)"\?(principal|resource)"`)
)

// withoutSlots takes the templates and links out of a JSON policy set, and puts an entity in place of any other slot.
// The document may be malformed.
func withoutSlots(text string) string {
	if root, err := (&source.File{Text: text}).ParseJSON(); err == nil {
		empty := map[string]map[source.JSONKind]string{"templates": {source.JSONObject: "{}"}, "templateLinks": {source.JSONArray: "[]"}}
		for _, member := range slices.Backward(root.Items) {
			if replacement := empty[member.Key][member.Kind]; replacement != "" {
				text = text[:member.Span.Start] + replacement + text[member.Span.End:]
			}
		}
	}
	if slotInJSON.MatchString(text) {
		return slotInJSON.ReplaceAllString(text, `"entity"$1{"type": "Slot", "id": "$2"}`)
	}
	return slotInText.ReplaceAllString(text, `Slot::"$1"`)
}

func sameAcceptance(t *trial.Trial, c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	c.Raw = withoutUnknown(*c.Raw)
	if t.Lacks(protocol.Templates) && strings.HasPrefix(c.Raw.Kind, gen.RawPolicies) {
		c.Raw = &gen.Raw{Kind: c.Raw.Kind, Text: withoutSlots(c.Raw.Text)}
	}
	expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Parse(t.Context(), c) })
	if err != nil {
		return err
	}
	if !expected.Refused {
		t.Count("accepted", 1)
	}
	if !expected.Refused && !actual.Refused && t.TestsEngine() {
		return sameReading(t, c)
	}
	return trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses)
}

// sameReading holds the engine's trees to the model's, for a document that both accept.
func sameReading(t *trial.Trial, c gen.Case) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	part, err := reading.Compare(t.Context(), model.Oracle, *c.Raw, c.Schema)
	if err != nil || part == "" {
		return err
	}
	return &trial.Disagreement{
		Kind: "misreads a document", Summary: "the implementation misreads " + part, Reference: trial.TheModel,
		Expected: "the same trees", Actual: "a difference in " + part,
	}
}
