package coverage

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
)

// ReadGo reads a profile in Go's text format, for the files of a module whose sources are in root.
func ReadGo(profile, module, root string) (map[string]*File, error) {
	files := map[string]*File{}
	for line := range strings.Lines(profile) {
		place, ofModule := strings.CutPrefix(line, module+"/")
		if !ofModule {
			continue
		}
		name, numbers, _ := strings.Cut(place, ":")
		var block Block
		var column, count int
		if _, err := fmt.Sscanf(numbers, "%d.%d,%d.%d %d %d", &block.FirstLine, &column, &block.LastLine, &column, &block.Statements, &count); err != nil {
			return nil, fmt.Errorf("the profile has the line %q: %w", line, err)
		}
		if files[name] == nil {
			files[name] = &File{}
		}
		block.Reached = count > 0
		files[name].Blocks = append(files[name].Blocks, block)
	}
	for name, file := range files {
		if err := file.findGoFunctions(filepath.Join(root, name)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (f *File) findGoFunctions(path string) error {
	positions := token.NewFileSet()
	parsed, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	for _, declaration := range parsed.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction || function.Body == nil || len(function.Body.List) == 0 {
			continue
		}
		name := function.Name.Name
		if function.Recv != nil {
			name = strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*") + "." + name
		}
		first, last := positions.Position(function.Pos()).Line, positions.Position(function.End()).Line
		entered := slices.ContainsFunc(f.Blocks, func(b Block) bool { return b.Reached && first <= b.FirstLine && b.LastLine <= last })
		f.Functions = append(f.Functions, Function{name, entered})
	}
	return nil
}
