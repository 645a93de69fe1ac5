package sample

import (
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

var (
	// Characters that need escapes, or that sit at the edges of an encoding. None is past SMT-LIB's U+2FFFF.
	oddRunes = []rune("**\"\"\\\\\n\r\t\x00' ?.%_/{}|;<&\x01\a\b\v\f\x1b\x7f\u0080\u00a0éÿßİ\u0301\u07ff\u0800\u200b\u2028\u202e中\ud7ff\ue000\ufeff\ufffd\uffff\U00010000😀😁\U0002ffff")

	// Text that means something in a language that a string passes through.
	loadedTexts = []string{
		"", "", " ", "*", `\*`, `\\`, `\n`, `\u{41}`, `\u0041`, `\x41`, `""`, "//", "/*", "a//b", "::", `A::"a"`, "true", "null", "0", "1",
		"1.0", "127.0.0.1", "1h", "2024-01-01", "?principal", "%s", "${a}", "</script>", "e\u0301", "\r\n", "a.b", "a b", ".*", "[a]",
		"policy0", "other0", "other1", "__cedar", "t0",
	}
)

// Text returns a string. With anyRune it may have characters of the highest planes.
func Text(d *dice.Dice, anyRune bool) string {
	switch d.Weighted(30, 22, 30, 15, 3) {
	case 0:
		return dice.Pick(d, "a", "ab", "abc", "alice", "Alice", "x", "photo.jpg")
	case 1: // few letters, so that a pattern matches in several ways
		return string(dice.Repeat(d.Between(2, 7), func() rune { return dice.Pick(d, 'a', 'a', 'b') }))
	case 2:
		return string(dice.Repeat(d.Between(1, 4), func() rune {
			if anyRune && d.Chance(4) {
				return dice.Pick(d, '\U00030000', '\U000e0001', unicode.MaxRune)
			}
			return anyOf(d)
		}))
	case 3:
		return dice.Pick(d, loadedTexts...)
	default:
		return strings.Repeat(dice.Pick(d, "a", "ab", "é"), dice.Pick(d, 8, 16, 17, 33, 130)) + dice.Pick(d, "", "b")
	}
}

func anyOf(d *dice.Dice) rune {
	if d.Chance(40) {
		return dice.Pick(d, 'a', 'b', 'n', 'u', '0')
	}
	return dice.Pick(d, oddRunes...)
}

// NearText returns a string that a faulty comparison could take for s.
func NearText(d *dice.Dice, s string) string {
	runes := []rune(s)
	if len(runes) == 0 {
		return dice.Pick(d, " ", "\x00", "a")
	}
	at := dice.Pick(d, 0, len(runes)-1, d.Below(len(runes)))
	switch d.Weighted(3, 3, 2, 3, 2, 1) {
	case 0:
		return s + dice.Pick(d, " ", "\x00", "\n", "a", "b")
	case 1:
		runes = slices.Delete(runes, at, at+1)
	case 2:
		runes = slices.Insert(runes, at, dice.Pick(d, runes[at], anyOf(d)))
	case 3:
		runes[at] = unicode.SimpleFold(runes[at])
	case 4:
		runes[at] ^= dice.Pick[rune](d, 1, 3, 0x100)
	default:
		slices.Reverse(runes)
	}
	return string(runes)
}

// Subject returns a string of two or three different characters, so that a piece of it occurs more than once.
func Subject(d *dice.Dice) string {
	letters := []rune{'a', dice.Pick(d, 'b', 'b', 'A', '\n', '\n', '*', '\\', 'é', '😀', '.'), anyOf(d)}[:d.Between(2, 3)]
	return string(dice.Repeat(d.Between(1, 8), func() rune { return dice.Pick(d, letters...) }))
}

// Pattern returns a pattern that matches s, or only just fails to.
func Pattern(d *dice.Dice, s string) ast.Pattern {
	if d.Chance(25) {
		s = NearText(d, s)
	}
	runes := []rune(s)
	var pattern ast.Pattern
	for range d.Weighted(2, 6, 5, 2, 1) {
		end := dice.Pick(d, 0, len(runes), d.Below(len(runes)+1), d.Below(len(runes)+1))
		pattern = append(pattern, string(runes[:end]))
		// A negative skip makes two pieces overlap, which a matcher must not allow.
		skip := dice.Pick(d, 0, 1, 1, d.Below(len(runes)+1), len(runes), -1)
		runes = runes[min(max(end+skip, 0), len(runes)):]
	}
	pattern = append(pattern, string(runes))
	if d.Chance(8) {
		dice.Shuffle(d, pattern)
	}
	return pattern
}
