package term

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// Whichever patterns a short string matches, one of the samples must match just the same ones.
func TestSamplesCoverEveryString(t *testing.T) {
	texts := []string{""}
	for i := 0; len(texts[i]) < 6; i++ {
		texts = append(texts, texts[i]+"a", texts[i]+"b", texts[i]+"c")
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		table := NewTable()
		subject := table.Apply(&Func{Result: table.StringSort()})
		var patterns []*Term
		for len(patterns) < 4 {
			var text []byte
			for range 2 + random.IntN(5) {
				text = append(text, "ab*"[random.IntN(3)])
			}
			if like := table.Like(subject, strings.Split(string(text), "*")); like.Op == OpLike {
				patterns = append(patterns, like)
			}
		}
		outcome := func(text string) (matched [4]bool) {
			for i, like := range patterns {
				matched[i] = matches(text, Pieces(like))
			}
			return matched
		}
		found, complete := samples(patterns)
		sampled := map[[4]bool]bool{}
		for _, text := range found {
			sampled[outcome(text)] = true
		}
		for _, text := range texts {
			if !complete || len(sampled) != len(found) || !sampled[outcome(text)] {
				t.Fatal(fmt.Sprintf("%q is like none of %q, for", text, found), Pieces(patterns[0]), Pieces(patterns[1]), Pieces(patterns[2]), Pieces(patterns[3]))
			}
		}
	}
}
