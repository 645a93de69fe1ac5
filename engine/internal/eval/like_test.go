package eval

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
)

func TestLikeAgreesWithRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	text := func(letters ...string) (s string) {
		for range random.IntN(7) {
			s += letters[random.IntN(len(letters))]
		}
		return s
	}
	for range 1000 {
		pattern := text("a", "b", "é", "*", "*")
		reference := regexp.MustCompile("^" + strings.ReplaceAll(pattern, "*", ".*") + "$")
		for range 20 {
			if s := text("a", "a", "b", "é"); matches(strings.Split(pattern, "*"), s) != reference.MatchString(s) {
				t.Fatalf("%q like %q: want %t", s, pattern, reference.MatchString(s))
			}
		}
	}
}

// A matcher that backtracked would never finish these.
func TestLikeWithManyStars(t *testing.T) {
	pattern := strings.Split(strings.Repeat("a*", 200)+"b", "*")
	for text, want := range map[string]bool{
		strings.Repeat("a", 100_000):       false,
		strings.Repeat("a", 100_000) + "b": true,
		strings.Repeat("a", 200) + "b":     true,
		strings.Repeat("a", 199) + "b":     false,
	} {
		if matches(pattern, text) != want {
			t.Errorf("a text of %d bytes: want %t", len(text), want)
		}
	}
}
