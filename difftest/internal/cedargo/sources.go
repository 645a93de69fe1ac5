package cedargo

import "embed"

// Sources holds the files of the adapter.
//
//go:embed adapter.go evaluate.go schema.go conform.go
var Sources embed.FS

// Needs gives, for each file of Sources, the package of cedar-go's without which it is left out.
var Needs = map[string]string{
	"adapter.go":  ".",
	"evaluate.go": "x/exp/eval",
	"schema.go":   "x/exp/schema/resolved",
	"conform.go":  "x/exp/schema/validate",
}
