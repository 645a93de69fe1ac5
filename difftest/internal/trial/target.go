// Package trial is all that a check may ask for: the implementation under test, the model, a reference for the parsers,
// the solver, and counts.
//
// A [Target] joins a generator to a check. The check is given a [Trial], puts its questions through that, and returns a
// [Disagreement] for each wrong answer; [SameAnswer] makes the usual ones. Package targets has every target, and its
// evaluation.go is the example to start from.
package trial

import (
	"hash/fnv"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/gen"
)

// Target is a claim about an implementation, a generator of cases, and the check of the claim on one case.
type Target struct {
	Name   string
	Claim  string
	Family string // such as "evaluation"

	Generate *rapid.Generator[gen.Case]
	// Favourite, if not nil, is the index of a case of which every third one is a mutation.
	Favourite *int
	Mutate    func(gen.Case, *rand.Rand) gen.Case // nil if the check relies on more than a mutation keeps
	// An exhaustive target has these in place of Generate.
	Enumerate func(i int) gen.Case
	Count     func() int
	InOrder   bool // the first cases are the smallest, so every run starts with them

	// Check returns nil, disagreements, an error of an implementation's, [ErrDiscarded], or a failure that ends the run.
	// The minimizer calls it on cases with any part cut out.
	Check func(t *Trial, c gen.Case) error
	// Prepare, if not nil, starts what Check needs besides the implementation, the model and the solver, before the clock runs.
	Prepare func(*Session) error

	Needs             string      // the optional operation, or part of one, without which it does not run
	Weight            int         // its share of a run; 1 if unset
	TakesAny          bool        // it can check any case of policies and requests, so a run lends it those of other targets
	StartsLate        bool        // what it needs is slow to start, so a run leaves it out of its first rounds
	EngineOnly        bool        // it tests the engine whatever the implementation is, so it runs only with that
	Standalone        bool        // it does not ask the model
	SchemaOptional    bool        // its claim holds of a case without its schema too, which is what an implementation that lacks schemas gets
	IsAboutAcceptance bool        // it asks only whether a document is good, so nothing lies behind a refusal
	NeedsNode         bool        // its reference is Rust Cedar, so where there is no Node it runs only when asked for
	IsUnitTest        bool        // it draws nothing, so a test runs it, and a run does only if it is named
	NeedsSolver       bool        // it needs cvc5, so it runs only when asked for
	TextSpellsTrees   bool        // so the minimizer shrinks the trees, and has the text written anew
	Fixed             shrink.Part // what the minimizer must leave, since the check relies on the generator for it
}

// Suits reports whether the target can test an implementation.
func (t *Target) Suits(implementation string) bool {
	return !t.EngineOnly || implementation == impl.Engine
}

// Generator returns the generator of the target's cases.
func (t *Target) Generator() *rapid.Generator[gen.Case] {
	if t.Generate != nil {
		return t.Generate
	}
	return rapid.Map(rapid.IntRange(0, t.Count()-1), t.Enumerate)
}

// CaseAt returns the target's index-th case under a seed. An exhaustive target has no more once it has given each.
func (t *Target) CaseAt(seed uint64, index int) (c gen.Case, exists bool) {
	name := fnv.New64a()
	name.Write([]byte(t.Name))
	start := Mix(Mix(seed) ^ name.Sum64())
	if t.IsMutation(index) {
		return t.Mutate(t.Generate.Example(int(Mix(start+uint64(*t.Favourite)))), rand.New(rand.NewPCG(start, uint64(index)))), true
	} else if t.Generate != nil {
		return t.Generate.Example(int(Mix(start + uint64(index)))), true
	}
	count := uint64(t.Count())
	if uint64(index) >= count {
		return gen.Case{}, false
	} else if t.InOrder {
		return t.Enumerate(index), true
	}
	// A prime stride visits each case once, and lets a short run sample them all over.
	const stride = 1_000_000_007
	return t.Enumerate(int((start%count + uint64(index)*stride) % count)), true
}

// IsMutation reports whether a case is made from the favourite.
func (t *Target) IsMutation(index int) bool { return t.Favourite != nil && index%3 == 2 }

// Mix is the finalizer of SplitMix64, a bijection under which near numbers land far apart.
func Mix(n uint64) uint64 {
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return n ^ n>>31
}
