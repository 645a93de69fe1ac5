package gen

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// maxValueParts limits the data that is drawn for one entity or context. Common types can double a record at each
// level, so a schema of a few lines can ask for more than any implementation reads in its time.
const maxValueParts = 5_000

// valueSizes remembers how many parts a drawn value of each type has, up to one past the limit.
type valueSizes map[*schema.Type]int

func (s valueSizes) of(t *schema.Type) int {
	const usualElements = 2
	if t != nil && s[t] == 0 {
		size := 1 + usualElements*s.of(t.Element)
		for _, attr := range t.Attrs {
			size += s.of(attr.Type)
		}
		s[t] = min(size, maxValueParts+1)
	}
	return s[t]
}

// checkValueSizes fails if the schema has a type whose values are too large to draw.
func checkValueSizes(s *schema.Schema) error {
	tooLarge := func(what string) error {
		return fmt.Errorf("cannot draw cases for this schema: %s has more than %d parts once its common types are "+
			"written out and each set has two members", what, maxValueParts)
	}
	sizes := valueSizes{}
	for _, t := range s.EntityTypes() {
		if sizes.of(t.Attrs)+sizes.of(t.Tags) > maxValueParts {
			return tooLarge("the entity type `" + t.Name + "`")
		}
	}
	for _, action := range s.Actions() {
		if sizes.of(action.Context) > maxValueParts {
			return tooLarge("the context of `" + action.UID.String() + "`")
		}
	}
	return nil
}
