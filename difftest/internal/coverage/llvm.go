package coverage

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A span is a region's first line and column, and its last line and column.
type span [4]int

// measuredFile says which regions were reached, and which functions by their first regions. A generic function
// has a record for each instance, and these are taken together.
type measuredFile struct{ regions, functions map[span]bool }

// ReadLLVM reads what `llvm-cov export` prints for Rust. It keeps the files of the crates, which are given by name with the
// folders in which they were compiled. Root has a copy of each, under its name. A region counts as one statement.
func ReadLLVM(export string, crates map[string]string, root string) (map[string]*File, error) {
	var parsed struct {
		Data []struct {
			Functions []struct {
				Filenames []string
				Regions   [][8]int64 // the span, the count, the file, the file that it expands, the kind
			}
		}
	}
	if err := json.Unmarshal([]byte(export), &parsed); err != nil || len(parsed.Data) != 1 {
		return nil, fmt.Errorf("cannot read the export of llvm-cov: %w", cmp.Or(err, os.ErrInvalid))
	}
	measured := map[string]measuredFile{}
	for _, function := range parsed.Data[0].Functions {
		for i, region := range function.Regions {
			name, isOfCrate := withinCrate(function.Filenames[region[5]], crates)
			if isCode := region[7] == 0; !isCode || !isOfCrate {
				continue
			}
			if measured[name].regions == nil {
				measured[name] = measuredFile{map[span]bool{}, map[span]bool{}}
			}
			file, place := measured[name], span{int(region[0]), int(region[1]), int(region[2]), int(region[3])}
			if file.regions[place] = file.regions[place] || region[4] > 0; i == 0 {
				file.functions[place] = file.regions[place]
			}
		}
	}
	files := map[string]*File{}
	for name, file := range measured {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return nil, err
		}
		files[name] = file.describe(name, strings.Split(string(text), "\n"))
	}
	return files, nil
}

func withinCrate(file string, crates map[string]string) (string, bool) {
	for name, dir := range crates {
		if relative, err := filepath.Rel(filepath.Join(dir, "src"), file); err == nil && filepath.IsLocal(relative) {
			return name + "/src/" + filepath.ToSlash(relative), true
		}
	}
	return "", false
}

var rustFunction = regexp.MustCompile(`\bfn\s+(\w+)`)

// describe names each function as in "evaluator::interpret". A closure has no name, and is left out.
func (m measuredFile) describe(name string, lines []string) *File {
	inOrder := func(spans map[span]bool) []span {
		return slices.SortedFunc(maps.Keys(spans), func(a, b span) int { return slices.Compare(a[:], b[:]) })
	}
	file, module := &File{}, strings.TrimSuffix(filepath.Base(name), ".rs")
	for _, place := range inOrder(m.regions) {
		file.Blocks = append(file.Blocks, Block{FirstLine: place[0], LastLine: place[2], Statements: 1, Reached: m.regions[place]})
	}
	for _, place := range inOrder(m.functions) {
		if place[0] > len(lines) {
			continue
		}
		line := lines[place[0]-1]
		if declared := rustFunction.FindStringSubmatch(line[min(len(line), place[1]-1):]); declared != nil {
			file.Functions = append(file.Functions, Function{module + "::" + declared[1], m.functions[place]})
		}
	}
	return file
}
