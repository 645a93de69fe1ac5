package library

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(common.OfEngine("damaged-text", "of a document with a character changed, all readers say the same, JSON's as another parser does, and a refusal has its place",
		rapid.OneOf(gen.MalformedPolicies(), gen.MalformedSchemas(), gen.MalformedEntities()), checkDamage))
}

// Reading a document costs far less than generating one, so a case stands for many.
const damagesPerCase = 12

var (
	stray = append(strings.Split("\"\\/{}[](),:;.-+019eEutfn*@?#' \t\r\n\x00\x1f\x7fé“\u2028😀", ""), "\r\n", "//", "::")
	// These make sense within a string, or nearly.
	strayEscapes = strings.Fields(`\n \" \\ \/ \b \f \t \x \u \u12 \u0041 \u00e9 \u004G \u+041 \ud800 \udc00 \ud83d\ude00 \ude00\ud83d \ud83dA \ud83d\u0041 \ufffd \u{41}`)
	strayValues  = strings.Fields(`0 -0 00 01 -01 9 - 1. .5 0.5 1e 1e5 1E+5 1e-5 1e+ +1 1.5e3 0x1 19 true tru false fals null nul truefalse [] {} [,] [1,] {,} ""`)
)

// damaged returns the text with one small change.
func damaged(choices *rand.Rand, text string) string {
	runes := []rune(text)
	at := choices.IntN(len(runes) + 1)
	after := func(marks string) int {
		return at + 1 + slices.IndexFunc(runes[at:], func(r rune) bool { return strings.ContainsRune(marks, r) })
	}
	splice := func(from, to int, put string) string {
		return string(runes[:from]) + put + string(runes[min(to, len(runes)):])
	}
	switch choices.IntN(8) {
	case 0:
		return string(runes[:common.OneOf(choices, at, after(`\`), min(after(`\`)+choices.IntN(6), len(runes)))])
	case 1:
		return splice(at, at+1, "")
	case 2:
		return splice(at, at+choices.IntN(2), common.OneOf(choices, stray...))
	case 3:
		at = max(after(`{}[](),:"`)-1, 0)
		return splice(at, at+choices.IntN(2), common.OneOf(choices, "", common.OneOf(choices, stray...)))
	case 4:
		at = after(`"`)
		return splice(at, at, common.OneOf(choices, strayEscapes...))
	case 5:
		return common.OneOf(choices, text+common.OneOf(choices, stray...), common.OneOf(choices, stray...)+text, text+common.OneOf(choices, strayValues...), common.OneOf(choices, strayValues...))
	case 6:
		at = after("[")
		return splice(at, at, common.OneOf(choices, strayValues...)+common.OneOf(choices, ",", ""))
	}
	at = after("{")
	return splice(at, at, `"z":`+common.OneOf(choices, strayValues...)+common.OneOf(choices, ",", ",", ""))
}

func checkDamage(c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	raw, choices := *c.Raw, common.ChoicesOf(c.Raw.Text)
	for range damagesPerCase {
		if err := checkDocument(c); err != nil {
			return common.WithText(c.Raw.Text, err)
		}
		c.Raw = &gen.Raw{Kind: raw.Kind, Text: damaged(choices, raw.Text)}
	}
	return nil
}

func checkDocument(c gen.Case) error {
	text := c.Raw.Text
	switch c.Raw.Kind {
	case gen.RawPolicies:
		_, err := syntax.ParsePolicies(common.Document(text))
		_, formatErr := syntax.Format(common.Document(text), 80, 2)
		return cmp.Or(common.IsLocated(err), common.RefusedIf(err != nil, formatErr))
	case gen.RawPoliciesJSON:
		_, err := cedarjson.ParsePolicySet(common.Document(text))
		return cmp.Or(checkJSONText(text), common.IsLocated(err))
	case gen.RawSchema:
		return checkSchemaReaders(text, engine.SchemaCedar)
	case gen.RawSchemaJSON:
		return cmp.Or(checkJSONText(text), checkSchemaReaders(text, engine.SchemaJSON))
	}
	_, err := engine.ParseEntities("entities", []byte(text), c.Schema)
	return cmp.Or(checkJSONText(text), common.IsLocated(err), checkEntityReaders(c))
}

// checkSchemaReaders holds the translations of any text to what the parser makes of it.
func checkSchemaReaders(text string, format engine.SchemaFormat) error {
	meant, parseErr := engine.ParseSchemaAs("schema", []byte(text), format)
	translated, translateErr := engine.TranslateSchema("schema", []byte(text), format, engine.SchemaJSON)
	_, _, resolveErr := engine.TranslateSchemaFragment("schema", []byte(text), format, engine.SchemaResolvedJSON)
	if parseErr != nil {
		return cmp.Or(common.IsLocated(parseErr), common.RefusedIf(true, translateErr), common.RefusedIf(true, resolveErr), checkFragment(text, format))
	}
	if translateErr != nil { // a name may be out of the other syntax's reach
		return common.IsLocated(translateErr)
	}
	return common.MeansSchema("mistranslates a schema", translated, nil, meant, engine.SchemaJSON)
}

// checkFragment is for what is no whole schema. If it passes for a part of one, that must be with a warning, and so must its translation.
func checkFragment(text string, format engine.SchemaFormat) error {
	for _, to := range []engine.SchemaFormat{engine.SchemaJSON, engine.SchemaCedar} {
		translated, warnings, err := engine.TranslateSchemaFragment("schema", []byte(text), format, to)
		if err != nil {
			return common.IsLocated(err)
		} else if len(warnings) == 0 {
			return common.Broken("takes a fragment for a whole schema", "a warning", translated)
		}
		for _, warning := range warnings {
			if err := common.IsLocated(warning); err != nil || !warning.Warning {
				return cmp.Or(err, common.Broken("gives an error as a warning", "a warning", warning))
			}
		}
		if _, _, err := engine.TranslateSchemaFragment("translation", []byte(translated), to, to); err != nil {
			return common.Broken("mistranslates a schema", "a fragment", err)
		}
	}
	return nil
}
