package oracle

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc"
)

// mostParts limits each type of a schema, since the proved compiler walks all of them as trees, and common types can
// double a record at each level.
const mostParts = 100_000

// sizes remembers how many parts each type has, up to one past the limit.
type sizes map[*schema.Type]int

func (s sizes) of(t *schema.Type) int {
	if t != nil && s[t] == 0 {
		size := 1 + s.of(t.Element)
		for _, attr := range t.Attrs {
			size += s.of(attr.Type)
		}
		s[t] = min(size, mostParts+1)
	}
	return s[t]
}

// checkCompilable fails if there is no schema, or one that would exhaust Lean's time or memory.
func checkCompilable(s *schema.Schema) error {
	if s == nil {
		return errNoSchema
	}
	tooLarge := func(what string) error {
		return fmt.Errorf("%w: %s has more than %d parts once its common types are written out, which is the proved compiler's limit", symcc.ErrInexpressible, what, mostParts)
	}
	known := sizes{}
	for _, t := range s.EntityTypes() {
		if max(known.of(t.Attrs), known.of(t.Tags)) > mostParts {
			return tooLarge("the entity type `" + t.Name + "`")
		}
	}
	for _, action := range s.Actions() {
		if known.of(action.Context) > mostParts {
			return tooLarge("the context of `" + action.UID.String() + "`")
		}
	}
	return nil
}
