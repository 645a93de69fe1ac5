package lean

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A proof module needs native Lean if it has a line that starts with this comment, or imports such a module.
var nativeComment = regexp.MustCompile(`(?m)^-- Needs native Lean\b`)

// nativeSection names the sections in which a module keeps all that it takes from such imports. A module
// that has one does not need native Lean for the rest.
const nativeSection = "NativeLean"

// An Omission is a module, or its native sections, left out for Lean from npm.
type Omission struct {
	Module *Module // as it was
	Whole  bool
	Lines  map[int]bool // those left out, if not the whole
}

// OmitNative returns the project without what needs native Lean among the targets and their imports, and the
// omissions by module name. What stays keeps its line numbers. The error is a *Failure if a mark is misused.
func (p *Project) OmitNative(targets ...*Module) (*Project, []Omission, error) {
	order, err := p.Closure(targets...)
	if err != nil {
		return nil, nil, err
	}
	rest := &Project{Checkout: p.Checkout, modules: maps.Clone(p.modules), lakeFiles: p.lakeFiles}
	var omissions []Omission
	for _, m := range order {
		omission, err := rest.omitNative(m)
		if err != nil {
			return nil, nil, err
		}
		if omission != nil {
			omissions = append(omissions, *omission)
		}
	}
	slices.SortFunc(omissions, func(a, b Omission) int { return ByName(a.Module, b.Module) })
	return rest, omissions, nil
}

// omitNative drops or trims one module, after the same has been done to its imports. It returns nil if
// the module stays as it is.
func (p *Project) omitNative(m *Module) (*Omission, error) {
	lines, err := nativeSectionLines(m)
	if err != nil {
		return nil, err
	}
	hasSection := len(lines) > 0
	for _, name := range m.Imports {
		if p.modules[name.Text] == nil {
			lines[name.Line] = true
		}
	}
	marked := nativeComment.MatchString(m.Source)
	switch {
	case !marked && len(lines) == 0:
		return nil, nil
	case m.Root == SpecDir:
		return nil, &Failure{Messages: m.Path() + ": error: only a proof may need native Lean; the model and the oracle must build on every Lean"}
	case marked || !hasSection:
		delete(p.modules, m.Name)
		return &Omission{Module: m, Whole: true}, nil
	}
	p.modules[m.Name] = newModule(m.Root, m.stem, blank(m.Source, lines))
	return &Omission{Module: m, Lines: lines}, nil
}

// nativeSectionLines returns the lines from each `section NativeLean` to its `end`.
func nativeSectionLines(m *Module) (map[int]bool, error) {
	tokens, lines := Tokens(m.Source), map[int]bool{}
	var open *Token
	for i := 1; i < len(tokens); i++ {
		switch keyword := &tokens[i-1]; {
		case tokens[i].Text != nativeSection:
		case keyword.Text == "section" && open == nil:
			open = keyword
		case keyword.Text == "end" && open != nil:
			for line := open.Line; line <= tokens[i].Line; line++ {
				lines[line] = true
			}
			open = nil
		}
	}
	if open != nil {
		return nil, m.failureAt(*open, "`section "+nativeSection+"` has no `end "+nativeSection+"`")
	}
	return lines, nil
}

// blank empties the given lines, which count from 1.
func blank(source string, lines map[int]bool) string {
	text := strings.Split(source, "\n")
	for line := range lines {
		text[line-1] = ""
	}
	return strings.Join(text, "\n")
}
