// Package targets has the registry, and the targets that any implementation can be put to, one file to a family.
//
// To add one, register it in its family's file, and give it a line in the folder fuzz.
package targets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/analysis"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/library"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
)

var registered []*trial.Target

func init() {
	for family, members := range map[string][]*trial.Target{theLibrary: library.Targets, theAnalysis: analysis.Targets} {
		for _, target := range members {
			target.Family = family
			register(target)
		}
	}
}

// takingAny names the targets whose checks need nothing of their own generators but policies and requests.
var takingAny = []string{
	"authorize", "authorize-json", "authorize-respelt", "batch", "slicing", "validate", "validation-soundness", "law-link", "law-members",
	"law-order", "law-slice", "levels", "partial", "permissions", "loading", "entity-slice", "roundtrip-text", "roundtrip-json", "roundtrip-entities",
}

func register(added ...*trial.Target) {
	for _, target := range added {
		if target.TakesAny = slices.Contains(takingAny, target.Name); target.TakesAny {
			target.Mutate = vary.AnyPart
		}
	}
	registered = append(registered, added...)
	slices.SortFunc(registered, func(a, b *trial.Target) int { return strings.Compare(a.Name, b.Name) })
}

// All returns every target, sorted by name.
func All() []*trial.Target { return slices.Clone(registered) }

// Lookup returns the target of that name.
func Lookup(name string) (*trial.Target, error) {
	var names []string
	for _, target := range registered {
		if target.Name == name {
			return target, nil
		}
		names = append(names, target.Name)
	}
	return nil, fmt.Errorf("there is no target %q; there are all, %s", name, strings.Join(names, ", "))
}

// Choose returns the named targets in order. The name all stands for those that suit the implementation,
// and no names for those of them that need no solver.
func Choose(names []string, implementation string) ([]*trial.Target, error) {
	all := slices.Contains(names, "all")
	for _, name := range names {
		if name == "all" {
			continue
		}
		if target, err := Lookup(name); err != nil {
			return nil, err
		} else if !target.Suits(implementation) {
			return nil, fmt.Errorf("the target %s tests the engine alone, not %s", name, implementation)
		}
	}
	return slices.DeleteFunc(All(), func(t *trial.Target) bool {
		implied := t.Suits(implementation) && !t.IsUnitTest && (all || len(names) == 0 && !t.NeedsSolver)
		return !implied && !slices.Contains(names, t.Name)
	}), nil
}
