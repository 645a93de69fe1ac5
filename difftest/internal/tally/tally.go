// Package tally counts what a run's cases reached.
package tally

// The names of counts that have a meaning outside their target. A target may add others.
const (
	Allowed               = "allowed"  // requests
	Denied                = "denied"   // requests
	Erroring              = "erroring" // requests, allowed or denied, in which a policy met an error
	Expressions           = "expressions"
	RefusedCases          = "cases refused"
	RefusedRequests       = "requests refused"
	ChecksByOthers        = "checks of its cases by other targets"
	RetriedPlainly        = "refused for their spelling and tried again"
	RetriedWithoutRefused = "tried again without what was refused"
	Conditions            = "conditions"
	BareConditions        = "bare conditions" // those that are a literal

	OperatorPrefix    = "operator "
	SatisfiedPrefix   = "satisfied " // a policy of a user's own application
	ErrorPrefix       = "error "
	UnsupportedPrefix = "unsupported "
)

// Counts is numbers by name. A nil Counts takes any addition and keeps none.
type Counts map[string]int

// Add adds to a count.
func (c Counts) Add(name string, n int) {
	if c != nil && n != 0 {
		c[name] += n
	}
}

// Merge adds each of other's counts.
func (c Counts) Merge(other Counts) {
	for name, n := range other {
		c.Add(name, n)
	}
}
