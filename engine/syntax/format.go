package syntax

import (
	"github.com/heartwood-authz/heartwood/engine/internal/layout"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Format lays a policy file out afresh, with lines of lineWidth characters where it can, and indentWidth spaces to a level.
// It changes white space alone, so the meaning and every comment stay. Formatting the result changes nothing.
func Format(file *source.File, lineWidth, indentWidth int) (string, error) {
	if _, err := ParsePolicies(file); err != nil {
		return "", err
	}
	return layout.Policies(file.Text, lineWidth, indentWidth), nil
}
