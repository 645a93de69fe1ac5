package symcc

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Comparison says what a second set of policies changes of the first's decisions.
type Comparison struct {
	Environments []Difference // by action, then principal, then resource
	Rechecked    bool         // [Options.Rechecker] has confirmed each direction in which nothing was found, and there is one
	Stats        Stats
	AnyLinks     [2]bool // of each set, that its templates were compared for all possible links
}

// Verdict is what the second set allows, against the first.
type Verdict string

// The verdicts.
const (
	Same     Verdict = "same"
	Wider    Verdict = "wider"    // it allows more
	Narrower Verdict = "narrower" // it allows less
	Mixed    Verdict = "both"     // it allows some more and some less
	Unknown  Verdict = "unknown"  // one direction or both are undecided
)

// Difference is the comparison in one request environment.
type Difference struct {
	Principal string
	Action    value.EntityUID
	Resource  string
	// Only the second schema has the environment, or only the first. The set without it allows nothing there.
	Added, Removed bool

	Verdict         Verdict
	Wider, Narrower *Shift // what was found in each direction, which may be something even if the verdict is Unknown
	Reason          error  // why the verdict is Unknown
}

// Shift is a change of decisions in one direction.
type Shift struct {
	Example *Counterexample
	Causes  []Cause
}

// Cause is a change to a policy that alters some decision. Before is nil for a new policy, and After for one that is gone.
// Where a set is compared for all possible links, they are its templates. Across a change of schema they may be alike.
type Cause struct{ Before, After *ast.Policy }
