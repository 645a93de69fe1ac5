// Package tuning has the sizes at which symcc changes its method. No answer may depend on one.
//
// Generated cases seldom reach them, so the build tag tiny makes each about 1 or 2, and the targets are run on that build too.
package tuning

// Each is its usual value, or its tiny one.
const (
	FewPolicies              = usual*4 + tiny*1      // that go into a query before any is known to matter
	LargestBatch             = usual*32 + tiny*2     // policies in a query, of which one must match
	PatientRounds            = usual*12 + tiny*1     // candidates, after which the policies in a query double
	MaxUnlikePairs           = usual*3 + tiny*1      // of policies that are tried as rewrites of each other in vain
	MaxInChangeQuery         = usual*8 + tiny*2      // policies in a query about a change alone
	MaxPatternsInChangeQuery = usual*2 + tiny*1      // patterns in one
	QueriesPerProcess        = usual*500 + tiny*20   // after which a solver is started anew; less would cost a start for each
	LongestInline            = usual*120 + tiny*2    // bytes of a term that gets no name
	ShortestShared           = usual*24 + tiny*1     // bytes of a shared term that gets none
	MaxShrinkSteps           = usual*400 + tiny*2    // that make a counterexample plainer
	MaxStates                = usual*30_000 + tiny*2 // that an exploration of patterns visits
	MaxLetters               = usual*200 + tiny*2    // in the patterns that are explored
	MaxToPair                = usual*6 + tiny*1      // texts that are related pair by pair
)
