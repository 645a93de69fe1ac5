package sample

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Reserved are the words that are no identifiers.
var Reserved = []string{"true", "false", "if", "then", "else", "in", "is", "like", "has", "__cedar"}

var (
	plainNames = []string{"a", "b", "c", "n", "owner", "name", "level", "tags", "ok", "Owner", "ab", "_", "a1", "x_y"}

	// Identifiers that mean something else in some place.
	loadedNames = []string{
		"principal", "action", "resource", "context", "permit", "when", "unless", "contains", "isEmpty", "getTag", "ip", "decimal",
		"type", "id", "fn", "arg", "uid", "attrs", "parents", "entity", "namespace", "Set", "Value", "left", "__proto__", "constructor",
		"t0", "f0", "D0_0_0", "policy0", "unknown",
	}
)

// Name returns the name of an attribute.
func Name(d *dice.Dice) string {
	switch d.Weighted(66, 11, 9, 7, 7) {
	case 0:
		return dice.Pick(d, plainNames...)
	case 1:
		return dice.Pick(d, loadedNames...)
	case 2:
		return dice.Pick(d, Reserved...)
	case 3:
		return dice.Pick(d, "", "a b", "a.b", "1a", "0", "a-b", "größe", "a::b", " a", "a\n")
	default:
		return Text(d, false)
	}
}

// IsIdentifier reports whether a name may be written without quotes.
func IsIdentifier(name string) bool {
	for i, c := range name {
		if letter := c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'; !letter && (i == 0 || c < '0' || c > '9') {
			return false
		}
	}
	return name != "" && !slices.Contains(Reserved, name)
}

// Distinct returns the different results of n calls.
func Distinct[T comparable](n int, next func() T) []T {
	items := make([]T, 0, n)
	for range n {
		if item := next(); !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

// Twins returns identifiers of a long-tailed length, each of which differs from the first in one letter, or else only in length.
func Twins(d *dice.Dice, n int) []string {
	if d.Chance(15) {
		length := d.Size(300)
		return dice.Repeat(n, func() string { length++; return strings.Repeat("a", length-1) })
	}
	first := []byte(strings.Repeat("abcdefg", 50)[:d.Size(300)])
	twins := []string{string(first)}
	for i := 1; i < n; i++ {
		twin := slices.Clone(first)
		twin[dice.Pick(d, 0, len(twin)-1, len(twin)/2, d.Below(len(twin)))] = 'H' + byte(i)
		twins = append(twins, string(twin))
	}
	return twins
}
