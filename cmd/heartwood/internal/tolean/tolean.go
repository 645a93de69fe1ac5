// Package tolean writes policies and schemas as Lean modules, in the terms of the model in spec/lean.
package tolean

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

const header = `module

public import Proofs.Instances

/-! Written by ` + "`heartwood %s --direction cedar-to-lean`" + `. -/

@[expose] public section

open Cedar
`

// text returns a string literal, with an escape for each character that would not show or would give orders to a log.
func text(s string) string {
	var b strings.Builder
	isJoined := false
	for _, r := range s {
		shows := unicode.IsPrint(r) && printable.Cedar(string(r)) == string(r) && (r != '[' || !strings.HasSuffix(b.String(), "##"))
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case shows:
			b.WriteRune(r)
		case r <= 0xffff:
			fmt.Fprintf(&b, `\u%04x`, r)
		default: // Lean has no escape for it
			fmt.Fprintf(&b, `" ++ .singleton (.ofNat %d) ++ "`, r)
			isJoined = true
		}
	}
	if isJoined {
		return `("` + b.String() + `")`
	}
	return `"` + b.String() + `"`
}

func uid(u value.EntityUID) string { return "⟨" + text(u.Type) + ", " + text(u.ID) + "⟩" }

func written[T any](items []T, write func(T) string) []string {
	all := make([]string, len(items))
	for i, item := range items {
		all[i] = write(item)
	}
	return all
}

func list[T any](items []T, write func(T) string) string {
	return "[" + strings.Join(written(items, write), ", ") + "]"
}

// lines is a list with a line for each item, indented so far.
func lines(items []string, indent string) string {
	if len(items) == 0 {
		return "[]"
	}
	return "[\n" + indent + strings.Join(items, ",\n"+indent) + "]"
}
