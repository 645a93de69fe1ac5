package schemasyntax

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

func read(text string) (*Document, *schema.Schema, error) {
	file, parse := &source.File{Name: "s", Text: text}, ParseCedar
	if file.LooksLikeJSON() {
		parse = ParseJSON
	}
	document, err := parse(file)
	if err != nil {
		return nil, nil, err
	}
	resolved, err := document.Resolve()
	return document, resolved, err
}

func mustRead(t *testing.T, text string) (*Document, *schema.Schema) {
	t.Helper()
	document, resolved, err := read(text)
	if err != nil {
		t.Fatalf("%v\nin %.2000s", err, text)
	}
	return document, resolved
}

// checkPrinters holds both printers to the schema, from the document and from the schema alone.
func checkPrinters(t *testing.T, document *Document, want *schema.Schema) {
	t.Helper()
	for _, printer := range []func() (string, error){document.Cedar, document.JSON, Describe(want).Cedar, Describe(want).JSON} {
		text, err := printer()
		if err != nil {
			t.Fatal(err)
		}
		_, got := mustRead(t, text)
		if diff := cmp.Diff(want.EntityTypes(), got.EntityTypes()) + cmp.Diff(want.Environments(), got.Environments()); diff != "" {
			t.Errorf("printed as\n%.2000s\nwhich differs:\n%s", text, diff)
		}
	}
}

func TestVerdictsOfRustCedar(t *testing.T) {
	table, err := os.ReadFile("testdata/verdicts.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		verdict, text, _ := strings.Cut(line, " ")
		document, resolved, err := read(text)
		if (err == nil) != (verdict == "accept") {
			t.Errorf("%s\ngot error: %v", line, err)
		} else if err == nil {
			checkPrinters(t, document, resolved)
		}
	}
}

func TestWhatANameMeans(t *testing.T) {
	inJSON := func(declarations, attribute string) string {
		return `{"": {"actions": {}, "commonTypes": {` + declarations + `}, "entityTypes": {"T": {}, "U": {"shape": {"type": "Record", "attributes": {"a": ` + attribute + `}}}}}}`
	}
	for text, want := range map[string]schema.Type{
		`entity String; entity U {a: String};`:                                                 {Kind: schema.Entity, Name: "String"},
		`entity String; entity U {a: __cedar::String};`:                                        {Kind: schema.String},
		`entity T; type T = Long; entity U {a: T};`:                                            {Kind: schema.Long},
		`type ipaddr = Long; entity U {a: ipaddr};`:                                            {Kind: schema.Long},
		`entity U {a: Long, a: String};`:                                                       {Kind: schema.String},
		`namespace N {entity Bool; type T = Bool;} entity U {a: N::T};`:                        {Kind: schema.Entity, Name: "N::Bool"},
		`action a; namespace N {action b; type T = Action;} entity U {a: N::T};`:               {Kind: schema.Entity, Name: "N::Action"},
		`action a; type T = Action; namespace N {action b; entity V {a: T};} entity U {a: T};`: {Kind: schema.Entity, Name: "Action"},
		inJSON(`"ipaddr": {"type": "Long"}`, `{"type": "Extension", "name": "ipaddr"}`):        {Kind: schema.Extension, Name: "ipaddr"},
		inJSON(`"ipaddr": {"type": "Long"}`, `{"type": "ipaddr"}`):                             {Kind: schema.Long},
	} {
		document, resolved := mustRead(t, text)
		if got, _ := resolved.EntityType("U").Attrs.Attr("a"); !got.Type.Equal(&want) {
			t.Errorf("%s\nU.a is %#v, want %#v", text, *got.Type, want)
		}
		checkPrinters(t, document, resolved)
	}

	document, _ := mustRead(t, inJSON(`"T": {"type": "Long"}`, `{"type": "Entity", "name": "T"}`))
	if text, err := document.Cedar(); err == nil {
		t.Errorf("an entity type hidden by a common type was printed as\n%s", text)
	}
}

func TestTranslationKeepsCommonTypesAndAnnotations(t *testing.T) {
	const text = `@doc("the \"shop\"")
namespace Shop {
  @shared
  type Visit = {
    @doc("how far")
    hops?: Set<Long>,
    "if": ipaddr,
  };

  entity Clerk in [Clerk] tags Visit;

  entity Shift enum ["late", "early"];

  action "cash up";

  @doc("opens")
  action open in ["cash up"] appliesTo {
    principal: [Clerk],
    resource: [Shift],
    context: Visit,
  };
}
`
	document, _ := mustRead(t, text)
	asJSON, _ := document.JSON()
	document, _ = mustRead(t, asJSON)
	if back, _ := document.Cedar(); back != text {
		t.Errorf("came back as\n%s", back)
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	for text, want := range map[string][]string{
		"entity User;\nentity Doc {owner: Usr};":       {"s:2:20:", "no type `Usr`", "did you mean `User`?"},
		"type A = B;\ntype B = {a: Set<A>};":           {"s:2:18:", "`A` uses `B` uses `A`"},
		"action a in b;\naction b in a;":               {"s:1:8:", "`Action::\"a\"` in `Action::\"b\"` in `Action::\"a\"`"},
		"action view;\naction a in veiw;":              {"s:2:13:", "did you mean `Action::\"view\"`?"},
		"entity A;\nnamespace N { entity A; }":         {"s:2:22:", "would hide `A`"},
		"permit(principal, action, resource);":         {"s:1:1:", "this is a policy"},
		`[{"uid": {"type": "A", "id": "a"}}]`:          {"s:1:1:", "list of entities"},
		`{"entityTypes": {}, "actions": {}}`:           {"s:1:2:", "namespaces"},
		`{"": {"entityTypes": {}, "entityTypes": {}}}`: {"s:1:26:"},
	} {
		_, _, err := read(text)
		for _, piece := range want {
			if err == nil || !strings.Contains(err.Error(), piece) {
				t.Errorf("%s\ngot %v, which lacks %q", text, err, piece)
			}
		}
	}
}

// chain declares T0 as first, and T1 … Tn each by a format that takes the number of the one before.
func chain(n int, first, next string) string {
	var text strings.Builder
	for i := n; i > 0; i-- {
		fmt.Fprintf(&text, "type T%d = %s;\n", i, fmt.Sprintf(next, i-1))
	}
	return fmt.Sprintf("%stype T0 = %s; entity U {a: T%d};", &text, first, n)
}

func TestLimits(t *testing.T) {
	const many = 200_000
	for name, text := range map[string]string{
		"sets":         "type T = " + strings.Repeat("Set<", many),
		"records":      "type T = " + strings.Repeat("{a:", many),
		"JSON":         `{"": {"entityTypes": {}, "actions": {}, "commonTypes": {"T": ` + strings.Repeat(`{"type": "Set", "element": `, 2000) + `{"type": "Long"}` + strings.Repeat("}", 2003),
		"common types": chain(source.MaxNesting+1, "Long", "Set<T%d>"),
		"aliases":      chain(source.MaxDepth+1, "Long", "T%d"),
	} {
		if _, _, err := read(text); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: got %v, want an error that names the limit", name, err)
		}
	}
}

func TestCommonTypesThatDoubleAtEachLevel(t *testing.T) {
	document, resolved := mustRead(t, chain(200, "Long", "{l: T%[1]d, r: T%[1]d}"))
	checkPrinters(t, document, resolved)
	if text := resolved.EntityType("U").Attrs.String(); !strings.Contains(text, "…") {
		t.Errorf("the type's text is not cut short: %.100s", text)
	}
}

func FuzzParse(f *testing.F) {
	table, err := os.ReadFile("testdata/verdicts.txt")
	if err != nil {
		f.Fatal(err)
	}
	for line := range strings.Lines(string(table)) {
		if text, accepted := strings.CutPrefix(line, "accept "); accepted {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := source.Decode("s", data)
		if err != nil {
			return
		}
		if document, resolved, err := read(file.Text); err == nil {
			if _, err := document.Cedar(); err == nil {
				checkPrinters(t, document, resolved)
			}
		}
	})
}
