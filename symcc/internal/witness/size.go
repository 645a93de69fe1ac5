package witness

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// mostParts limits the type of one attribute or tag. Common types can double a record at each level.
const mostParts = 10_000

// SizeError is a type past the limit.
type SizeError struct{ What string }

func (e *SizeError) Error() string {
	return fmt.Sprintf("the type of %s has more than %d parts once its common types are written out, which is the limit for analysis", e.What, mostParts)
}

// Sizes remembers how many parts each type has.
type Sizes map[*schema.Type]int

// TooLarge reports whether a type is past the limit.
func (s Sizes) TooLarge(t *schema.Type) bool { return s.of(t) > mostParts }

func (s Sizes) of(t *schema.Type) int {
	if t == nil {
		return 0
	}
	if s[t] == 0 {
		size := 1 + s.of(t.Element)
		for _, attr := range t.Attrs {
			size = min(size+s.of(attr.Type), mostParts+1)
		}
		s[t] = size
	}
	return s[t]
}
