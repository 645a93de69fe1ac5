// Package coverage says what a run reached of an implementation's own code.
package coverage

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff"
)

// Report is the coverage of one run.
type Report struct {
	Statements int       `json:"statements"`
	Reached    int       `json:"reached"`
	Packages   []Package `json:"packages"`
	// InRegions says that the counts are of LLVM's regions, which stand for statements in Rust.
	InRegions bool `json:"inRegions,omitzero"`
	// Changed is nil unless the sources of a baseline could be compared.
	Changed *Changes `json:"changed,omitzero"`
}

// Package is the coverage of one folder.
type Package struct {
	Path         string   `json:"path"`
	Statements   int      `json:"statements"`
	Reached      int      `json:"reached"`
	NeverEntered []string `json:"neverEntered"` // functions
}

// Changes is about the lines with statements that the baseline does not have.
type Changes struct {
	Lines     int    `json:"lines"`
	Unreached []Line `json:"unreached"`
}

// Line is a place in the sources. Its File is relative to their root, with slashes.
type Line struct {
	File string `json:"file"`
	Line int    `json:"line"`
}

// Block is a run of statements that are reached together.
type Block struct {
	FirstLine, LastLine, Statements int
	Reached                         bool
}

// Function is a declaration that has statements.
type Function struct {
	Name    string
	Entered bool
}

// File is what was measured of one source file.
type File struct {
	Blocks    []Block
	Functions []Function
}

// Summarize adds up files, by their paths within root. If baselineRoot is not "", it compares each with the file there.
func Summarize(files map[string]*File, root, baselineRoot string) (*Report, error) {
	report, packages := &Report{}, map[string]*Package{}
	if baselineRoot != "" {
		report.Changed = &Changes{Unreached: []Line{}}
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		dir := path.Dir(name)
		if packages[dir] == nil {
			packages[dir] = &Package{Path: dir, NeverEntered: []string{}}
		}
		packages[dir].add(files[name])
		if report.Changed != nil {
			if err := report.Changed.add(name, files[name], root, baselineRoot); err != nil {
				return nil, err
			}
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(packages)) {
		p := packages[dir]
		report.Packages, report.Statements, report.Reached = append(report.Packages, *p), report.Statements+p.Statements, report.Reached+p.Reached
	}
	if report.Reached == 0 {
		return nil, fmt.Errorf("the coverage of %s was not measured: none of its %d statements was reached", root, report.Statements)
	}
	return report, nil
}

func (p *Package) add(file *File) {
	for _, block := range file.Blocks {
		if p.Statements += block.Statements; block.Reached {
			p.Reached += block.Statements
		}
	}
	for _, function := range file.Functions {
		if !function.Entered {
			p.NeverEntered = append(p.NeverEntered, function.Name)
		}
	}
}

func (c *Changes) add(name string, file *File, root, baselineRoot string) error {
	now, err := os.ReadFile(filepath.Join(root, name))
	if err != nil {
		return err
	}
	before, err := os.ReadFile(filepath.Join(baselineRoot, name))
	if err != nil && !os.IsNotExist(err) {
		return err
	}
	for _, line := range changedLines(string(before), string(now)) {
		holds := func(b Block) bool { return b.FirstLine <= line && line <= b.LastLine && b.Statements > 0 }
		if !slices.ContainsFunc(file.Blocks, holds) {
			continue
		}
		if c.Lines++; !slices.ContainsFunc(file.Blocks, func(b Block) bool { return holds(b) && b.Reached }) {
			c.Unreached = append(c.Unreached, Line{name, line})
		}
	}
	return nil
}

// changedLines numbers the lines of now that are not in before, but for comments, brackets and empty ones.
func changedLines(before, now string) (lines []int) {
	diff, _ := udiff.ToUnifiedDiff("", "", before, udiff.Lines(before, now), 0) // the edits are of this very text
	shift := 0
	for _, hunk := range diff.Hunks {
		at := hunk.FromLine + shift
		for _, line := range hunk.Lines {
			switch text := strings.Trim(line.Content, " \t\r\n{}(),;"); line.Kind {
			case udiff.Delete:
				shift--
				continue
			case udiff.Insert:
				if shift++; text != "" && !strings.HasPrefix(text, "//") {
					lines = append(lines, at)
				}
			}
			at++
		}
	}
	return lines
}

// Merge returns what several runs on one source reached together. Its counts of statements are those of the best run for each package.
func Merge(a, b *Report) *Report {
	if a == nil || b == nil || a.Statements != b.Statements || len(a.Packages) != len(b.Packages) {
		return cmp.Or(a, b)
	}
	merged := &Report{Statements: a.Statements, InRegions: a.InRegions, Changed: cmp.Or(a.Changed, b.Changed)}
	for i, p := range a.Packages {
		p.Reached, p.NeverEntered = max(p.Reached, b.Packages[i].Reached), inBoth(p.NeverEntered, b.Packages[i].NeverEntered)
		merged.Packages, merged.Reached = append(merged.Packages, p), merged.Reached+p.Reached
	}
	if a.Changed != nil && b.Changed != nil {
		merged.Changed = &Changes{a.Changed.Lines, inBoth(a.Changed.Unreached, b.Changed.Unreached)}
	}
	return merged
}

func inBoth[T comparable](a, b []T) []T {
	return slices.DeleteFunc(slices.Clone(a), func(item T) bool { return !slices.Contains(b, item) })
}
