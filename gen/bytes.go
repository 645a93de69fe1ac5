package gen

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

const (
	seedBytes = 3
	// A byte from this one up ends an edit, so that inserting or deleting bytes leaves the other edits as they are.
	editEnd = 0xc0
	// More bytes than any generator here draws from rapid itself.
	rapidBytes = 1 << 14
)

// FromBytes returns the case that a fuzzer's input stands for. The generator is one of this package's, or is built on them.
//
// Any bytes are an input. The first three are a seed, which gives a case. The rest are edits, of about four bytes each:
// one of the choices that made that case, and another way for it to go. So most mutations of an input give a
// small change to the same case, which those of an input to [rapid.MakeFuzz] do not.
func FromBytes(t *testing.T, generator *rapid.Generator[Case], input []byte) Case {
	t.Helper()
	var seed [32]byte
	rest := input[copy(seed[:seedBytes], input):]
	stream := make([]byte, rapidBytes)
	_, _ = rand.NewChaCha8(seed).Read(stream) // it never fails

	var c Case
	unlogged := rapid.Custom(func(t *rapid.T) bool { // rapid would print a case that is drawn at the top
		c = generator.Draw(t, "case")
		return true
	})
	dice.Editing(t.Name(), readEdits(rest), func() {
		rapid.MakeFuzz(func(t *rapid.T) { unlogged.Draw(t, "from the input") })(t, stream)
	})
	return c
}

// readEdits reads runs of bytes that name a choice, each ended by a byte that gives its option.
func readEdits(input []byte) (edits []dice.Edit) {
	for len(input) > 0 {
		end := slices.IndexFunc(input, func(b byte) bool { return b >= editEnd })
		if end < 0 {
			end = len(input) - 1
		}
		if end > 0 {
			name := fnv.New64a()
			name.Write(input[:end])
			edits = append(edits, dice.Edit{Choice: name.Sum64(), Option: uint64(input[end])})
		}
		input = input[end+1:]
	}
	return edits
}
