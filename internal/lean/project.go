package lean

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/proofs"
	spec "github.com/heartwood-authz/heartwood/spec/lean"
)

// The folders of a checkout that hold Lean modules.
const (
	SpecDir   = "spec/lean"
	ProofsDir = "proofs"
)

// lakeFiles, in SpecDir, describe the Lake package.
var lakeFiles = []string{"lean-toolchain", "lakefile.toml"}

// A Module is one Lean file.
type Module struct {
	Name    string // such as Cedar.Data.Long
	Root    string // the folder that Name starts from, such as spec/lean
	Source  string
	Imports []Token // of the project's modules; Lean's own are left out
	stem    string  // such as Cedar/Data/Long
	inputs  []input
}

func newModule(root, stem, source string) *Module {
	source = strings.TrimPrefix(source, "\ufeff") // Lean refuses the mark that some editors write
	return &Module{Name: strings.ReplaceAll(stem, "/", "."), Root: root, Source: source, Imports: imports(source), stem: stem}
}

// Generated returns a module that is in no project, and that asks Lean something about the subject. Its
// answer is cached as the messages of any build are.
func Generated(purpose string, subject *Module, source string) *Module {
	return newModule("generated", purpose+"/"+subject.stem, source)
}

// Path returns the module's file, relative to the checkout.
func (m *Module) Path() string { return path.Join(m.Root, m.stem+".lean") }

// IsModule reports whether the file starts with the word `module`. One that does can import only others that do.
func (m *Module) IsModule() bool {
	header := headerTokens(m.Source)
	return len(header) > 0 && header[0].Text == "module"
}

// Quoted returns the module's name as an import can spell it, whatever characters it has.
func (m *Module) Quoted() string { return "«" + strings.ReplaceAll(m.stem, "/", "».«") + "»" }

// A Project is the Lean sources as they were when it was loaded.
type Project struct {
	// Checkout is the folder that they came from, or "" if they are the embedded ones.
	Checkout  string
	modules   map[string]*Module
	lakeFiles map[string]string
}

// Load reads the sources of the checkout that holds dir or, if none does, the embedded ones.
func Load(dir string) (*Project, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	for !isCheckout(dir) {
		if dir == filepath.Dir(dir) {
			return read("", spec.Sources, proofs.Sources)
		}
		dir = filepath.Dir(dir)
	}
	return read(dir, os.DirFS(filepath.Join(dir, SpecDir)), os.DirFS(filepath.Join(dir, ProofsDir)))
}

func isCheckout(dir string) bool {
	lakefile, err := os.ReadFile(filepath.Join(dir, SpecDir, "lakefile.toml"))
	return err == nil && strings.Contains(string(lakefile), `name = "heartwood"`)
}

func read(checkout string, specFiles, proofFiles fs.FS) (*Project, error) {
	p := &Project{Checkout: checkout, modules: map[string]*Module{}, lakeFiles: map[string]string{}}
	for _, name := range lakeFiles {
		data, err := fs.ReadFile(specFiles, name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(checkout, SpecDir), err)
		}
		p.lakeFiles[name] = string(data)
	}
	if err := errors.Join(p.readModules(SpecDir, specFiles), p.readModules(ProofsDir, proofFiles)); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Project) readModules(root string, files fs.FS) error {
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := name != "." && strings.HasPrefix(path.Base(name), ".") // .lake, and editors' files
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", filepath.Join(p.Checkout, root), err)
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || path.Ext(name) != ".lean":
			return nil
		}
		source, err := fs.ReadFile(files, name)
		if err != nil {
			return fmt.Errorf("%s: %w", root, err)
		}
		_, err = p.Add(root, name, string(source))
		return err
	})
}

// Add adds to the snapshot the module that would be in root/file. It writes nothing.
func (p *Project) Add(root, file, source string) (*Module, error) {
	m := newModule(root, strings.TrimSuffix(file, ".lean"), source)
	if other := p.modules[m.Name]; other != nil {
		return nil, fmt.Errorf("%s and %s are both the module %s", other.Path(), m.Path(), m.Name)
	}
	p.modules[m.Name] = m
	return m, nil
}

// Module returns the module of that name, or nil.
func (p *Project) Module(name string) *Module { return p.modules[name] }

// Modules returns all modules, by name.
func (p *Project) Modules() []*Module {
	return slices.SortedFunc(maps.Values(p.modules), ByName)
}

// ByName orders modules by their names.
func ByName(a, b *Module) int { return strings.Compare(a.Name, b.Name) }

// Closure returns the targets and all that they import, each module after its imports. The error is a
// *Failure if an import is missing or closes a cycle.
func (p *Project) Closure(targets ...*Module) ([]*Module, error) {
	var order []*Module
	finished := map[*Module]bool{}
	var visit func(m *Module) error
	visit = func(m *Module) error {
		if _, seen := finished[m]; seen {
			return nil
		}
		finished[m] = false
		for _, name := range m.Imports {
			imported := p.modules[name.Text]
			if imported == nil {
				return m.failureAt(name, "there is no module "+name.Text)
			}
			if err := visit(imported); err != nil {
				return err
			}
			if !finished[imported] {
				return m.failureAt(name, "the import of "+name.Text+" closes a cycle")
			}
		}
		finished[m] = true
		order = append(order, m)
		return nil
	}
	for _, m := range targets {
		if err := visit(m); err != nil {
			return nil, err
		}
	}
	return order, nil
}

func (m *Module) failureAt(at Token, message string) *Failure {
	return &Failure{Messages: fmt.Sprintf("%s:%d: error: %s", m.Path(), at.Line, message)}
}

func imports(source string) []Token {
	var found []Token
	previous := ""
	for _, token := range headerTokens(source) {
		switch token.Text {
		case "module", "prelude", "public", "meta", "import", "all":
		default:
			if previous != "import" && previous != "all" {
				return found
			}
			library, _, _ := strings.Cut(token.Text, ".")
			if !slices.Contains([]string{"Init", "Std", "Lean"}, library) {
				found = append(found, token)
			}
		}
		previous = token.Text
	}
	return found
}
