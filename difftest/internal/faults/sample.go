package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// onlyMessages matches the files that do nothing but word errors and hints, or set sizes on which no answer depends.
var onlyMessages = regexp.MustCompile(`^engine/(internal/suggest/|internal/validate/messages\.go|source/error\.go)|/tuning/`)

type goPackage struct {
	ImportPath, Dir, Export string
	GoFiles                 []string
	DepOnly                 bool
}

// site is a mutation of one file of a package.
type site struct {
	mutation
	in         *goPackage
	file, text string // its path from the root, and its content
}

// SampleMutants returns so many mutants of some packages, drawn evenly from all that compile, and how many mutations there are.
// If among is not nil, it draws only those that have one of its summaries.
func SampleMutants(ctx context.Context, root string, patterns []string, seed uint64, count int, among []string) (mutants []Fault, of int, err error) {
	packages, err := listPackages(ctx, root, patterns)
	if err != nil {
		return nil, 0, err
	}
	sites, err := sitesIn(root, packages)
	if err != nil {
		return nil, 0, err
	}
	exports := map[string]string{}
	for _, p := range packages {
		exports[p.ImportPath] = p.Export
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(sites)) {
		if len(mutants) == count || ctx.Err() != nil {
			break
		}
		mutant := sites[i].fault(len(mutants) + 1)
		if (among == nil || slices.Contains(among, mutant.Summary)) && sites[i].compiles(root, mutant, imports) {
			mutants = append(mutants, mutant)
		}
	}
	return mutants, len(sites), ctx.Err()
}

func listPackages(ctx context.Context, root string, patterns []string) (packages []*goPackage, err error) {
	cmd := child.Command(ctx, "go", append([]string{"list", "-export", "-deps", "-json=ImportPath,Dir,Export,GoFiles,DepOnly"}, patterns...)...)
	cmd.Dir, cmd.Stderr = root, os.Stderr
	listing, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	for decoder := json.NewDecoder(strings.NewReader(string(listing))); decoder.More(); {
		packages = append(packages, &goPackage{})
		if err := decoder.Decode(packages[len(packages)-1]); err != nil {
			return nil, err
		}
	}
	return packages, nil
}

func sitesIn(root string, packages []*goPackage) (sites []site, err error) {
	for _, p := range packages {
		for _, name := range p.GoFiles {
			path, _ := filepath.Rel(root, filepath.Join(p.Dir, name)) // both are absolute
			path = filepath.ToSlash(path)
			if p.DepOnly || onlyMessages.MatchString(path) {
				continue
			}
			text, err := os.ReadFile(filepath.Join(p.Dir, name))
			if err != nil {
				return nil, err
			}
			file, err := parseGo(string(text))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			for _, m := range mutationsOf(file) {
				sites = append(sites, site{m, p, path, file.text})
			}
		}
	}
	return sites, nil
}

func (s site) fault(number int) Fault {
	oneLine := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	summary := fmt.Sprintf("`%.70s` becomes `%.70s`", oneLine(s.text[s.start:s.end]), oneLine(s.mutation.text))
	if s.mutation.text == "" {
		summary = fmt.Sprintf("`%.70s` is dropped", oneLine(s.text[s.start:s.end]))
	}
	place := fmt.Sprintf("%s:%d:%d", s.file, strings.Count(s.text[:s.start], "\n")+1, s.start-strings.LastIndex(s.text[:s.start], "\n"))
	name, mutated, reaching := fmt.Sprint("mutant-", number), s.text[:s.start]+s.mutation.text+s.text[s.end:], ""
	if s.statement.IsValid() {
		reaching = fmt.Sprintf("%scallwatch.Reach(%q); %s", mutated[:s.statement-1], name, mutated[s.statement-1:])
	}
	return Fault{
		Name: name, reaching: reaching, Summary: place + ": " + summary, place: place, function: fmt.Sprint(s.file, ":", s.function),
		edits: []edit{{file: s.file, whole: mutated}},
	}
}

func (s site) compiles(root string, mutant Fault, imports types.Importer) bool {
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range s.in.GoFiles {
		var text any // nil has the parser read the file
		if filepath.Join(s.in.Dir, name) == filepath.Join(root, s.file) {
			text = mutant.edits[0].whole
		}
		file, err := parser.ParseFile(positions, filepath.Join(s.in.Dir, name), text, parser.SkipObjectResolution)
		if err != nil {
			return false
		}
		files = append(files, file)
	}
	_, err := (&types.Config{Importer: imports}).Check(s.in.ImportPath, positions, files, nil)
	return err == nil
}
