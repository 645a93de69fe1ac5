package eval

import (
	"strings"
	"testing"
)

func TestAKeyTellsItsNameFromAnyThatDiffersInOneByte(t *testing.T) {
	for length := range 42 {
		name := strings.Repeat("a", length)
		k := keyOf(name)
		if !k.is(strings.Clone(name)) || k.is(name+"a") {
			t.Errorf("the key of length %d is wrong about its own name, or a longer one", length)
		}
		for at := range length {
			if other := name[:at] + "b" + name[at+1:]; k.is(other) {
				t.Errorf("%q passes for %q", other, name)
			}
		}
	}
}
