package digest

import (
	"strconv"
	"strings"
	"testing"
)

func TestEveryByteCounts(t *testing.T) {
	for length := range 40 {
		text := strings.Repeat("a", length)
		for part, of := range []func(string) (uint64, Words, bool){
			func(s string) (uint64, Words, bool) { return Of(s, "some id") },
			func(s string) (uint64, Words, bool) { return Of("SomeType", s) },
		} {
			hash, words, short := of(text)
			if short != (length <= 16) {
				t.Fatalf("part %d of %d bytes: short is %t", part, length, short)
			}
			if inHash, inWords, _ := of(("<" + text + ">")[1 : length+1]); inHash != hash || inWords != words {
				t.Errorf("part %d of %d bytes: a byte outside it counts", part, length)
			}
			if longer, _, _ := of(text + "a"); longer == hash {
				t.Errorf("part %d of %d bytes: its length does not count", part, length)
			}
			for at := range length {
				if otherHash, otherWords, _ := of(text[:at] + "b" + text[at+1:]); otherHash == hash || short && otherWords == words {
					t.Errorf("part %d of %d bytes: byte %d does not count", part, length, at)
				}
			}
		}
	}
}

// Tables use the low bits, and filters the high ones.
func TestNumberedNamesSpread(t *testing.T) {
	var low, high [64]int
	for n := range 64_000 {
		hash, _, _ := Of("User", "user_"+strconv.Itoa(n))
		low[hash%64]++
		high[hash>>58]++
	}
	for i := range low {
		if min(low[i], high[i]) < 700 || max(low[i], high[i]) > 1300 {
			t.Fatalf("bucket %d has %d by the low bits and %d by the high, want about 1000", i, low[i], high[i])
		}
	}
}
