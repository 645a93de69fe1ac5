package analysis

import (
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The edits here put one token of a policy's text in the place of another of its lexical class. They share nothing with
// the edits of trees from which symcc writes a suite: the parser and the validator decide which are edits at all.

var tokenPattern = regexp.MustCompile(`"(\\.|[^"\\])*"|\w+(::\w+)*|&&|\|\||[=!<>]=|[<>!+*-]`)

var indexBracket = regexp.MustCompile(`[\w)\]}"]\[$`)

// The classes that Cedar's grammar fixes. The empty token deletes one.
var fixedClasses = [][]string{
	{"permit", "forbid"}, {"when", "unless"}, {"true", "false"}, {"principal", "action", "resource", "context"},
	{"&&", "||"}, {"==", "!=", "<", "<=", ">", ">=", "in"}, {"+", "-", "*"}, {"!", ""},
}

// token is a place in a text, with the class of what stands there.
type token struct {
	start, end int
	class      string
}

func tokensOf(text string) (tokens []token) {
	var previous string
	for _, at := range tokenPattern.FindAllStringIndex(text, -1) {
		before, word, after := text[:at[0]], text[at[0]:at[1]], text[at[1]:]
		class := word
		switch isString := word[0] == '"'; {
		case isString && strings.HasSuffix(before, "::"):
			class = "id of " + previous
		case isString && strings.HasSuffix(before, " like "):
			class = "pattern"
		case isString && strings.HasSuffix(before, previous+"(") && extension.Lookup(previous) != nil:
			class = "argument of " + previous
		case strings.HasSuffix(before, " has ") || isString && indexBracket.MatchString(before):
			class = "attribute"
		case strings.HasPrefix(after, ": "):
			class = "key " + word
		case isString:
			class = "string"
		case strings.HasPrefix(after, "::") || previous == "is":
			class = "type"
		case strings.HasSuffix(before, ".") && strings.HasPrefix(after, "("):
			class = "method"
		case strings.HasSuffix(before, "."):
			class = "attribute"
		case '0' <= word[0] && word[0] <= '9':
			class = "number"
		}
		tokens, previous = append(tokens, token{at[0], at[1], class}), word
	}
	return tokens
}

// vocabularyOf returns the tokens of each class that Cedar, a schema and a text have.
func vocabularyOf(s *schema.Schema, text string) map[string][]string {
	known := map[string]map[string]bool{}
	add := func(class string, words ...string) {
		if known[class] == nil {
			known[class] = map[string]bool{}
		}
		for _, word := range words {
			known[class][word] = true
		}
	}
	for _, class := range fixedClasses {
		for _, word := range class {
			add(word, class...)
		}
	}
	add("method", "contains", "containsAll", "containsAny", "isEmpty", "getTag", "hasTag")
	for _, function := range extension.Functions() {
		add("method", function.Name)
	}
	var addAttributes func(*schema.Type)
	addAttributes = func(t *schema.Type) {
		for i := 0; t != nil && i < len(t.Attrs); i++ {
			add("attribute", t.Attrs[i].Name, value.Quote(t.Attrs[i].Name))
			addAttributes(t.Attrs[i].Type)
		}
	}
	for _, t := range s.EntityTypes() {
		add("type", t.Name)
		addAttributes(t.Attrs)
		addAttributes(t.Tags)
		for _, id := range t.Enum {
			add("id of "+t.Name, value.Quote(id))
		}
	}
	for _, action := range s.Actions() {
		add("id of "+action.UID.Type, value.Quote(action.UID.ID))
		addAttributes(action.Context)
	}
	for _, t := range tokensOf(text) {
		if t.class != "attribute" && t.class != "type" {
			add(t.class, text[t.start:t.end])
		}
	}
	vocabulary := map[string][]string{}
	for class, words := range known {
		vocabulary[class] = slices.Sorted(maps.Keys(words))
	}
	return vocabulary
}

// editsOf returns up to so many valid policies that differ from one in a single token.
func editsOf(s *schema.Schema, policy *ast.Policy, vocabulary map[string][]string, choices *rand.Rand, limit int) (edits []*ast.Policy) {
	text := bareText(policy)
	var texts []string
	for _, t := range tokensOf(text) {
		words := vocabulary[t.class]
		if n, err := strconv.ParseInt(text[t.start:t.end], 10, 63); err == nil {
			words = append(slices.Clip(words), strconv.FormatInt(n+1, 10), strconv.FormatInt(max(0, n-1), 10))
		}
		for _, word := range words {
			texts = append(texts, text[:t.start]+" "+word+" "+text[t.end:])
		}
	}
	known := map[string]bool{text: true}
	for _, n := range choices.Perm(len(texts)) {
		set, err := engine.ParsePolicies("edited", []byte(texts[n]))
		if err != nil || len(edits) == limit || known[bareText(set.Policies[0])] {
			continue
		}
		edit := set.Policies[0]
		known[bareText(edit)], edit.ID = true, policy.ID
		if isValid(s, edit) {
			edits = append(edits, edit)
		}
	}
	return edits
}

func bareText(policy *ast.Policy) string {
	bare := *policy
	bare.Annotations = nil
	return syntax.PrintPolicy(&bare)
}
