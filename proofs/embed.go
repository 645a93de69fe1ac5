// Package proofs embeds the theorems about the model, so that the heartwood binary needs no checkout.
package proofs

import "embed"

// Sources holds this folder's Lean files.
//
//go:embed *.lean Proofs
var Sources embed.FS
