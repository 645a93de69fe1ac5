package engine_test

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func TestBadChangesAreRefused(t *testing.T) {
	declared, err := engine.ParseSchema("s", []byte(`entity A in [A] { n?: Long }; action all; action one in [all];`))
	if err != nil {
		t.Fatal(err)
	}
	a, one, all := *numbered("A", 0), value.EntityUID{Type: "Action", ID: "one"}, value.EntityUID{Type: "Action", ID: "all"}
	entities, err := engine.EntitiesOf(declared, engine.Entity{UID: a})
	if err != nil {
		t.Fatal(err)
	}
	for want, change := range map[string][]engine.Entity{
		"must be records": {{UID: a, Attrs: value.Long(1)}},
		"the zero Value":  {{UID: a, Attrs: value.Map{"n": value.Set(value.Value{})}.Record()}},
		"wants Long":      {{UID: a, Attrs: value.Map{"n": value.String("")}.Record()}},
		"declared twice":  {{UID: a}, {UID: a, Attrs: value.Map{"n": value.Long(1)}.Record()}},
		"but not here":    {{UID: one}},
		"has a cycle":     {{UID: a, Parents: []value.EntityUID{a}}},
	} {
		_, withErr := entities.With(change...)
		_, overlayErr := entities.Overlay(change...)
		_, newErr := engine.EntitiesOf(declared, change...)
		for _, err := range []error{withErr, overlayErr, newErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	if _, err := entities.Without(one); err == nil {
		t.Error("an action of the schema was removed")
	}
	if _, err := entities.With(engine.Entity{UID: one, Parents: []value.EntityUID{all}}); err != nil {
		t.Error(err)
	}
}

func TestOverlaysOnNoStoreOutlastTheirEpochs(t *testing.T) {
	user, group := *numbered("G", 0), *numbered("G", 1)
	entities, err := (*engine.Entities)(nil).Overlay(engine.Entity{UID: user, Parents: []value.EntityUID{group}})
	const moves = 70_000
	for n := 2; n <= moves && err == nil; n++ {
		entities, err = entities.Overlay(engine.Entity{UID: group, Parents: []value.EntityUID{*numbered("G", 2+n%3)}})
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := entities.With(engine.Entity{UID: *numbered("G", 2+moves%3), Parents: []value.EntityUID{user}}); err == nil {
		t.Error("the last move is lost")
	}
}

func TestGoroutinesChangeAndReadOneStore(t *testing.T) {
	s := newBusyService(t, 5)
	answers := func(entities *engine.Entities) (responses []engine.Response) {
		for _, request := range s.requests[:40] {
			responses = append(responses, s.policies.Authorize(entities, request))
		}
		return responses
	}
	shared, err := s.entities.Without(*numbered("G", 255))
	if err != nil {
		t.Fatal(err)
	}
	before := answers(shared)
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			own := shared
			for n := 250 + worker; n < 500; n += 20 {
				moved, _ := own.Get(*numbered("G", n))
				moved.UID, moved.Parents = *numbered("G", n), []value.EntityUID{*numbered("G", n/2), *numbered("G", 500+worker)}
				change := []func(...engine.Entity) (*engine.Entities, error){own.With, own.Overlay}[worker%2]
				var err, freshErr error
				var fresh *engine.Entities
				own, err = change(moved)
				fresh, freshErr = engine.EntitiesOf(nil, slices.Collect(own.All())...)
				if err != nil || freshErr != nil || !reflect.DeepEqual(answers(own), answers(fresh)) || !reflect.DeepEqual(answers(shared), before) {
					t.Errorf("after moving %d, a store gives other answers (%v, %v)", n, err, freshErr)
					return
				}
			}
		})
	}
	group.Wait()
}
