// Package faults measures the harness's power: it plants one fault at a time in the real source, with go build -overlay,
// and sees how soon the ordinary targets find it.
package faults

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

//go:embed catalogue/*.txt
var catalogue embed.FS

// Fault is a realistic mistake, as changes to the source.
type Fault struct {
	Area, Name string
	Summary    string
	place      string // in the catalogue
	function   string // that a mutant changes
	reaching   string // a mutant's file with a note that its statement is reached; "" for a constant
	edits      []edit
}

// edit replaces text that occurs once in a file, or adds an import to it.
type edit struct {
	file, old, new string
	imports        string
	whole          string // a mutant's content for the file, in place of the rest
}

// Catalogue returns all the faults, by area. docs/faults.md gives the format of its files.
func Catalogue() ([]Fault, error) {
	names, err := fs.Glob(catalogue, "catalogue/*.txt")
	if err != nil {
		return nil, err
	}
	var all []Fault
	places := map[string]string{}
	for _, name := range names {
		text, err := catalogue.ReadFile(name)
		if err != nil {
			return nil, err
		}
		faults, err := parse(name, string(text))
		if err != nil {
			return nil, err
		}
		for _, f := range faults {
			if places[f.Name] != "" {
				return nil, fmt.Errorf("%s: there is already a fault %s, at %s", f.place, f.Name, places[f.Name])
			}
			places[f.Name] = f.place
		}
		all = append(all, faults...)
	}
	return all, nil
}

// ReadCatalogue returns the faults of a file in the catalogue's format.
func ReadCatalogue(name string) ([]Fault, error) {
	text, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	faults, err := parse(name, string(text))
	for i, f := range faults {
		if len(f.edits) > 0 {
			faults[i].function = f.edits[0].file // which of its functions is not known
		}
	}
	return faults, err
}

func parse(name, text string) ([]Fault, error) {
	var faults []Fault
	file, previous := "", ""
	for i, line := range strings.Split(text, "\n") {
		place := fmt.Sprintf("%s:%d", name, i+1)
		word, rest, _ := strings.Cut(line, " ")
		if word == "" && rest == "" || word == "#" {
			continue
		}
		if word == "fault" {
			id, summary, _ := strings.Cut(rest, ": ")
			faults = append(faults, Fault{Area: strings.TrimSuffix(path.Base(name), ".txt"), Name: id, Summary: summary, place: place})
			file, previous = "", word
			continue
		}
		if len(faults) == 0 || file == "" && word != "in" {
			return nil, fmt.Errorf("%s: a fault starts with the lines `fault NAME: SUMMARY` and `in FILE`", place)
		}
		edits := &faults[len(faults)-1].edits
		switch last := len(*edits) - 1; {
		case word == "in":
			file = rest
		case word == "import":
			*edits = append(*edits, edit{file: file, imports: rest})
		case word == "-" && previous == "-":
			(*edits)[last].old += "\n" + rest
		case word == "-":
			*edits = append(*edits, edit{file: file, old: rest})
		case word == "+" && previous == "-":
			(*edits)[last].new = rest
		case word == "+" && previous == "+":
			(*edits)[last].new += "\n" + rest
		default:
			return nil, fmt.Errorf("%s: a line starts with fault, in, import, -, # or, after a -, with +", place)
		}
		previous = word
	}
	return faults, nil
}

var packageClause = regexp.MustCompile(`(?m)^package \w+`)

func withImport(text, quotedPath string) string {
	end := packageClause.FindStringIndex(text)[1]
	return text[:end] + "; import " + quotedPath + text[end:]
}

// Apply returns the content that the fault gives to each file that it changes, by path from the module's root.
func (f Fault) Apply(root string) (map[string]string, error) {
	files := map[string]string{}
	for _, e := range f.edits {
		if e.whole != "" {
			files[e.file] = e.whole
			continue
		}
		text, read := files[e.file]
		if !read {
			data, err := os.ReadFile(filepath.Join(root, e.file))
			if err != nil {
				return nil, fmt.Errorf("%s: %s no longer applies: %w", f.place, f.Name, err)
			}
			text = string(data)
		}
		if e.imports != "" {
			files[e.file] = withImport(text, strconv.Quote(e.imports))
			continue
		}
		// Any white space matches any other, so that gofmt breaks no fault.
		found := regexp.MustCompile(strings.Join(strings.Fields(regexp.QuoteMeta(e.old)), `\s+`)).FindAllStringIndex(text, -1)
		if len(found) != 1 {
			return nil, fmt.Errorf("%s: %s no longer applies: %s has %q %d times, not once", f.place, f.Name, e.file, e.old, len(found))
		}
		files[e.file] = text[:found[0][0]] + e.new + text[found[0][1]:]
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: %s changes nothing", f.place, f.Name)
	}
	return files, nil
}
