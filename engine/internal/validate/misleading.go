package validate

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// misleadingText warns of strings, ids and attribute names that may not be what a reviewer sees.
func misleadingText(file *source.File, parts []*ast.Expr) []*source.Error {
	var warnings []*source.Error
	for _, part := range parts {
		for e := range part.All() {
			inspect := func(text string) {
				if cause := misleads(text); cause != "" {
					warning := file.Errorf(narrowed(file, e.Span, text), "%.80s %s", value.Quote(text), cause).
						WithCode(code.MisleadingText)
					warning.Warning = true
					warnings = append(warnings, warning)
				}
			}
			inspect(e.Value.AsString())
			inspect(e.Value.AsEntity().ID)
			inspect(e.Name)
			inspect(strings.Join(e.Pattern, "*"))
			for _, name := range e.Names {
				inspect(name)
			}
		}
	}
	return warnings
}

func misleads(text string) (cause string) {
	switch {
	case !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }):
		return ""
	case strings.ContainsAny(text, "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"):
		return "has characters that change the direction of text, so it may not read as it is"
	}
	if scripts := scriptsOf(text); len(scripts) > 1 && !writtenTogether(scripts) {
		return "mixes scripts (" + strings.Join(scripts, ", ") + "), whose letters can look alike"
	}
	return ""
}

// scriptsOf returns the scripts of a text's letters, sorted.
func scriptsOf(text string) []string {
	found := map[string]bool{}
	last := unicode.Common
	for _, r := range text {
		if unicode.In(r, last, unicode.Common, unicode.Inherited) {
			continue
		}
		for name, script := range unicode.Scripts {
			if unicode.Is(script, r) {
				found[name], last = true, script
				break
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// writtenTogether reports whether the scripts are all of Japanese, all of Korean or all of Chinese.
func writtenTogether(scripts []string) bool {
	return slices.ContainsFunc([][]string{{"Han", "Hiragana", "Katakana"}, {"Han", "Hangul"}, {"Han", "Bopomofo"}}, func(system []string) bool {
		return !slices.ContainsFunc(scripts, func(script string) bool { return !slices.Contains(system, script) })
	})
}
