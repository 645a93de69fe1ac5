package shrink

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func never() bool { return false }

func printed(c gen.Case) string {
	text := c.SchemaText + syntax.PrintPolicies(c.Policies.Policies) + cedarjson.PrintEntities(c.Entities)
	for _, request := range c.Requests {
		text += cedarjson.PrintRequest(request)
	}
	return text
}

func uses(c gen.Case, op ast.Op) bool {
	for _, policy := range c.Policies.Policies {
		for _, condition := range policy.Conditions {
			if slices.ContainsFunc(slices.Collect(condition.Body.All()), func(e *ast.Expr) bool { return e.Op == op }) {
				return true
			}
		}
	}
	return false
}

func TestOnlyWhatMattersIsLeftAndTheOriginalIsUntouched(t *testing.T) {
	shrunk := 0
	for seed := range 120 {
		c := gen.Authorize().Example(seed)
		if !uses(c, ast.OpLike) {
			continue
		}
		shrunk++
		before := printed(c)
		small := Case(c, 0, func(c gen.Case) bool { return uses(c, ast.OpLike) }, never)
		if len(small.Policies.Policies) != 1 || len(small.Entities)+len(small.Requests) > 0 || small.Schema != nil ||
			size(small.Policies.Policies[0].Conditions[0].Body) != 2 {
			t.Errorf("seed %d leaves\n%s", seed, printed(small))
		}
		if printed(c) != before {
			t.Errorf("seed %d: the original has changed", seed)
		}
	}
	if shrunk < 5 {
		t.Fatalf("only %d cases were shrunk", shrunk)
	}
}

// A predicate that holds at random leads the shrinker everywhere.
func TestEveryCandidateIsCedarAndShrinkingEnds(t *testing.T) {
	for seed := range 25 {
		tries := 0
		Case(gen.Authorize().Example(seed), 0, func(c gen.Case) bool {
			if tries++; tries > 50_000 {
				t.Fatalf("seed %d does not end", seed)
			}
			if tries%7 != seed%7 {
				return false
			}
			_, err := engine.ParsePolicies("", []byte(syntax.PrintPolicies(c.Policies.Policies)))
			if err == nil && c.Schema != nil {
				_, err = engine.ParseSchema("", []byte(c.SchemaText))
			}
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return len(c.Policies.Policies) > 0 && len(c.Requests) > 0
		}, never)
	}
}

func TestFixedPartsStay(t *testing.T) {
	c := gen.WellTyped().Example(1)
	small := Case(c, Policies|Data|Schema, func(smaller gen.Case) bool {
		return len(smaller.Policies.Policies) == len(c.Policies.Policies) && len(smaller.Policies.Links) == len(c.Policies.Links)
	}, never)
	if c.Requests = nil; printed(small) != printed(c) {
		t.Errorf("got\n%s\nwant\n%s", printed(small), printed(c))
	}
}

func TestAChainLosesItsMiddleAndOddNamesGo(t *testing.T) {
	policies, _ := engine.ParsePolicies("", []byte(`permit (principal in N::G::"\u{1F600}", action, resource);`))
	c := gen.Case{Policies: policies, Requests: []ast.Request{{}}}
	top := policies.Policies[0].Principal.Entity
	parent := top
	for i := range 5 {
		child := top
		child.ID = fmt.Sprint("user ", i)
		c.Entities, parent = append(c.Entities, ast.Entity{UID: child, Parents: append(ast.Entity{}.Parents, parent)}), child
	}
	c.Requests[0] = ast.Request{Principal: parent, Action: top, Resource: top}
	small := Case(c, 0, func(c gen.Case) bool {
		if len(c.Requests) == 0 || len(c.Policies.Policies) == 0 || c.Policies.Policies[0].Principal.Op != ast.ScopeIn {
			return false
		}
		set, _ := engine.NewPolicySet(c.Policies)
		entities, _ := engine.NewEntities(c.Entities, nil)
		request, _ := engine.NewRequest(c.Requests[0])
		return set.Authorize(entities, request).Decision == engine.Allow
	}, never)
	if len(small.Entities) != 1 || small.Entities[0].UID.String() != `A::"b"` || small.Entities[0].Parents[0].String() != `A::"a"` {
		t.Errorf("got\n%s", printed(small))
	}
}

func TestASchemaShrinksAsTextWhereItsSpellingMatters(t *testing.T) {
	c := gen.Case{SchemaText: "// a note\nentity A, B in [A] { \"\\u{61}\": Long };\nnamespace N { entity C { x: Set<__cedar::String>, y: Bool }; action go; }"}
	c.Schema, _ = engine.ParseSchema("", []byte(c.SchemaText))
	small := Case(c, 0, func(c gen.Case) bool { return strings.Contains(c.SchemaText, "__cedar") }, never)
	if got := strings.Join(strings.Fields(small.SchemaText), ""); got != "namespaceN{entityC{x:Set<__cedar::String>};}" && got != "namespaceN{entityC{x:Set<__cedar::String>,};}" {
		t.Errorf("got %q", small.SchemaText)
	}
}

func TestADocumentShrinksThoughItDoesNotParse(t *testing.T) {
	c := gen.Case{Raw: &gen.Raw{Kind: gen.RawEntities, Text: `[{"uid": {"type": "A", "id": "long"}, "attrs": {"a": [1, 2, {"b": 1.5}], "c": true}}, {"x": ]`}}
	small := Case(c, 0, func(c gen.Case) bool { return strings.Contains(c.Raw.Text, "1.5") }, never)
	if len(small.Raw.Text) > 12 {
		t.Errorf("got %q", small.Raw.Text)
	}
}

func TestSpellingsKeepOneOddityEach(t *testing.T) {
	plain, odd := Spellings(gen.Case{SchemaText: "entity A;// x\raction\u00a0\"\\u{61}// \\\\u{61}\";// y\n"})
	if want := "entity A;\naction \"a// \\\\u{61}\";\n"; plain.SchemaText != want {
		t.Errorf("got %q, want %q", plain.SchemaText, want)
	}
	for i, kept := range []string{"// y", "// x\r", "\u00a0", `"\u{61}`} {
		for j, spelling := range odd {
			if strings.Contains(spelling.Case.SchemaText, kept) != (i == j) {
				t.Errorf("%s is %q", spelling.Oddity, spelling.Case.SchemaText)
			}
		}
	}
	if len(odd) != 4 {
		t.Errorf("got %d spellings, want 4", len(odd))
	}
}
