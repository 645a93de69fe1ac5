package difftest

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// Target is a claim about an implementation, a generator of cases, and the check of the claim on one case.
type Target struct {
	Name  string
	Claim string

	inner *trial.Target
}

var allTargets = each.Of(targets.All(), func(t *trial.Target) *Target { return &Target{t.Name, t.Claim, t} })

// Targets returns every target, sorted by name.
func Targets() []*Target { return slices.Clone(allTargets) }

// Lookup returns the target of that name.
func Lookup(name string) (*Target, error) {
	inner, err := targets.Lookup(name)
	if err != nil {
		return nil, err
	}
	return allTargets[slices.IndexFunc(allTargets, func(t *Target) bool { return t.inner == inner })], nil
}

// Generator returns the generator of the target's cases.
func (t *Target) Generator() *rapid.Generator[gen.Case] { return t.inner.Generator() }
