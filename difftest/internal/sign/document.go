package sign

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

var documentNouns = map[string]struct{ good, bad, plain string }{
	gen.RawPolicies:     {"a valid policy", "a malformed policy", "a policy"},
	gen.RawPoliciesJSON: {"a valid policy in JSON", "a malformed policy in JSON", "a JSON policy"},
	gen.RawSchema:       {"a valid schema", "a malformed schema", "a schema"},
	gen.RawSchemaJSON:   {"a valid schema in JSON", "a malformed schema in JSON", "a JSON schema"},
	gen.RawEntities:     {"a valid store", "a malformed store", "a store"},
}

var (
	schemaWords = strings.Fields("namespace entity action type enum tags in appliesTo context attributes Set Long String Bool Boolean Record Entity Extension __cedar ipaddr")
	policyWords = strings.Fields("permit forbid when unless principal resource if then else true false Action ?principal ?resource")
	// Each key of Cedar's JSON formats but the operators, by the kind of value that it usually has.
	usualValues = map[source.JSONKind][]string{
		source.JSONString: strings.Fields("effect op kind type id entity_type slot attr Var Slot Literal fn name templateId newId"),
		source.JSONArray:  strings.Fields("conditions entities pattern parents args templateLinks memberOf memberOfTypes principalTypes resourceTypes enum Set"),
		source.JSONBool:   strings.Fields("required additionalAttributes"),
		source.JSONObject: strings.Fields(`principal action resource body entity in annotations left right uid attrs tags __entity __extn staticPolicies
			templates values entityTypes actions commonTypes shape attributes element appliesTo context Record`),
	}
	// These are in next to every document, so they say nothing of one.
	commonKeys = strings.Fields("effect op kind type id conditions body principal action resource left right uid attrs parents entityTypes actions staticPolicies name attributes")

	identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	symbol     = regexp.MustCompile(`^[^\w\s"\pC]{1,2}$`)
	token      = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|//[^\r\n]*|\w+|::|\S`)
)

// isCedarWord reports whether a word is Cedar's own, and so no name of a user's.
func isCedarWord(word string) bool {
	_, isKey := usualValue(word)
	return isKey || symbol.MatchString(word) || slices.Contains(schemaWords, word) || slices.Contains(policyWords, word) || slices.Contains(tally.Operators(), word)
}

func usualValue(key string) (kind source.JSONKind, isKey bool) {
	for kind, keys := range usualValues {
		if slices.Contains(keys, key) {
			return kind, true
		}
	}
	return kind, false
}

func isJSON(text string) bool { return (&source.File{Text: text}).LooksLikeJSON() }

func documentFeatures(raw gen.Raw) []string {
	if raw.Kind != gen.RawPolicies && raw.Kind != gen.RawSchema {
		return jsonFeatures(raw.Text)
	}
	tokens := token.FindAllString(raw.Text, -1)
	if unusual := unusualTokens(tokens); len(unusual) > 0 {
		return unusual
	}
	if policies, err := syntax.ParsePolicies(&source.File{Text: raw.Text}); err == nil && raw.Kind == gen.RawPolicies {
		return syntaxFeatures(gen.Case{Policies: ast.PolicySet{Policies: policies}})
	}
	found := features{}
	for i, word := range tokens {
		if raw.Kind == gen.RawPolicies { // the reference accepts what the engine does not
			found.note("`"+word+"`", word == "unknown" || slices.Contains(tally.Operators(), word) && i+1 < len(tokens) && tokens[i+1] == "(")
			continue
		}
		declares := i > 0 && slices.Contains([]string{"entity", "type", "action", "namespace"}, tokens[i-1])
		found.note("`"+word+"` as a name", declares && slices.Contains(schemaWords, word))
		found.note("`"+word+"`", slices.Contains(schemaWords, word) && word != "entity" || word == "@" || word == "?" || word == "::")
	}
	if names := slices.DeleteFunc(found.sorted(), func(f string) bool { return !strings.HasSuffix(f, " as a name") }); len(names) > 0 {
		return names
	}
	return found.sorted()
}

// unusualTokens finds what the trees of a text do not show.
func unusualTokens(tokens []string) []string {
	found, inScope := features{}, false
	for i, word := range tokens {
		next := ""
		if i+1 < len(tokens) {
			next = tokens[i+1]
		}
		opensScope := word == "permit" || word == "forbid"
		inScope = opensScope || inScope && word != "{" && word != ";"
		found.note("parentheses within its scope", inScope && !opensScope && next == "(")
		found.note("a comma before `"+next+"`", word == "," && slices.Contains([]string{")", "]", "}"}, next))
		found.note("a number with a leading zero", len(word) > 1 && word[0] == '0')
		found.note("a comment", strings.HasPrefix(word, "//"))
		if word[0] == '"' {
			found.noteCharacters(word)
			for _, escape := range escapes.FindAllString(word, -1) {
				found.note("the escape `"+escape+"`", true)
			}
		}
	}
	return found.sorted()
}

var escapes = regexp.MustCompile(`\\[[:graph:]]`)

func (f features) noteCharacters(text string) {
	for _, r := range text {
		f.note("a control character in a string", unicode.IsControl(r))
		f.note("a character beyond ASCII in a string", r > unicode.MaxASCII && !unicode.IsControl(r))
	}
}

// jsonFeatures returns the keys that hold an unusual kind of value, or else all that are not in every document.
func jsonFeatures(text string) []string {
	root, err := (&source.File{Text: text}).ParseJSON()
	if err != nil {
		return []string{"JSON that the engine cannot read"}
	}
	unusual, keys := features{}, features{}
	var visit func(*source.JSON)
	visit = func(j *source.JSON) {
		kind, isKey := usualValue(j.Key)
		unusual.note("`"+j.Key+"` as "+j.Kind.String(), isKey && j.Kind != kind)
		unusual.note("`null`", !isKey && j.Kind == source.JSONNull)
		keys.note("`"+j.Key+"`", (isKey || slices.Contains(tally.Operators(), j.Key)) && !slices.Contains(commonKeys, j.Key))
		keys.note("a stray key beside `type` and `id`", j.Get("type") != nil && j.Get("id") != nil && len(j.Items) > 2)
		for i := range j.Items {
			visit(&j.Items[i])
		}
	}
	visit(root)
	if len(unusual) > 0 {
		return unusual.sorted()
	}
	return keys.sorted()
}

// unusualEntityKeys is like jsonFeatures, but passes over the names of attributes and tags, which may be any word.
func unusualEntityKeys(file *source.File) []string {
	root, err := file.ParseJSON()
	if err != nil {
		return nil
	}
	found := features{}
	var visit func(j *source.JSON, isData bool)
	visit = func(j *source.JSON, isData bool) {
		kind, isKey := usualValue(j.Key)
		isEscape := j.Key == "__entity" || j.Key == "__extn"
		found.note("`"+j.Key+"` as "+j.Kind.String(), isKey && j.Kind != kind && (!isData || isEscape))
		for i := range j.Items {
			key := j.Items[i].Key
			found.note("`"+key+"` as the name of an attribute or a tag", !isData && (j.Key == "attrs" || j.Key == "tags") && (key == "__entity" || key == "__extn"))
			found.note("another key beside `"+key+"`", len(j.Items) > 1 && (key == "__entity" || key == "__extn"))
			visit(&j.Items[i], isData || j.Key == "attrs" || j.Key == "tags")
		}
	}
	visit(root, false)
	return found.sorted()
}
