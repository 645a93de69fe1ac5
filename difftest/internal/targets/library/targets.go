// Package library has the targets that check the engine's own Go API, and so run on no other implementation.
package library

import "github.com/heartwood-authz/heartwood/difftest/internal/trial"

// Targets is all that the package's files have registered.
var Targets []*trial.Target

func register(added ...*trial.Target) { Targets = append(Targets, added...) }
