package faults

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A build takes far longer than finding a fault does. So the faults that change only function bodies share one
// build, in which each such function starts by handing over to its faulty body if that fault is chosen.
// The package that holds the choice exists only in the overlay.
const (
	choiceVariable = "HEARTWOOD_FAULT"
	choiceFile     = "engine/chosenfault/chosenfault.go"
	choicePackage  = "github.com/heartwood-authz/heartwood/engine/chosenfault"
	choiceSource   = `package chosenfault; import ("os"; "slices"; "strings")
		func among(variable, name string) bool { return slices.Contains(strings.Split(os.Getenv(variable), ","), name) }`
)

// goFile is a source file, parsed.
type goFile struct {
	text    string
	imports []string   // quoted
	decls   []ast.Decl // but the imports
}

func parseGo(text string) (*goFile, error) {
	tree, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	file := &goFile{text: text, decls: slices.DeleteFunc(tree.Decls, func(d ast.Decl) bool {
		general, isGeneral := d.(*ast.GenDecl)
		return isGeneral && general.Tok == token.IMPORT
	})}
	for _, spec := range tree.Imports {
		file.imports = append(file.imports, spec.Path.Value)
	}
	return file, nil
}

// In a file set of one file, a position is an offset plus one.
func (f *goFile) between(from, to token.Pos) string { return f.text[from-1 : to-1] }
func (f *goFile) of(node ast.Node) string           { return f.between(node.Pos(), node.End()) }

// renamed returns a function under a name of its own, and the call of it that its original would make.
func (f *goFile) renamed(suffix string, function *ast.FuncDecl) (call, declaration string) {
	name := function.Name.Name + suffix
	head, callee := name, name
	if receiver := function.Recv; receiver != nil && len(receiver.List[0].Names) > 0 {
		head, callee = f.of(receiver)+name, receiver.List[0].Names[0].Name+"."+name
	}
	if generic := function.Type.TypeParams; generic != nil {
		_, typeArgs := f.parameters(generic)
		head, callee = head+f.of(generic), callee+"["+typeArgs+"]"
	}
	params, args := f.parameters(function.Type.Params)
	declaration = fmt.Sprintf("\nfunc %s(%s)%s\n", head, params, f.between(function.Type.Params.End(), function.End()))
	return callee + "(" + args + ")", declaration
}

// handOver returns a statement that runs a call in place of a function's body if a fault is chosen.
func handOver(flag, call string, function *ast.FuncDecl) string {
	if function.Type.Results == nil {
		return fmt.Sprintf("\nif chosenfault.%s { %s; return }\n", flag, call)
	}
	return fmt.Sprintf("\nif chosenfault.%s { return %s }\n", flag, call)
}

// parameters returns those of a list that have names, as they are declared and as they are passed on.
func (f *goFile) parameters(list *ast.FieldList) (declared, passed string) {
	for _, field := range list.List {
		for _, name := range field.Names {
			if name.Name == "_" {
				continue
			}
			declared, passed = declared+name.Name+" "+f.of(field.Type)+", ", passed+name.Name
			if _, variadic := field.Type.(*ast.Ellipsis); variadic {
				passed += "..."
			}
			passed += ", "
		}
	}
	return declared, passed
}

// insertion is text to put into a file.
type insertion struct {
	file string
	at   token.Pos // or NoPos for an import
	text string
}

// insertions returns what puts a fault into the shared build, or nil if it needs a build of its own.
func (f Fault) insertions(root, flag string, originals map[string]*goFile, watched bool) (all []insertion) {
	files, err := f.Apply(root)
	if err != nil {
		return nil // trying it alone reports that, and likewise what follows
	}
	for name, text := range files {
		if originals[name] == nil {
			data, _ := os.ReadFile(filepath.Join(root, name))
			originals[name], _ = parseGo(string(data))
		}
		original := originals[name]
		patched, err := parseGo(text)
		if err != nil || original == nil || len(patched.decls) != len(original.decls) {
			return nil
		}
		for i, decl := range original.decls {
			if original.of(decl) == patched.of(patched.decls[i]) {
				continue
			}
			before, wasFunction := decl.(*ast.FuncDecl)
			after, isFunction := patched.decls[i].(*ast.FuncDecl)
			if !wasFunction || !isFunction || original.between(before.Pos(), before.Body.Pos()) != patched.between(after.Pos(), after.Body.Pos()) {
				return nil
			}
			call, declaration := patched.renamed(flag, after)
			statement := handOver(flag, call, after)
			if watched {
				cleanCall, clean := original.renamed(flag+"Clean", before)
				statement, declaration = original.watching(f.Name, flag, before, cleanCall, call), declaration+clean
				all = append(all, insertion{name, token.NoPos, `"` + watchPackage + `"`})
			}
			all = append(all, insertion{name, before.Body.Lbrace + 1, statement}, insertion{name, before.End(), declaration},
				insertion{name, token.NoPos, `"` + choicePackage + `"`})
		}
		for _, path := range patched.imports {
			if !slices.Contains(original.imports, path) {
				all = append(all, insertion{name, token.NoPos, path})
			}
		}
	}
	return all
}

// combine returns the files of the shared build, and the names of the faults that it has. See [Campaign.Sort] for a watched one.
func combine(root string, faults []Fault, watched bool) (files map[string]string, combined map[string]bool) {
	originals := map[string]*goFile{}
	distinct := map[insertion]bool{}
	files, combined = map[string]string{choiceFile: choiceSource}, map[string]bool{}
	for i, f := range faults {
		flag := fmt.Sprint("Fault", i)
		files[choiceFile] += fmt.Sprintf("\nvar %s, %[1]sWatched = among(%q, %q), among(%q, %[3]q)", flag, choiceVariable, f.Name, watchVariable)
		for _, in := range f.insertions(root, flag, originals, watched) {
			distinct[in], combined[f.Name], files[in.file] = true, true, originals[in.file].text
		}
	}
	// From the end of each file, so that the places of the rest stay right.
	for _, in := range slices.SortedFunc(maps.Keys(distinct), func(a, b insertion) int { return cmp.Or(int(b.at-a.at), strings.Compare(a.text, b.text)) }) {
		if text := files[in.file]; in.at == token.NoPos {
			files[in.file] = withImport(text, in.text)
		} else {
			files[in.file] = text[:in.at-1] + in.text + text[in.at-1:]
		}
	}
	return files, combined
}
