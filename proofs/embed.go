// Package proofs embeds the theorems about the model, so that the heartwood binary needs no checkout.
package proofs

import "embed"

// Sources holds this folder's Lean files. A module's name starts with a capital.
//
//go:embed [A-Z]*
var Sources embed.FS
