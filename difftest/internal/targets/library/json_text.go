package library

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// checkJSONText holds the engine's JSON parser to jsontext, which also refuses a repeated key and half a surrogate pair.
func checkJSONText(text string) error {
	valid := jsontext.Value(text).IsValid()
	root, err := common.Document(text).ParseJSON()
	var elements []string
	eachErr := common.Document(text).EachJSON("a list", func(element *source.JSON) error {
		elements = tokensOf(elements, element)
		return nil
	})
	if wrong := cmp.Or(common.RefusedIf(!valid, err), common.IsLocated(err), common.IsLocated(eachErr)); wrong != nil || !valid {
		return cmp.Or(wrong, common.RefusedIf(true, eachErr))
	}
	expected, actual := referenceTokens(text), tokensOf(nil, root)
	if !slices.Equal(expected, actual) {
		return common.Broken("misreads JSON", expected, actual)
	}
	if eachErr == nil && !slices.Equal(elements, actual[1:max(1, len(actual)-1)]) {
		return common.Broken("misreads JSON", expected, elements)
	}
	return common.RefusedIf(root.Kind != source.JSONArray, eachErr)
}

func tokenAt(kind source.JSONKind, text string, start, end int32) string {
	return fmt.Sprintf("%s %q %d-%d", kind, text, start, end)
}

// tokensOf adds the tokens of a tree, each with its kind, its content and its place.
func tokensOf(tokens []string, j *source.JSON) []string {
	if j.Kind != source.JSONArray && j.Kind != source.JSONObject {
		return append(tokens, tokenAt(j.Kind, j.Text, j.Span.Start, j.Span.End))
	}
	tokens = append(tokens, tokenAt(j.Kind, "", j.Span.Start, j.Span.Start+1))
	for _, item := range j.Items {
		if j.Kind == source.JSONObject {
			tokens = append(tokens, tokenAt(source.JSONString, item.Key, item.KeySpan.Start, item.KeySpan.End))
		}
		tokens = tokensOf(tokens, &item)
	}
	return append(tokens, tokenAt(j.Kind, "", j.Span.End-1, j.Span.End))
}

var jsonKinds = map[jsontext.Kind]source.JSONKind{
	'n': source.JSONNull, 't': source.JSONBool, 'f': source.JSONBool, '0': source.JSONNumber, '"': source.JSONString,
	'[': source.JSONArray, ']': source.JSONArray, '{': source.JSONObject, '}': source.JSONObject,
}

func referenceTokens(text string) (tokens []string) {
	decoder := jsontext.NewDecoder(strings.NewReader(text))
	for {
		start := len(text) - len(strings.TrimLeft(text[decoder.InputOffset():], " \t\r\n,:"))
		token, err := decoder.ReadToken()
		if err != nil {
			return tokens
		}
		kind, content := jsonKinds[token.Kind()], token.String()
		if kind == source.JSONArray || kind == source.JSONObject {
			content = ""
		}
		tokens = append(tokens, tokenAt(kind, content, int32(start), int32(decoder.InputOffset())))
	}
}
