// Package mutate makes small changes to good documents, after which some are malformed and some are still good.
package mutate

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// Language is what a mutation may put into a document.
type Language struct {
	words   []string // tokens, of the language or nearly so
	phrases []string // what may or may not stand after a token of before
	before  []string
	escapes []string
}

// Tokens returns the tokens with one change.
func Tokens(d *dice.Dice, language *Language, tokens []string) []string {
	if len(tokens) == 0 {
		return []string{dice.Pick(d, language.words...)}
	}
	tokens = slices.Clone(tokens)
	at := d.Below(len(tokens))
	switch d.Weighted(8, 3, 3, 9, 9, 16, 16, 14, 6, 4, 1) {
	case 0:
		return slices.Delete(tokens, at, min(at+dice.Pick(d, 1, 1, 1, 2, 3), len(tokens)))
	case 1:
		return slices.Insert(tokens, at, tokens[at])
	case 2:
		other := min(at+d.Between(1, 2), len(tokens)-1)
		tokens[at], tokens[other] = tokens[other], tokens[at]
	case 3:
		return slices.Insert(tokens, dice.Pick(d, at, at, at, len(tokens)), dice.Pick(d, language.words...))
	case 4:
		tokens[at] = dice.Pick(d, language.words...)
	case 5:
		borrow(d, tokens)
	case 6:
		return repeatItem(d, tokens)
	case 7:
		at = where(d, tokens, func(i int) bool { return sample.IsIdentifier(tokens[i]) || tokens[i][0] == '"' })
		tokens[at] = dice.Pick(d, dice.Pick(d, sample.Reserved...), dice.Pick(d, doubtfulNames...), `"`+strings.Trim(tokens[at], `"`)+`"`, strings.ToUpper(tokens[at]))
	case 8:
		at = where(d, tokens, func(i int) bool { return tokens[i][0] == '"' })
		tokens[at] = language.Escape(d)
	case 9:
		at = where(d, tokens, func(i int) bool { return slices.Contains(language.before, tokens[i]) })
		return slices.Insert(tokens, at+1, dice.Pick(d, language.phrases...))
	default:
		return tokens[:at]
	}
	return tokens
}

// where returns an index that passes a test, or any if none does.
func where(d *dice.Dice, tokens []string, passes func(i int) bool) int {
	var found []int
	for i := range tokens {
		if passes(i) {
			found = append(found, i)
		}
	}
	if len(found) == 0 {
		return d.Below(len(tokens))
	}
	return dice.Pick(d, found...)
}

// borrow replaces a name by another from a like place, which makes duplicates, cycles and misplaced names.
func borrow(d *dice.Dice, tokens []string) {
	isName := func(i int) bool {
		return 0 < i && i < len(tokens)-1 && (sample.IsIdentifier(tokens[i]) || strings.ContainsAny(tokens[i][:1], `"?`))
	}
	at := where(d, tokens, isName)
	side := dice.Pick(d, -1, 0, 1)
	tokens[at] = tokens[where(d, tokens, func(i int) bool {
		return isName(i) && isName(at) && tokens[i] != tokens[at] && (side == 0 || tokens[i+side] == tokens[at+side])
	})]
}

// repeatItem repeats or drops a whole item of a list, a declaration, or an annotation.
func repeatItem(d *dice.Dice, tokens []string) []string {
	start := where(d, tokens, func(i int) bool {
		return tokens[i] == "@" || i == 0 || slices.Contains([]string{",", ";", "{", "[", "("}, tokens[i-1])
	})
	end, depth := start, 0
	for ; end < len(tokens); end++ {
		switch tokens[end] {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
		if depth < 0 || depth == 0 && (tokens[end] == "," || tokens[end] == ";") {
			break
		}
	}
	item := append(slices.Clone(tokens[start:end]), ",")
	switch {
	case tokens[start] == "@":
		item = item[:min(2, len(item))]
	case d.Chance(30):
		return slices.Delete(tokens, start, min(end+d.Weighted(1, 5), len(tokens)))
	case end < len(tokens) && tokens[end] == ";":
		item[len(item)-1] = ";"
	}
	return slices.Insert(tokens, start, item...)
}

// Escape returns a string literal with an escape or a character that is only just in the language or only just outside it.
func (l *Language) Escape(d *dice.Dice) string {
	return `"` + dice.Pick(d, "", "a") + dice.Pick(d, l.escapes...) + dice.Pick(d, `"`, `b"`)
}

// Phrase returns a phrase that is only just in the language or only just outside it.
func (l *Language) Phrase(d *dice.Dice) string { return dice.Pick(d, l.phrases...) }
