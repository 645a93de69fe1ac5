package radix

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortAgreesWithComparing(t *testing.T) {
	random, pieces := rand.New(rand.NewPCG(1, 2)), []string{"", "\x00", "a", "b", "\xff", "é", "a long shared start"}
	for range 2000 {
		texts, start := make([]string, random.IntN(80)), pieces[random.IntN(len(pieces))]
		for i := range texts {
			texts[i] = start
			for range random.IntN(4) {
				texts[i] += pieces[random.IntN(len(pieces))]
			}
		}
		var got []string
		for at := range Order(texts) {
			got = append(got, texts[at])
		}
		want := slices.Sorted(slices.Values(texts))
		if !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}
