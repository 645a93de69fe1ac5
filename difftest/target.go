package difftest

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/gen"
)

// Target is a claim about an implementation, a generator of cases, and the check of the claim on one case.
type Target struct {
	Name  string
	Claim string

	generate *rapid.Generator[gen.Case]
	// An exhaustive target has these in place of generate.
	enumerate func(i int) gen.Case
	count     func() int

	// check returns nil, a *Disagreement, what an implementation returned, errDiscarded, or a failure that ends the run.
	check func(t *trial, c gen.Case) error
	// prepare, if not nil, starts what check needs besides the implementation and the model, before the clock runs.
	prepare func(*Session) error

	weight      int         // its share of a run; 1 if unset
	engineOnly  bool        // it tests the engine whatever the implementation is, so it runs only with that
	standalone  bool        // it does not ask the model
	needsSolver bool        // it needs cvc5, so it runs only when asked for
	respelt     bool        // its text spells its trees, so the minimizer shrinks those and has it written anew
	fixed       shrink.Part // what the minimizer must leave, since the check relies on the generator for it
}

var targets []*Target

func register(added ...*Target) {
	targets = append(targets, added...)
	slices.SortFunc(targets, func(a, b *Target) int { return strings.Compare(a.Name, b.Name) })
}

// Targets returns every target, sorted by name.
func Targets() []*Target { return slices.Clone(targets) }

// Lookup returns the target of that name.
func Lookup(name string) (*Target, error) {
	var names []string
	for _, target := range targets {
		if target.Name == name {
			return target, nil
		}
		names = append(names, target.Name)
	}
	return nil, fmt.Errorf("there is no target %q; there are all, %s", name, strings.Join(names, ", "))
}

// choose returns the named targets in order. No names, or the name all, stand for those that suit the implementation:
// no names for those that need no solver.
func choose(names []string, implementation string) ([]*Target, error) {
	all := slices.Contains(names, "all")
	for _, name := range names {
		if name == "all" {
			continue
		}
		if target, err := Lookup(name); err != nil {
			return nil, err
		} else if !target.suits(implementation) {
			return nil, fmt.Errorf("the target %s tests the engine alone, not %s", name, implementation)
		}
	}
	return slices.DeleteFunc(Targets(), func(t *Target) bool {
		implied := t.suits(implementation) && (all || len(names) == 0 && !t.needsSolver)
		return !implied && !slices.Contains(names, t.Name)
	}), nil
}

func (t *Target) suits(implementation string) bool {
	return !t.engineOnly || implementation == impl.Engine
}

// Generator returns the generator of the target's cases.
func (t *Target) Generator() *rapid.Generator[gen.Case] {
	if t.generate != nil {
		return t.generate
	}
	return rapid.Map(rapid.IntRange(0, t.count()-1), t.enumerate)
}

// caseAt returns the target's index-th case under a seed. An exhaustive target has no more once it has given each.
func (t *Target) caseAt(seed uint64, index int) (c gen.Case, exists bool) {
	name := fnv.New64a()
	name.Write([]byte(t.Name))
	start := mix(mix(seed) ^ name.Sum64())
	if t.generate != nil {
		return t.generate.Example(int(mix(start + uint64(index)))), true
	}
	count := uint64(t.count())
	if uint64(index) >= count {
		return gen.Case{}, false
	}
	// A prime stride visits each case once, and lets a short run sample them all over.
	const stride = 1_000_000_007
	return t.enumerate(int((start%count + uint64(index)*stride) % count)), true
}

// mix is the finalizer of SplitMix64, a bijection under which near numbers land far apart.
func mix(n uint64) uint64 {
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return n ^ n>>31
}
