// Package analysis has the symcc-* targets, which hold the analysis of policies to the model and to the proved compiler.
package analysis

import "github.com/heartwood-authz/heartwood/difftest/internal/trial"

// Targets is all that the package's files have registered.
var Targets []*trial.Target

func register(added ...*trial.Target) { Targets = append(Targets, added...) }
