package targets

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(malformed("policies", gen.MalformedPolicies(), 5), malformed("schemas", gen.MalformedSchemas(), 3), malformed("entities", gen.MalformedEntities(), 2))
}

// The model has no parser, so here the reference is Rust Cedar.
func malformed(what string, generate *rapid.Generator[gen.Case], weight int) *trial.Target {
	return &trial.Target{
		Name:              "malformed-" + what,
		Claim:             "mutated " + what + " are accepted or refused as Rust Cedar does",
		Family:            malformedInput,
		Generate:          generate,
		Check:             sameAcceptance,
		Prepare:           (*trial.Session).StartParserReference,
		IsAboutAcceptance: true,
		Standalone:        true,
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
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	c.Raw = withoutUnknown(*c.Raw)
	if t.Lacks(protocol.Templates) && strings.HasPrefix(c.Raw.Kind, gen.RawPolicies) {
		c.Raw = &gen.Raw{Kind: c.Raw.Kind, Text: withoutSlots(c.Raw.Text)}
	}
	actual, err := subject.Parse(t.Context(), c)
	if err != nil {
		return err
	}
	expected, err := t.ParseByReference(c)
	if err != nil {
		return err
	}
	if !expected.Refused {
		t.Count("accepted", 1)
	}
	return trial.SameAnswer(expected.By, expected.Answer, actual, trial.DescribeResponses)
}
