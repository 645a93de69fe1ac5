// Package lean embeds the model and its oracle, so that the heartwood binary needs no checkout.
package lean

import "embed"

// Sources holds this folder's Lean files and its Lake package. A module's name starts with a capital.
//
//go:embed [A-Z]* lakefile.toml lean-toolchain
var Sources embed.FS
