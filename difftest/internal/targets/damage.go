package targets

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(ofEngine("damaged-text", "of a document with a character changed, all readers say the same, JSON's as another parser does, and a refusal has its place",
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
		return string(runes[:oneOf(choices, at, after(`\`), min(after(`\`)+choices.IntN(6), len(runes)))])
	case 1:
		return splice(at, at+1, "")
	case 2:
		return splice(at, at+choices.IntN(2), oneOf(choices, stray...))
	case 3:
		at = max(after(`{}[](),:"`)-1, 0)
		return splice(at, at+choices.IntN(2), oneOf(choices, "", oneOf(choices, stray...)))
	case 4:
		at = after(`"`)
		return splice(at, at, oneOf(choices, strayEscapes...))
	case 5:
		return oneOf(choices, text+oneOf(choices, stray...), oneOf(choices, stray...)+text, text+oneOf(choices, strayValues...), oneOf(choices, strayValues...))
	case 6:
		at = after("[")
		return splice(at, at, oneOf(choices, strayValues...)+oneOf(choices, ",", ""))
	}
	at = after("{")
	return splice(at, at, `"z":`+oneOf(choices, strayValues...)+oneOf(choices, ",", ",", ""))
}

func checkDamage(c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	raw, choices := *c.Raw, choicesOf(c.Raw.Text)
	for range damagesPerCase {
		if err := checkDocument(c); err != nil {
			return withText(c.Raw.Text, err)
		}
		c.Raw = &gen.Raw{Kind: raw.Kind, Text: damaged(choices, raw.Text)}
	}
	return nil
}

func checkDocument(c gen.Case) error {
	text := c.Raw.Text
	switch c.Raw.Kind {
	case gen.RawPolicies:
		_, err := syntax.ParsePolicies(document(text))
		_, formatErr := syntax.Format(document(text), 80, 2)
		return cmp.Or(isLocated(err), refusedIf(err != nil, formatErr))
	case gen.RawPoliciesJSON:
		_, err := cedarjson.ParsePolicySet(document(text))
		return cmp.Or(checkJSONText(text), isLocated(err))
	case gen.RawSchema:
		return checkSchemaReaders(text, engine.SchemaCedar)
	case gen.RawSchemaJSON:
		return cmp.Or(checkJSONText(text), checkSchemaReaders(text, engine.SchemaJSON))
	}
	_, err := engine.ParseEntities("entities", []byte(text), c.Schema)
	return cmp.Or(checkJSONText(text), isLocated(err), checkEntityReaders(c))
}

// checkSchemaReaders holds the translations of any text to what the parser makes of it.
func checkSchemaReaders(text string, format engine.SchemaFormat) error {
	meant, parseErr := engine.ParseSchemaAs("schema", []byte(text), format)
	translated, translateErr := engine.TranslateSchema("schema", []byte(text), format, engine.SchemaJSON)
	_, _, resolveErr := engine.TranslateSchemaFragment("schema", []byte(text), format, engine.SchemaResolvedJSON)
	if parseErr != nil {
		return cmp.Or(isLocated(parseErr), refusedIf(true, translateErr), refusedIf(true, resolveErr), checkFragment(text, format))
	}
	if translateErr != nil { // a name may be out of the other syntax's reach
		return isLocated(translateErr)
	}
	return meansSchema("mistranslates a schema", translated, nil, meant, engine.SchemaJSON)
}

// checkFragment is for what is no whole schema. If it passes for a part of one, that must be with a warning, and so must its translation.
func checkFragment(text string, format engine.SchemaFormat) error {
	for _, to := range []engine.SchemaFormat{engine.SchemaJSON, engine.SchemaCedar} {
		translated, warnings, err := engine.TranslateSchemaFragment("schema", []byte(text), format, to)
		if err != nil {
			return isLocated(err)
		} else if len(warnings) == 0 {
			return broken("takes a fragment for a whole schema", "a warning", translated)
		}
		for _, warning := range warnings {
			if err := isLocated(warning); err != nil || !warning.Warning {
				return cmp.Or(err, broken("gives an error as a warning", "a warning", warning))
			}
		}
		if _, _, err := engine.TranslateSchemaFragment("translation", []byte(translated), to, to); err != nil {
			return broken("mistranslates a schema", "a fragment", err)
		}
	}
	return nil
}
