package syntax

import (
	"github.com/heartwood-authz/heartwood/engine/internal/layout"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Format lays a policy file out as Rust Cedar's formatter does, with lines of lineWidth columns where it can, and indentWidth
// spaces to a level. It changes white space, and drops trailing commas and leading zeros. The meaning and every comment stay.
func Format(file *source.File, lineWidth, indentWidth int) (string, error) {
	p := parser{lexer.NewStream(file)}
	for !p.AtEnd() {
		p.policy(0) // no tree is kept, since all of them would be many times the file's size
	}
	if err := p.Err(); err != nil {
		return "", err
	}
	return layout.Policies(file.Text, lineWidth, indentWidth), nil
}
