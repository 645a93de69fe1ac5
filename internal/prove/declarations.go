package prove

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/lean"
)

//go:embed audit.lean
var auditCommand string

// standardAxioms are those of Lean's own logic.
var standardAxioms = []string{"propext", "Classical.choice", "Quot.sound"}

// A declaration is a line that audit.lean printed.
type declaration struct {
	Key, Name, Module string
	Line              int

	IsTheorem, IsAxiom, IsUnsafe bool
	IsReplaced                   bool // its compiled code is something else
	IsOpaque                     bool // as a partial definition is

	Uses   []string // the keys of the project's declarations that it names
	Axioms []string // those that it reaches other than through them

	module *lean.Module
	scope  map[string]*declaration // by key; two files that nothing joins may use the same names
}

type declarations []*declaration

// readDeclarations has Lean list all that the modules declare, private declarations included. A listing
// is itself a module, so that it is cached like any other.
func readDeclarations(ctx context.Context, toolchain *lean.Toolchain, p *lean.Project, modules []*lean.Module) (declarations, error) {
	var listings []*lean.Module
	for _, root := range unimported(modules) {
		closure, err := p.Closure(root)
		if err != nil {
			return nil, err
		}
		listings = append(listings, lean.Generated("AuditOf", root, listingSource(closure)))
	}
	built, err := toolchain.Build(ctx, p, listings...)
	if err != nil {
		return nil, err
	}
	byPlace := map[[2]string]*declaration{}
	for _, listing := range listings {
		listed, err := parseListing(p, built[listing].Messages)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", listing.Path(), err)
		}
		for _, d := range listed {
			byPlace[[2]string{d.Module, d.Key}] = d
		}
	}
	return slices.SortedFunc(maps.Values(byPlace), func(a, b *declaration) int {
		return cmp.Or(strings.Compare(a.Module, b.Module), cmp.Compare(a.Line, b.Line), strings.Compare(a.Key, b.Key))
	}), nil
}

func unimported(modules []*lean.Module) []*lean.Module {
	imported := map[string]bool{}
	for _, m := range modules {
		for _, name := range m.Imports {
			imported[name.Text] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(modules), func(m *lean.Module) bool { return imported[m.Name] })
}

func listingSource(modules []*lean.Module) string {
	var source strings.Builder
	var names []string
	// A file that is no module sees all that its imports have, and only another such file can import it.
	header, meta, all := "module\n", "meta ", "all "
	if slices.ContainsFunc(modules, func(m *lean.Module) bool { return !m.IsModule() }) {
		header, meta, all = "", "", ""
	}
	source.WriteString(header)
	for _, library := range []string{"Compiler.ExternAttr", "Elab.Command", "Util.CollectAxioms", "AddDecl", "Compiler.ImplementedByAttr"} {
		fmt.Fprintf(&source, "%simport Lean.%s\n", meta, library)
	}
	for _, m := range modules {
		fmt.Fprintf(&source, "import %s%s\n", all, m.Quoted())
		names = append(names, "`"+m.Quoted())
	}
	fmt.Fprintf(&source, "%sdef auditedModules : List Lean.Name := [%s]\n%s", meta, strings.Join(names, ", "), auditCommand)
	return source.String()
}

func parseListing(p *lean.Project, output string) (map[string]*declaration, error) {
	lines, whole := strings.CutSuffix(strings.TrimSpace(output), "end")
	if !whole {
		return nil, fmt.Errorf("the list of declarations is cut short: %.200q", output)
	}
	scope := map[string]*declaration{}
	for line := range strings.Lines(lines) {
		d := &declaration{scope: scope}
		if err := json.Unmarshal([]byte(line), d); err != nil {
			return nil, fmt.Errorf("%w in %.200q", err, line)
		}
		if d.module = p.Module(d.Module); d.module == nil {
			return nil, fmt.Errorf("%s is in the unknown module %s", d.Name, d.Module)
		}
		// Lean derives some lemmas anew in each module that needs them. Each copy counts.
		if twin := scope[d.Key]; twin != nil {
			d.Uses, d.Axioms = append(d.Uses, twin.Uses...), append(d.Axioms, twin.Axioms...)
			d.IsAxiom = d.IsAxiom || twin.IsAxiom
		}
		scope[d.Key] = d
	}
	return scope, nil
}

// faults blames the declaration where a fault enters, not all that depend on it.
func (ds declarations) faults() []string {
	var faults []string
	for _, d := range ds {
		blame := func(what string) { faults = append(faults, fault(d.module, d.Line, "`%s` %s", d.Name, what)) }
		if d.IsAxiom {
			blame("is an axiom")
		}
		if (d.IsUnsafe || d.IsOpaque || d.IsReplaced) && isModel(d.module) {
			blame("is unsafe, partial, opaque or replaced, which " + isNotProved)
		}
		for _, axiom := range slices.Compact(slices.Sorted(slices.Values(d.Axioms))) {
			if !slices.Contains(standardAxioms, axiom) {
				blame("depends on the axiom " + axiom)
			}
		}
	}
	return faults
}

func (ds declarations) theorems(listed func(*lean.Module) bool) []Theorem {
	var theorems []Theorem
	for _, d := range ds {
		if d.IsTheorem && listed(d.module) {
			theorems = append(theorems, Theorem{Name: d.Name, Axioms: d.allAxioms(), File: d.module.Path(), Line: d.Line})
		}
	}
	return theorems
}

func (d *declaration) allAxioms() []string {
	axioms := []string{}
	seen := map[string]bool{d.Key: true}
	for todo := []*declaration{d}; len(todo) > 0; todo = todo[1:] {
		axioms = append(axioms, todo[0].Axioms...)
		for _, key := range todo[0].Uses {
			if !seen[key] {
				seen[key], todo = true, append(todo, d.scope[key])
			}
		}
	}
	slices.Sort(axioms)
	return slices.Compact(axioms)
}
