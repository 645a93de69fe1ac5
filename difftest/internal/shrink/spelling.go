package shrink

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

// An oddity is a way of spelling text that leaves its meaning alone. A parser that trips on one may say anything of what follows.
const (
	crComment = "a comment that a carriage return ends"
	comment   = "a comment"
	oddSpace  = "unusual white space"
	escape    = "a needless escape"
)

// RawControl is the oddity of a character that could have been escaped.
const RawControl = "a control character in a string"

// Spelling is a case whose text has one kind of oddity.
type Spelling struct {
	Oddity string // such as "a schema with a comment"
	Case   gen.Case
}

// Spellings returns a case with its text spelt plainly, and with each kind of oddity that it has left in alone.
func Spellings(c gen.Case) (plain gen.Case, odd []Spelling) {
	plain = c
	plain.SchemaText = plainBut(c.SchemaText, "")
	if c.Raw != nil {
		plain.Raw = &gen.Raw{Kind: c.Raw.Kind, Text: plainBut(c.Raw.Text, "")}
	}
	for _, oddity := range []string{comment, crComment, oddSpace, escape, RawControl} {
		if variant := plain; c.Raw != nil {
			if variant.Raw = (&gen.Raw{Kind: c.Raw.Kind, Text: plainBut(c.Raw.Text, oddity)}); *variant.Raw != *plain.Raw {
				odd = append(odd, Spelling{strings.TrimSuffix(c.Raw.Kind, "-json") + " with " + oddity, variant})
			}
		}
		variant := plain
		if variant.SchemaText = plainBut(c.SchemaText, oddity); variant.SchemaText != plain.SchemaText {
			odd = append(odd, Spelling{gen.RawSchema + " with " + oddity, variant})
		}
	}
	return plain, odd
}

var oddityPattern = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|//[^\r\n]*(?:\r\n|\r|\n)?|[\v\f\r\x{85}\p{Z}]`)

// plainBut removes every oddity but one.
func plainBut(text, kept string) string {
	return oddityPattern.ReplaceAllStringFunc(text, func(match string) string {
		oddity, plain := oddSpace, " "
		switch {
		case match[0] == '"':
			return plainString(match, kept)
		case match[0] == '/' && strings.HasSuffix(match, "\r"):
			oddity, plain = crComment, "\n"
		case match[0] == '/':
			oddity, plain = comment, "\n"
		}
		if oddity == kept {
			return match
		}
		return plain
	})
}

// A bare carriage return is not among these, since Cedar refuses it.
var controlPattern = regexp.MustCompile(`\\.|[\x00-\x0c\x0e-\x1f]`)

func plainString(text, kept string) string {
	if kept != escape {
		text = unescaped(text)
	}
	if kept == RawControl {
		return text
	}
	return controlPattern.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '\\' {
			return match
		}
		return fmt.Sprintf(`\u{%x}`, match[0])
	})
}

// Plainer returns other spellings of a case, each plainer than the last: without its oddities, and then with its schema
// as the engine prints it.
func Plainer(c gen.Case) (plainer []gen.Case) {
	plain, odd := Spellings(c)
	if len(odd) > 0 {
		plainer = append(plainer, plain)
	}
	if c.Schema == nil {
		return plainer
	}
	text, err := engine.PrintSchema(c.Schema, engine.SchemaCedar)
	if err != nil || text == "" || text == plain.SchemaText {
		return plainer
	}
	// Cedar's syntax cannot say all that JSON can, so the model is given what this text means.
	plain.SchemaText = text
	plain.Schema, err = engine.ParseSchema("", []byte(text))
	if err != nil {
		return plainer
	}
	return append(plainer, plain)
}

// respell offers text with the same meaning and fewer comments, odd spaces and needless escapes.
func respell(text string, accept func(string) bool) {
	tokens := tokenPattern.FindAllString(text, -1)
	for _, plain := range []func(string) string{plainToken, emptyComment} {
		original := tokens
		odd := slices.DeleteFunc(indexes(len(tokens)), func(i int) bool { return plain(original[i]) == original[i] })
		dropFrom(odd, func(kept []int) bool {
			changed := each.Of(original, plain)
			for _, i := range kept {
				changed[i] = original[i]
			}
			accepted := accept(strings.Join(changed, ""))
			if accepted {
				tokens = changed
			}
			return accepted
		})
	}
}

var escapePattern = regexp.MustCompile(`\\(?:u\{([[:xdigit:]]+)\}|u([[:xdigit:]]{4})|x([[:xdigit:]]{2})|.)`)

func plainToken(token string) string {
	body := strings.TrimRightFunc(token, unicode.IsSpace)
	switch {
	case body == "" || strings.HasPrefix(body, "//"):
		return " "
	case body == ";" && token != body:
		return ";\n"
	case token != body:
		body += " "
	}
	return unescaped(body)
}

// unescaped writes letters and digits as themselves.
func unescaped(text string) string {
	return escapePattern.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(strings.Join(escapePattern.FindStringSubmatch(escape)[1:], ""), 16, 7) // else it is no letter
		if unicode.IsLetter(rune(code)) || unicode.IsDigit(rune(code)) || code == '_' {
			return string(rune(code))
		}
		return escape
	})
}

func emptyComment(token string) string {
	if end := strings.IndexAny(token, "\r\n"); end > 0 && strings.HasPrefix(token, "//") {
		return "//" + token[end:end+1]
	}
	return token
}
