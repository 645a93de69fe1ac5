package prove

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/lean"
)

// Unchecked is what Lean from npm was not given, because it needs native Lean.
type Unchecked struct {
	// Modules were left out whole.
	Modules []string `json:"modules"`
	// Theorems are those of the modules, and of other modules' native sections.
	Theorems []Claim `json:"theorems"`
}

// A Claim is a theorem that is stated, and was not checked.
type Claim struct {
	Name string `json:"name"`
	File string `json:"file"`
	Line int    `json:"line"`
}

// unchecked describes the omissions, with the theorems of the listed modules.
func unchecked(omissions []lean.Omission, listed func(*lean.Module) bool) Unchecked {
	var u Unchecked
	for _, omission := range omissions {
		m := omission.Module
		if omission.Whole {
			u.Modules = append(u.Modules, m.Name)
		}
		for _, claim := range claims(m) {
			if listed(m) && (omission.Whole || omission.Lines[claim.Line]) {
				u.Theorems = append(u.Theorems, claim)
			}
		}
	}
	return u
}

// claims reads the full names of a module's theorems from its text, since no Lean has seen them.
func claims(m *lean.Module) []Claim {
	var found []Claim
	var namespaces []string
	tokens := lean.Tokens(m.Source)
	for i := 1; i < len(tokens); i++ {
		switch keyword, name := tokens[i-1].Text, tokens[i]; {
		case keyword == "namespace":
			namespaces = append(namespaces, name.Text)
		case keyword == "end" && len(namespaces) > 0 && name.Text == namespaces[len(namespaces)-1]:
			namespaces = namespaces[:len(namespaces)-1]
		case keyword == "theorem":
			full, atRoot := strings.CutPrefix(name.Text, "_root_.")
			if !atRoot {
				full = strings.Join(append(slices.Clip(namespaces), full), ".")
			}
			found = append(found, Claim{Name: full, File: m.Path(), Line: name.Line})
		}
	}
	return found
}
