package store

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// Names of every length around those that are compared by words. Many differ in their length alone.
func lookalikes() (names []value.EntityUID) {
	for _, typeLength := range []int{1, 4, 5, 16, 17} {
		for idLength := range 20 {
			entityType, id := strings.Repeat("a", typeLength), strings.Repeat("a", idLength)
			names = append(names, value.EntityUID{Type: entityType, ID: id}, value.EntityUID{Type: entityType, ID: id + "b"}, value.EntityUID{Type: entityType + "b", ID: id})
		}
	}
	return names
}

func TestFindsEachNameAndNoOther(t *testing.T) {
	var builder Builder
	names := lookalikes()
	for i := 0; i < len(names); i += 2 {
		builder.Entity(names[i])
	}
	store, _ := builder.Build()
	for i, name := range names {
		found := store.Find(&name)
		if (found != nil) != (i%2 == 0) || found != nil && found.uid != name || store.Lookup(value.Entity(name)) != found {
			t.Errorf("%s: found %v", name, found)
		}
		if empty := new(Store); empty.Find(&name) != nil || empty.Lookup(value.Entity(name)) != nil {
			t.Errorf("%s is in the empty store", name)
		}
	}
}

func TestAnotherEntityInTheSlotIsNotTaken(t *testing.T) {
	var builder Builder
	names := lookalikes()
	for _, asked := range names {
		ref := value.Entity(asked)
		for _, held := range names {
			d := directory{slots: make([]*Entity, 2)}
			d.slots[ref.EntityHash()%2] = builder.Entity(held)
			if (d.Find(&asked) != nil) != (asked == held) || (d.Lookup(ref) != nil) != (asked == held) {
				t.Fatalf("%s is mistaken for %s", asked, held)
			}
		}
	}
}
