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
	limits.IsUnitTest = true
	limits.Count = func() int { return len(nestings) }
	limits.Enumerate = func(i int) gen.Case {
		return gen.Case{Exprs: []*ast.Expr{ast.Literal(value.String(nestings[i].name))}} // the documents are too long to keep
	}
	register(limits)
}

// The limits of docs/commands.md.
const (
	maxBrackets = 1_000
	maxLevels   = 20_000
)

// nesting is a document in which open and closer repeat around a middle.
type nesting struct {
	name, kind           string
	frame                string // with $ where the nest goes
	open, middle, closer string
	limit                int
}

const (
	inCondition     = `permit(principal, action, resource) when { $ };`
	inJSONCondition = `{"effect": "permit", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}, "conditions": [{"kind": "when", "body": $}]}`
	inAttribute     = `[{"uid": {"type": "A", "id": "a"}, "parents": [], "attrs": {"a": $}}]`
	inJSONTags      = `{"": {"actions": {}, "entityTypes": {"A": {"tags": $}}}}`
)

// A condition's braces and an entity's attributes are a level each.
var nestings = []nesting{
	{"parentheses", gen.RawPolicies, inCondition, "(", "true", ")", maxBrackets - 1},
	{"sets", gen.RawPolicies, inCondition, "[", "true", "]", maxBrackets - 1},
	{"records", gen.RawPolicies, inCondition, "{a:", "true", "}", maxBrackets - 1},
	{"parentheses in a scope", gen.RawPolicies, `permit(principal == $, action, resource) when { (true) };`, "(", `A::"a"`, ")", maxBrackets},
	{"a path", gen.RawPolicies, inCondition, "", "context has a", ".a", maxBrackets - 1},
	{"a chain of &&", gen.RawPolicies, inCondition, "", "true", " && true", maxLevels - 1},
	{"a chain of attributes", gen.RawPolicies, inCondition, "", "context", ".a", maxLevels - 1},
	{"two chains", gen.RawPolicies, `permit(principal, action, resource) when { $ + 1 == 2 };`, "", "context", ".a", maxLevels - 3},
	{"clauses", gen.RawPolicies, `permit(principal, action, resource) $;`, "", "", "when { true }", maxLevels},
	{"operators in JSON", gen.RawPoliciesJSON, inJSONCondition, `{".": {"attr": "a", "left": `, `{"Var": "context"}`, "}}", maxLevels - 1},
	{"a path in JSON", gen.RawPoliciesJSON, strings.Replace(inJSONCondition, "$", `{"has": {"left": {"Var": "context"}, "attr": [$]}}`, 1), "", `"a"`, `, "a"`, maxBrackets - 1},
	{"sets in data", gen.RawEntities, inAttribute, "[", "1", "]", maxBrackets - 1},
	{"records in data", gen.RawEntities, inAttribute, `{"a":`, "1", "}", maxBrackets - 1},
	{"set types", gen.RawSchema, `entity A tags $;`, "Set<", "Long", ">", maxBrackets},
	{"record types", gen.RawSchema, `entity A tags $;`, "{a:", "Long", "}", maxBrackets},
	{"set types in JSON", gen.RawSchemaJSON, inJSONTags, `{"type": "Set", "element": `, `{"type": "Long"}`, "}", maxBrackets},
	{"types through a common type", gen.RawSchema, `type T = Set<Set<Long>>; entity A tags $;`, "Set<", "T", ">", maxBrackets - 2},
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
			tooDeep := n.read(n.limit + 1)
			return cmp.Or(
				trial.Summarized(fmt.Sprintf("%s, %d times", n.name, n.limit), common.RefusedIf(false, n.read(n.limit))),
				trial.Summarized(fmt.Sprintf("%s, %d times", n.name, n.limit+1), cmp.Or(common.RefusedIf(true, tooDeep), common.IsLocated(tooDeep))))
		}
	}
	return trial.ErrDiscarded
}
