package library

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	limits := common.OfEngine("limits", "each way of nesting is read up to its documented limit, and refused past it with a place", nil, checkLimit)
	limits.Count = func() int { return len(nestings) }
	limits.Enumerate = func(i int) gen.Case {
		return gen.Case{Exprs: []*ast.Expr{ast.Literal(value.String(nestings[i].name))}} // the documents are too long to keep
	}
	register(limits)
}

// The limits of docs/commands.md.
const (
	mostBrackets = 1_000
	mostLevels   = 20_000
)

// nesting is a document in which open and closer repeat around a middle.
type nesting struct {
	name, kind           string
	frame                string // with $ where the nest goes
	open, middle, closer string
	most                 int
}

const (
	inCondition     = `permit(principal, action, resource) when { $ };`
	inJSONCondition = `{"effect": "permit", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}, "conditions": [{"kind": "when", "body": $}]}`
	inAttribute     = `[{"uid": {"type": "A", "id": "a"}, "parents": [], "attrs": {"a": $}}]`
	inJSONTags      = `{"": {"actions": {}, "entityTypes": {"A": {"tags": $}}}}`
)

// A condition's braces and an entity's attributes are a level each.
var nestings = []nesting{
	{"parentheses", gen.RawPolicies, inCondition, "(", "true", ")", mostBrackets - 1},
	{"sets", gen.RawPolicies, inCondition, "[", "true", "]", mostBrackets - 1},
	{"records", gen.RawPolicies, inCondition, "{a:", "true", "}", mostBrackets - 1},
	{"parentheses in a scope", gen.RawPolicies, `permit(principal == $, action, resource) when { (true) };`, "(", `A::"a"`, ")", mostBrackets},
	{"a path", gen.RawPolicies, inCondition, "", "context has a", ".a", mostBrackets - 1},
	{"a chain of &&", gen.RawPolicies, inCondition, "", "true", " && true", mostLevels - 1},
	{"a chain of attributes", gen.RawPolicies, inCondition, "", "context", ".a", mostLevels - 1},
	{"two chains", gen.RawPolicies, `permit(principal, action, resource) when { $ + 1 == 2 };`, "", "context", ".a", mostLevels - 3},
	{"clauses", gen.RawPolicies, `permit(principal, action, resource) $;`, "", "", "when { true }", mostLevels},
	{"operators in JSON", gen.RawPoliciesJSON, inJSONCondition, `{".": {"attr": "a", "left": `, `{"Var": "context"}`, "}}", mostLevels - 1},
	{"a path in JSON", gen.RawPoliciesJSON, strings.Replace(inJSONCondition, "$", `{"has": {"left": {"Var": "context"}, "attr": [$]}}`, 1), "", `"a"`, `, "a"`, mostBrackets - 1},
	{"sets in data", gen.RawEntities, inAttribute, "[", "1", "]", mostBrackets - 1},
	{"records in data", gen.RawEntities, inAttribute, `{"a":`, "1", "}", mostBrackets - 1},
	{"set types", gen.RawSchema, `entity A tags $;`, "Set<", "Long", ">", mostBrackets},
	{"record types", gen.RawSchema, `entity A tags $;`, "{a:", "Long", "}", mostBrackets},
	{"set types in JSON", gen.RawSchemaJSON, inJSONTags, `{"type": "Set", "element": `, `{"type": "Long"}`, "}", mostBrackets},
	{"types through a common type", gen.RawSchema, `type T = Set<Set<Long>>; entity A tags $;`, "Set<", "T", ">", mostBrackets - 2},
}

func (n nesting) read(times int) (err error) {
	text := []byte(strings.Replace(n.frame, "$", strings.Repeat(n.open, times)+n.middle+strings.Repeat(n.closer, times), 1))
	switch n.kind {
	case gen.RawPolicies, gen.RawPoliciesJSON:
		_, err = engine.ParsePolicies(n.name, text)
	case gen.RawEntities:
		_, err = engine.ParseEntities(n.name, text, nil)
	default:
		_, err = engine.ParseSchema(n.name, text)
	}
	return err
}

func checkLimit(c gen.Case) error {
	for _, n := range nestings {
		if len(c.Exprs) == 1 && c.Exprs[0].Value.AsString() == n.name {
			tooDeep := n.read(n.most + 1)
			return cmp.Or(
				trial.Summarized(fmt.Sprintf("%s, %d times", n.name, n.most), common.RefusedIf(false, n.read(n.most))),
				trial.Summarized(fmt.Sprintf("%s, %d times", n.name, n.most+1), cmp.Or(common.RefusedIf(true, tooDeep), common.IsLocated(tooDeep))))
		}
	}
	return trial.ErrDiscarded
}
