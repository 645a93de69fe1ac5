package lean

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/cache"
)

// An input is a file that a module reads while it is checked.
type input struct {
	path    string // from the module's folder in a build, which it never leaves, or else absolute
	content string
}

const (
	spaceOrComment = `(?:\s|--.*|/-(?s:.*?)-/)`
	stringLiteral  = `"(?:[^"\\]|\\.)*"`
)

var (
	// What follows each word that reads files, up to the end of its last path.
	afterReadingWord = map[string]*regexp.Regexp{
		"include_str":    regexp.MustCompile(`^` + spaceOrComment + `*` + stringLiteral),
		"cedar_schema":   pathsOfCommand,
		"cedar_policies": pathsOfCommand,
	}
	pathsOfCommand = regexp.MustCompile(`^[^"]*?:=(?:(?:` + spaceOrComment + `|with)*` + stringLiteral + `)+`)
	pathOrComment  = regexp.MustCompile(spaceOrComment + `|` + stringLiteral)
)

// ReadInputs adds to the snapshot the files that the module names after `include_str`, `cedar_schema` and
// `cedar_policies`, from its folder. A build then depends on their content. The error is a *Failure.
func (m *Module) ReadInputs(folder string) error {
	source := []byte(m.Source)
	for _, token := range Tokens(m.Source) {
		pattern := afterReadingWord[token.Text]
		if pattern == nil {
			continue
		}
		paths := pattern.FindString(m.Source[token.end:])
		for _, at := range pathOrComment.FindAllStringIndex(paths, -1) {
			literal := paths[at[0]:at[1]]
			name, err := strconv.Unquote(literal)
			if err != nil {
				continue // a comment
			}
			if !filepath.IsAbs(name) {
				// A build has no folder above its own. The stand-in is as long, so no column moves.
				copy(source[token.end+at[0]:], strings.ReplaceAll(literal, "../", "__/"))
			}
			if err := m.readInput(folder, name); err != nil {
				return m.failureAt(token, fmt.Sprintf("cannot read %s: %v", literal, err))
			}
		}
	}
	m.Source = string(source)
	return nil
}

func (m *Module) readInput(folder, name string) error {
	file := name
	if !filepath.IsAbs(name) {
		file, name = filepath.Join(folder, name), strings.ReplaceAll(name, "../", "__/")
	}
	content, err := os.ReadFile(file)
	m.inputs = append(m.inputs, input{name, string(content)})
	return err
}

// layInputs puts the inputs beside the module's source in a draft. Lean reads one with an absolute path where it is.
func (m *Module) layInputs(draft string) error {
	for _, in := range m.inputs {
		if filepath.IsAbs(in.path) {
			continue
		}
		if err := cache.WriteFile(draft, path.Join(path.Dir(m.Path()), in.path), []byte(in.content)); err != nil {
			return err
		}
	}
	return nil
}
