package shrink

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// A token of JSON or of Cedar text, or a comment, with the white space after it.
var tokenPattern = regexp.MustCompile(`(?s)("(?:[^"\\]|\\.)*"|//[^\r\n]*|\w+|::|&&|\|\||[=!<>]=|.)\s*`)

func (s *shrinker) simplifyDocument() {
	if s.best.Raw == nil {
		return
	}
	accept := func(text string) bool {
		return s.try(func(c *gen.Case) { c.Raw = &gen.Raw{Kind: c.Raw.Kind, Text: text} })
	}
	respell(s.best.Raw.Text, accept)
	s.simplifyStoreAsTrees()
	s.cutText(s.best.Raw.Text, accept)
	s.renameKeys(accept)
}

// simplifyStoreAsTrees makes the steps that no one cut of the text can, such as a change to both copies of an entity.
func (s *shrinker) simplifyStoreAsTrees() {
	if s.best.Raw.Kind != gen.RawEntities || s.storeWasPrinted {
		return
	}
	s.storeWasPrinted = true
	entities, err := cedarjson.ParseEntities(&source.File{Text: s.best.Raw.Text}, nil) // so that implicit forms stay
	if err != nil {
		return
	}
	trees := shrinker{best: s.best, fixed: s.fixed, stop: s.stop}
	trees.best.Entities, trees.best.Raw = entities, nil
	trees.fails = func(smaller gen.Case) bool {
		return s.try(func(c *gen.Case) {
			c.Schema, c.SchemaText = smaller.Schema, smaller.SchemaText
			c.Raw = &gen.Raw{Kind: gen.RawEntities, Text: cedarjson.PrintEntities(smaller.Entities)}
		})
	}
	for trees.progress = true; trees.progress && !s.stop(); {
		trees.progress = false
		trees.dropEntities()
		if s.may(Schema) {
			trees.simplifySchema()
		}
		trees.simplifyEntities()
	}
}

// renameKeys gives plain names to what a JSON schema declares, so that one that is spelt like a key of the format gets no blame.
func (s *shrinker) renameKeys(accept func(string) bool) {
	root, err := (&source.File{Text: s.best.Raw.Text}).ParseJSON()
	if err != nil || s.best.Raw.Kind != gen.RawSchemaJSON {
		return
	}
	for _, namespace := range root.Items {
		declared := []source.JSON{namespace}
		for _, section := range namespace.Items {
			declared = append(declared, section.Items...)
		}
		for _, name := range declared {
			text := s.best.Raw.Text
			if len(name.Key) > 1 && unicode.IsLower(rune(name.Key[0])) && accept(text[:name.KeySpan.Start]+`"N"`+text[name.KeySpan.End:]) {
				return // the spans have moved, and the next pass goes on
			}
		}
	}
}

// cutText cuts text that may not parse, so it goes by brackets and separators alone.
func (s *shrinker) cutText(text string, acceptText func(string) bool) {
	tokens := tokenPattern.FindAllString(text, -1)
	accept := func(kept []string) bool {
		accepted := acceptText(strings.Join(kept, ""))
		if accepted {
			tokens = kept
		}
		return accepted
	}
	for start := 0; start < len(tokens) && !s.stop(); {
		if !slices.ContainsFunc(cuts(tokens, start), accept) {
			start++
		}
	}
	for i := range tokens {
		text := []rune(strings.TrimSpace(tokens[i]))
		if len(tokens) <= 100 && len(text) > 3 && text[0] == '"' && !strings.HasPrefix(strings.Join(tokens[i+1:], ""), ":") {
			dropFrom(text[1:len(text)-1], func(kept []rune) bool { return accept(with(tokens, i, `"`+string(kept)+`"`)) })
		}
	}
}

// cuts lists shorter texts that differ from start on, the shortest first.
func cuts(tokens []string, start int) [][]string {
	var shorter [][]string
	var ends []int // of balanced runs
	depth := 0
	for end := start; end < len(tokens) && depth >= 0; end++ {
		depth += nesting(tokens[end])
		separator := strings.ContainsAny(tokens[end][:1], ",;")
		last := end+1 == len(tokens) || nesting(tokens[end+1]) < 0 || tokens[end+1][0] == ','
		if depth == 0 && (separator || last || len(ends) < 3) {
			if ends = append(ends, end+1); separator && end > start {
				break
			}
		}
	}
	for _, end := range slices.Backward(ends) {
		shorter = append(shorter, without(tokens, start, end))
	}
	if len(ends) == 0 || nesting(tokens[start]) <= 0 || ends[0]-start < 3 {
		return shorter
	}
	// A bracket opens here: empty it, or put something plain or something from within it in its place.
	end := ends[0]
	shorter = append(shorter, without(tokens, start+1, end-1))
	for _, plain := range []string{"1 ", `{"Value":1}`} {
		if len(strings.Join(tokens[start:end], "")) > len(plain)+2 {
			shorter = append(shorter, slices.Concat(tokens[:start], []string{plain}, tokens[end:]))
		}
	}
	shorter = append(shorter, slices.Concat(tokens[:start], tokens[start+1:end-1], tokens[end:]))
	for _, inner := range groupsWithin(tokens[start+1 : end-1]) {
		shorter = append(shorter, slices.Concat(tokens[:start], inner, tokens[end:]))
	}
	return shorter
}

// groupsWithin returns the bracketed runs of the top two levels.
func groupsWithin(tokens []string) (groups [][]string) {
	var open []int
	for i, token := range tokens {
		if change := nesting(token); change > 0 {
			open = append(open, i)
		} else if change < 0 && len(open) > 0 {
			if len(open) <= 2 && len(groups) < 8 {
				groups = append(groups, tokens[open[len(open)-1]:i+1])
			}
			open = open[:len(open)-1]
		}
	}
	return groups
}

func nesting(token string) int {
	switch token[0] {
	case '(', '[', '{':
		return 1
	case ')', ']', '}':
		return -1
	default:
		return 0
	}
}
