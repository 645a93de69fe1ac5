package repro

import (
	_ "embed"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/cedargo"
)

//go:embed helpers.go.txt
var goHelpers string

// declaration is a top-level one that a test may need, or a statement of an init function that sets one.
type declaration struct {
	text    string
	uses    []string
	imports map[string]string // of its file, by name
}

// GoFile returns a file of some tests. It adds just the helpers that they use, so that it builds with any release that has what they test.
// The routes through cedar-go's API are the adapter's own functions.
func GoFile(tests []string) ([]byte, error) {
	library := map[string][]declaration{}
	names, _ := fs.Glob(cedargo.Sources, "*.go") // the pattern is good
	for _, name := range names {
		text, _ := fs.ReadFile(cedargo.Sources, name) // it is embedded
		declared, err := declarationsOf(string(text))
		if err != nil {
			return nil, err
		}
		for name, parts := range declared {
			library[name] = append(library[name], parts...)
		}
	}
	own, err := declarationsOf(goHelpers + strings.Join(tests, "\n"))
	if err != nil {
		return nil, err
	}
	maps.Copy(library, own)
	var needed []string
	for _, test := range tests {
		_, rest, _ := strings.Cut(test, "\nfunc ")
		needed = append(needed, rest[:strings.Index(rest, "(")])
	}
	var body strings.Builder
	imports, isWritten := map[string]bool{}, map[string]bool{}
	for i := 0; i < len(needed); i++ {
		for _, d := range library[needed[i]] {
			if isWritten[d.text] {
				continue
			}
			isWritten[d.text] = true
			body.WriteString("\n" + d.text + "\n")
			for _, name := range d.uses {
				if imported, isPackage := d.imports[name]; isPackage {
					imports[imported] = true
				} else if !slices.Contains(needed, name) {
					needed = append(needed, name)
				}
			}
		}
	}
	groups := map[bool]string{}
	for _, spec := range slices.Sorted(maps.Keys(imports)) {
		if strings.Contains(spec, "heartwood") {
			return nil, fmt.Errorf("a helper of the tests imports %s", spec)
		}
		groups[strings.Contains(spec, "github.com/")] += spec + "\n"
	}
	const head = "// Each test fails until a bug of cedar-go's is mended.\npackage reproducers_test\n\nimport (\n%s\n%s)\n%s"
	return format.Source(fmt.Appendf(nil, head, groups[false], groups[true], &body))
}

// declarationsOf files a method under its receiver's type, unless the receiver is app. Those come only if they are called.
func declarationsOf(text string) (map[string][]declaration, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	imports, declared := map[string]string{}, map[string][]declaration{}
	for _, spec := range file.Imports {
		quoted, _ := strconv.Unquote(spec.Path.Value) // it has been parsed
		if name := strings.TrimSuffix(path.Base(quoted), "-go"); spec.Name == nil {
			imports[name+"."] = spec.Path.Value
		} else {
			imports[spec.Name.Name+"."] = spec.Name.Name + " " + spec.Path.Value
		}
	}
	add := func(name, prefix, suffix string, comment *ast.CommentGroup, node ast.Node) {
		d := declaration{prefix + text[node.Pos()-1:node.End()-1] + suffix, usesOf(node), imports}
		if comment != nil {
			d.text = text[comment.Pos()-1:comment.End()-1] + "\n" + d.text
		}
		declared[name] = append(declared[name], d)
	}
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				if t, is := spec.(*ast.TypeSpec); is {
					add(t.Name.Name, "type ", "", decl.Doc, spec)
				} else if v, is := spec.(*ast.ValueSpec); is {
					add(v.Names[0].Name, decl.Tok.String()+" ", "", v.Doc, spec)
				}
			}
		case *ast.FuncDecl:
			switch {
			case decl.Recv != nil && usesOf(decl.Recv.List[0].Type)[0] == "app":
				add("."+decl.Name.Name, "", "", decl.Doc, decl)
			case decl.Recv != nil:
				add(usesOf(decl.Recv.List[0].Type)[0], "", "", decl.Doc, decl)
			case decl.Name.Name != "init":
				add(decl.Name.Name, "", "", decl.Doc, decl)
			default:
				for _, statement := range decl.Body.List {
					if assignment, is := statement.(*ast.AssignStmt); is {
						add(usesOf(assignment.Lhs[0])[0], "func init() {\n", "\n}", nil, statement)
					}
				}
			}
		}
	}
	return declared, nil
}

// usesOf lists the names that code may refer to: "name" for a free one, "name." before a dot, and ".name" after one.
func usesOf(node ast.Node) (names []string) {
	local := map[string]bool{}
	ast.Inspect(node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if owner, is := n.X.(*ast.Ident); is && !local[owner.Name] {
				names = append(names, owner.Name+".")
			}
			names, local["."+n.Sel.Name] = append(names, "."+n.Sel.Name), true
			names = append(names, slices.DeleteFunc(usesOf(n.X), func(name string) bool { return local[strings.TrimSuffix(name, ".")] && name[0] != '.' })...)
			return false
		case *ast.FuncDecl:
			local[n.Name.Name] = true
		case *ast.Field:
			for _, name := range n.Names {
				local[name.Name] = true
			}
		case *ast.AssignStmt:
			for _, left := range n.Lhs {
				if name, is := left.(*ast.Ident); is && n.Tok == token.DEFINE {
					local[name.Name] = true
				}
			}
		case *ast.Ident:
			if !local[n.Name] {
				names = append(names, n.Name)
			}
		}
		return true
	})
	return names
}
