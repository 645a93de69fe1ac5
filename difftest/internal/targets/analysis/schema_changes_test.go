package analysis

import (
	"reflect"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

func TestEveryFieldOfASchemaIsChanged(t *testing.T) {
	for _, declaration := range []any{schema.EntityType{}, schema.Action{}, schema.Attr{}} {
		for field := range reflect.TypeOf(declaration).Fields() {
			name := reflect.TypeOf(declaration).Name() + "." + field.Name
			if !slices.ContainsFunc(schemaChanges, func(c schemaChange) bool { return c.field == name }) {
				t.Errorf("symcc-schemas never changes %s", name)
			}
		}
	}
}
