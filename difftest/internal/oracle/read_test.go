package oracle

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/source"
)

var update = flag.Bool("update", false, "write the generators' copies of the model's grammars anew")

func TestGeneratorsHaveTheModelsGrammars(t *testing.T) {
	for _, kind := range []string{"policies", "schema"} {
		text, err := model(t).Grammar(t.Context(), kind)
		var rules map[string]json.RawMessage
		if err != nil || json.Unmarshal([]byte(text), &rules) != nil {
			t.Fatalf("got %q and error %v", text, err)
		}
		var lines []string
		for _, name := range slices.Sorted(maps.Keys(rules)) {
			lines = append(lines, fmt.Sprintf("  %q: %s", name, rules[name]))
		}
		want, path := "{\n"+strings.Join(lines, ",\n")+"\n}\n", "../../../gen/internal/grammar/"+kind+".json"
		if *update {
			err = os.WriteFile(path, []byte(want), 0o644)
		}
		if got, _ := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is not the model's grammar; run this test with -update (%v)", path, err)
		}
	}
}

func document(text string) Document {
	return Document{File: &source.File{Name: "input", Text: text}, Whole: true}
}

func when(body string) string { return "permit(principal, action, resource) when { " + body + " };" }

func TestReadersPlaceAFault(t *testing.T) {
	for _, c := range []struct{ kind, text, want string }{
		{"policies", "// é\n" + when(`"é" == ownr`), "input:2:51: error: the Lean model refuses this: there is no variable `ownr`"},
		{"policies", when("1 < 2 < 3"), "input:1:50: error: the Lean model refuses this: the grammar does not allow this here"},
		{"policies", when(`"open`), "input:1:44: error: the Lean model refuses this: this string is never closed"},
		{"policies", "permit(", "input:1:8: error: the Lean model refuses this: the text ends too early"},
		{"entities", "[\n{\"a\": 1, \"a\": 2}]", "input:2:1: error: the Lean model refuses this: this object has a key twice"},
		{"schema", "entity A in B;", "input: the Lean model refuses this: there is no entity type `B`"},
	} {
		err := model(t).Judge(t.Context(), c.kind, document(c.text))
		if refusal, refused := errors.AsType[*Unreadable](err); !refused || refusal.PastLimit || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestReadersStopAtTheirLimits(t *testing.T) {
	nested := func(open, inner, shut string) func(int) string {
		return func(n int) string { return strings.Repeat(open, n) + inner + strings.Repeat(shut, n) }
	}
	inPolicy := func(body func(int) string) func(int) string { return func(n int) string { return when(body(n)) } }
	doubling := func(n int) (text string) {
		for i := range n {
			text += fmt.Sprintf("type T%d = {a: T%d, b: T%d};", i+1, i, i)
		}
		return text + "type T0 = Long;"
	}
	const inJSON = `{"effect": "permit", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}, "conditions": [{"kind": "when", "body": %s}]}`
	const anEntity = `[{"uid": {"type": "A", "id": ""}, "parents": [], "attrs": {"a": %s}}]`
	for name, c := range map[string]struct {
		kind       string
		text       func(n int) string
		most, past int
	}{
		"parentheses":  {"policies", inPolicy(nested("(", "1", ")")), source.MaxNesting - 1, 100_000},
		"a chain":      {"policies", inPolicy(nested("", "1", "+1")), source.MaxDepth - 1, 100_000},
		"JSON":         {"policies", func(n int) string { return fmt.Sprintf(inJSON, nested(`{"!":{"arg":`, `{"Value":1}`, "}}")(n)) }, source.MaxDepth - 1, 50_000},
		"a value":      {"entities", func(n int) string { return fmt.Sprintf(anEntity, nested("[", "1", "]")(n)) }, source.MaxNesting - 1, 100_000},
		"a type":       {"schema", func(n int) string { return "type T = " + nested("Set<", "Long", ">")(n) + ";" }, source.MaxNesting, 100_000},
		"common types": {"schema", doubling, 15, 200},
	} {
		if err := model(t).Judge(t.Context(), c.kind, document(c.text(c.most))); err != nil {
			t.Errorf("%s, at the limit: %.200v", name, err)
		}
		for _, n := range []int{c.most + 1, c.past} {
			err := model(t).Judge(t.Context(), c.kind, document(c.text(n)))
			if refusal, refused := errors.AsType[*Unreadable](err); !refused || !refusal.PastLimit || !strings.Contains(err.Error(), "limit of") {
				t.Errorf("%s, %d deep: got %.200v", name, n, err)
			}
		}
	}
}

// BenchmarkRead has the model read documents of two sizes. The speed in MB/s should be the same for both.
func BenchmarkRead(b *testing.B) {
	const policy = `@id("p%d") permit(principal in Team::"t", action in [Action::"read"], resource is Doc)
when { resource.owner == principal || context has mfa && resource.tags.contains("a") && principal.level + 1 > 3 };
`
	const policyJSON = `"p%d": {"effect": "permit", "principal": {"op": "==", "entity": {"type": "User", "id": "a"}}, "action": {"op": "All"},
"resource": {"op": "All"}, "conditions": [{"kind": "when", "body": {"<": {"left": {"Value": 1}, "right": {"Var": "context"}}}}]},`
	for _, c := range []struct{ name, kind, before, item, after string }{
		{"policies", "policies", "", policy, ""},
		{"policies-json", "policies", `{"templates": {}, "staticPolicies": {`, policyJSON, strings.TrimSuffix(fmt.Sprintf(policyJSON, -1), ",") + "}}"},
		{"one-set", "policies", "permit(principal, action, resource) when { [", "%d,", "] };"},
		{"one-record", "policies", "permit(principal, action, resource) when { {", "a%d:1,", "} };"},
		{"one-string", "policies", `permit(principal, action, resource) when { "`, `%d\n`, `" };`},
		{"schema", "schema", "entity Team;", "entity E%d in Team { name: String, tags?: Set<Long> };\n", ""},
		{"entities", "entities", "[", `{"uid": {"type": "A", "id": "%d"}, "attrs": {"a": [1, "b"]}, "parents": [{"type": "B", "id": ""}]},`, `{"uid": ["B", ""], "attrs": {}, "parents": []}]`},
	} {
		for _, size := range []int{1 << 18, 1 << 20} {
			text := []byte(c.before)
			for i := 0; len(text) < size; i++ {
				text = fmt.Appendf(text, c.item, i)
			}
			doc := document(string(text) + c.after)
			b.Run(fmt.Sprintf("%s/%dKB", c.name, size>>10), func(b *testing.B) {
				o := model(b)
				b.SetBytes(int64(len(doc.File.Text)))
				for b.Loop() {
					if err := o.Judge(b.Context(), c.kind, doc); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
