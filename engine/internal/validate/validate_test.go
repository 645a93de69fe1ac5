package validate

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/schemasyntax"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

func parseSchema(text string) *schema.Schema {
	return must(must(schemasyntax.ParseCedar(&source.File{Name: "s", Text: text})).Resolve())
}

func parsePolicies(text string) ast.PolicySet {
	return ast.PolicySet{Policies: must(syntax.ParsePolicies(&source.File{Name: "p", Text: text}))}
}

func when(condition string) ast.PolicySet {
	return parsePolicies("permit(principal, action, resource) when {\n" + condition + "\n};")
}

func typesSchema() *schema.Schema {
	return parseSchema(string(must(os.ReadFile("testdata/types.cedarschema"))))
}

func isValid(findings []Finding) bool {
	return !slices.ContainsFunc(findings, func(f Finding) bool { return !f.Fault.Warning })
}

func TestTypesOfRustCedar(t *testing.T) {
	s := typesSchema()
	for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/types.txt")))), "\n")[1:] {
		want, condition, _ := strings.Cut(line, " ")
		got, policies := "invalid", when(condition)
		if typed, findings := Typecheck(s, policies.Policies[0], s.Environments()[0]); findings == nil {
			got = typed.Type.String()
		}
		if valid := isValid(Policies(s, policies)); got != want || valid != (want != "invalid") {
			t.Errorf("%s\ngot %s; valid: %v", line, got, valid)
		}
	}
}

func TestTypedExprLeavesOutWhatNeverRuns(t *testing.T) {
	s := typesSchema()
	typed, _ := Typecheck(s, when(`if resource is U then 1 else principal.r has x || 2`).Policies[0], s.Environments()[0])
	var describe func(*schema.TypedExpr) string
	describe = func(e *schema.TypedExpr) string {
		if e == nil {
			return "-"
		}
		text := e.Type.String()
		if e.Expr.Op != ast.OpHas {
			for _, arg := range e.Args {
				text += " " + describe(arg)
			}
		}
		return "(" + text + ")"
	}
	const want = "(True (False (D)) - (True (True) -))"
	if got := describe(typed.Args[1].Args[1].Args[1]); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFindings(t *testing.T) {
	s := parseSchema(`
		entity Team; entity User in Team { nick?: String }; entity Doc { owner: User }; entity Folder;
		action view, edit appliesTo { principal: User, resource: [Doc, Folder], context: { hops: Long } };`)
	for policy, want := range map[string][]string{
		`permit(principal, action, resource is Doc) when { resource.ownr.nick == 1 && context.hops like "" };`: {
			"1:60 `Doc` has no attribute `ownr` [did you mean `owner`?] in 2",
			"1:78 the left of `like` must be a String, but has type `Long` [] in 2",
		},
		`permit(principal, action == Action::"view", resource) when { resource.owner.nick == "" };`: {
			"1:71 `Folder` has no attribute `owner` [] in 1",
			"1:77 the attribute `nick` of `User` is optional, and may be absent here [test it first, with `resource.owner has nick && …`] in 1",
		},
		`permit(principal in Taem::"t", action == Action::"veiw", resource);`: {
			"1:21 the schema has no entity type `Taem` [did you mean `Team`?] in 0",
			"1:42 the schema has no action `Action::\"veiw\"` [did you mean `Action::\"view\"`?] in 0",
		},
		`permit(principal is Tea in Team::"t", action, resource) when { resource is Tea in Team::"t" };`: {
			"1:21 the schema has no entity type `Tea` [did you mean `Team`?] in 0",
			"1:76 the schema has no entity type `Tea` [did you mean `Team`?] in 0",
		},
		`permit(principal, action, resource is User);`: {
			"1:1 the policy can never apply: no action in its scope applies to such a principal and resource [] in 0",
		},
		`permit(principal == ?principal, action, resource) unless { context has hops };`: {
			"1:1 the policy can never apply: its conditions are false for every request that the schema allows [] in 0",
		},
		`permit(principal == User::"аdmin", action, resource) when { principal != User::"東京の人" };`: {
			`1:28 "аdmin" mixes scripts (Cyrillic, Latin), whose letters can look alike [] in 0`,
		},
	} {
		var got []string
		for _, finding := range Policies(s, parsePolicies(policy)) {
			line, column := finding.Fault.File.Position(finding.Fault.Span.Start)
			got = append(got, fmt.Sprintf("%d:%d %s [%s] in %d", line, column, finding.Fault.Message, finding.Fault.Hint, len(finding.Environments)))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s\ngot:\n%s", policy, strings.Join(got, "\n"))
		}
	}
}

func TestLinks(t *testing.T) {
	s := typesSchema()
	for entityType, want := range map[string]string{"U": "", "G": "", "D": "warning", "Action": "warning", "X": "error"} {
		set := parsePolicies(`permit(principal in ?principal, action, resource);`)
		set.Links = []ast.Link{{ID: "link", TemplateID: set.Policies[0].ID, Principal: &value.EntityUID{Type: entityType, ID: "g"}}}
		got := ""
		for _, finding := range Policies(s, set) {
			got, _, _ = strings.Cut(finding.Fault.Error(), ":")
		}
		if got != want {
			t.Errorf("a link to %s: got %q, want %q", entityType, got, want)
		}
	}
	if isValid(Policies(s, ast.PolicySet{Links: []ast.Link{{ID: "link", TemplateID: "none"}}})) {
		t.Error("a link of no template is valid")
	}
}

func TestCommonTypesThatDoubleAtEachLevel(t *testing.T) {
	text := "type A0 = Long; type B0 = Long; type C0 = String;"
	for i := range 200 {
		for _, family := range "ABC" {
			text += fmt.Sprintf("type %[1]c%[2]d = {l: %[1]c%[3]d, r: %[1]c%[3]d};", family, i+1, i)
		}
	}
	s := parseSchema(text + `entity U {a: A200, b: B200, c: C200};
		action a appliesTo {principal: U, resource: U, context: A200};
		action b appliesTo {principal: U, resource: U, context: B200};`)
	if !isValid(Policies(s, when(`[principal.a, principal.b].contains(context)`))) {
		t.Error("equal types have no upper bound")
	}
	if isValid(Policies(s, when(`principal.a == principal.c`))) {
		t.Error("unequal types have an upper bound")
	}
}

func TestLongChains(t *testing.T) {
	const links = source.MaxDepth - 10
	for _, condition := range []string{
		strings.Repeat("principal has o && ", links) + "principal.o > 0",
		"(" + strings.Repeat("principal has o || ", links) + "false) && principal.o > 0",
		strings.Repeat("1 + ", links) + "1 > 0",
		"principal" + strings.Repeat(".f", links) + ".b",
	} {
		if findings := Policies(typesSchema(), when(condition)); findings != nil {
			t.Errorf("%.50s: %v", condition, findings[0].Fault)
		}
	}
}
