// Package difftest holds an implementation of Cedar to the Lean model.
//
// A [Target] is a generator and a check. [Run] gives each target's cases to a [Session], which has the implementation
// and the model running; it minimizes each case on which they disagree, and stores it. A session also replays and
// minimizes stored cases.
//
// A check that could not run is an error, never a pass.
package difftest
