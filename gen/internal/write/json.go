package write

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Kind is the form of a JSON value.
type Kind uint8

// The forms.
const (
	Bare Kind = iota // a number, true, false or null
	String
	Array
	Object
)

// JSON is a JSON value that keeps the order of its keys, and any duplicates among them.
type JSON struct {
	Kind  Kind
	Text  string
	Keys  []string
	Items []*JSON
}

func bare(v any) *JSON           { return &JSON{Text: fmt.Sprint(v)} }
func str(s string) *JSON         { return &JSON{Kind: String, Text: s} }
func array(items ...*JSON) *JSON { return &JSON{Kind: Array, Items: items} }
func object() *JSON              { return &JSON{Kind: Object} }
func field(key string, item *JSON) *JSON {
	return object().With(key, item)
}

func arrayOf[T any](items []T, convert func(T) *JSON) *JSON {
	all := array()
	for _, item := range items {
		all.Items = append(all.Items, convert(item))
	}
	return all
}

func typeAndID(uid value.EntityUID) *JSON {
	return field("type", str(uid.Type)).With("id", str(uid.ID))
}

// With adds a key to an object, and returns the object.
func (j *JSON) With(key string, item *JSON) *JSON {
	j.Keys, j.Items = append(j.Keys, key), append(j.Items, item)
	return j
}

// Tokens returns the value's tokens, with the keys of some objects in another order.
func (j *JSON) Tokens(d *dice.Dice) []string { return j.appendTokens(d, nil) }

func (j *JSON) appendTokens(d *dice.Dice, tokens []string) []string {
	defer d.Leave(d.Enter())
	switch j.Kind {
	case Bare:
		return append(tokens, j.Text)
	case String:
		return append(tokens, quoteJSON(d, j.Text))
	}
	open, shut, first := "[", "]", 0
	if j.Kind == Object {
		if open, shut = "{", "}"; d.Chance(25) {
			first = d.Below(len(j.Items))
		}
	}
	tokens = append(tokens, open)
	for n := range j.Items {
		if n > 0 {
			tokens = append(tokens, ",")
		}
		i := (first + n) % len(j.Items)
		if j.Kind == Object {
			tokens = append(tokens, quoteJSON(d, j.Keys[i]), ":")
		}
		tokens = j.Items[i].appendTokens(d, tokens)
	}
	return append(tokens, shut)
}

func quoteJSON(d *dice.Dice, s string) string {
	d = d.Aside()
	text := append(make([]byte, 0, 64), '"')
	for _, r := range s {
		short := -1
		if r <= '/' || r == '\\' {
			short = strings.IndexRune("\"\\/\b\f\n\r\t", r)
		}
		switch {
		case short >= 0 && d.Chance(80):
			text = append(text, '\\', `"\/bfnrt`[short])
		case r < ' ' || r == '"' || r == '\\' || r > '~' && d.Coin() || d.Below(300) == 0:
			for _, unit := range utf16.AppendRune(nil, r) {
				text = fmt.Appendf(text, dice.Pick(d, `\u%04x`, `\u%04X`), unit)
			}
		default:
			text = utf8.AppendRune(text, r)
		}
	}
	return string(append(text, '"'))
}

// JoinJSON makes text of JSON's tokens.
func JoinJSON(d *dice.Dice, tokens []string) string {
	if d.Chance(85) {
		tokens = slices.Clone(tokens)
		for i, token := range tokens {
			if token == "," || token == ":" {
				tokens[i] += " "
			}
		}
		return strings.Join(tokens, "")
	}
	return strings.Join(tokens, dice.Pick(d, "", " ", "\n", "\t\r\n"))
}
