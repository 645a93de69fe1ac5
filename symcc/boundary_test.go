package symcc_test

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc"
)

func numbers(of func(int64) value.Value, ns ...int64) (values []value.Value) {
	for _, n := range append(ns, math.MinInt64, -1, 0, math.MaxInt64) {
		values = append(values, of(n))
	}
	return values
}

func addresses(texts ...string) (values []value.Value) {
	for _, text := range texts {
		values = append(values, extension.IP(netip.MustParsePrefix(text)))
	}
	return values
}

// Generated cases seldom reach the edges of a range. Here each operator meets them, on variables that only the solver knows.
func TestOperatorsAtTheirBoundaries(t *testing.T) {
	const day, firstMidnight = 86_400_000, math.MinInt64 / 86_400_000 * 86_400_000
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct {
		typ    string
		values []value.Value
		forms  []string // of the operands A and B
	}{
		{"Long", numbers(value.Long, 1, -2, 1<<62, 1<<31, 1<<32, -1<<32), []string{"-A", "A + B", "A - B", "A * B", "A < B", "A >= B"}},
		{"decimal", numbers(extension.Decimal), []string{"A.lessThan(B)", "A.lessThanOrEqual(B)", "A.greaterThan(B)", "A.greaterThanOrEqual(B)"}},
		{"datetime", numbers(extension.Datetime, firstMidnight, firstMidnight-1), []string{"A.toDate()", "A.toTime()", "A.durationSince(B)", `A.offset(duration("-1ms"))`}},
		{"duration", numbers(extension.Duration, -day), []string{"A.toMilliseconds()", "A.toDays()"}},
		{
			"ipaddr",
			addresses("1.2.3.4/0", "127.0.0.1/32", "127.0.0.0/31", "127.0.0.1/7", "239.255.255.255/4", "224.0.0.0/3", "::/0", "::1/128", "::1/127", "ff00::/8", "ff00::/7", "::ffff:7f00:1/128"),
			[]string{"A.isIpv4()", "A.isLoopback()", "A.isMulticast()", "A.isInRange(B)", "A == B"},
		},
	} {
		t.Run(test.typ, func(t *testing.T) {
			var declarations []string
			var fields []value.Field
			for i, v := range test.values {
				declarations, fields = append(declarations, fmt.Sprintf("v%d: %s", i, test.typ)), append(fields, value.Field{Name: fmt.Sprint("v", i), Value: v})
			}
			someone := value.EntityUID{Type: "E"}
			request := engine.Request{Principal: someone, Action: value.EntityUID{Type: "Action", ID: "a"}, Resource: someone, Context: value.Record(fields...)}
			q := symcc.Question{Schema: parseSchema(t, "entity E; action a appliesTo { principal: E, resource: E, context: {"+strings.Join(declarations, ", ")+"} };")}
			for _, form := range test.forms {
				for _, a := range fields {
					var texts []string
					for _, b := range fields {
						texts = append(texts, strings.NewReplacer("A", "context."+a.Name, "B", "context."+b.Name).Replace(form))
					}
					wantEngineValues(t, analyzer, q, request, slices.Compact(texts))
				}
			}
		})
	}
}

func wantEngineValues(t *testing.T, analyzer *symcc.Analyzer, q symcc.Question, request engine.Request, texts []string) {
	t.Helper()
	var want []symcc.Outcome
	for _, text := range texts {
		policy, outcome := agreement(t, text, request)
		q.Policies.Policies, want = append(q.Policies.Policies, policy), append(want, outcome)
	}
	pinned := ast.Request{Principal: request.Principal, Action: request.Action, Resource: request.Resource, Context: extension.Spell(request.Context)}
	if got, err := analyzer.Evaluate(t.Context(), q, symcc.Input{Request: pinned}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v; want %+v, in %s", got, err, want, request.Context)
	}
}

// agreement returns a policy that compares an expression with the engine's value for it, and that policy's outcome.
func agreement(t *testing.T, text string, request engine.Request) (*ast.Policy, symcc.Outcome) {
	t.Helper()
	e, err := syntax.ParseExpr(&source.File{Name: "expression", Text: text})
	if err != nil {
		t.Fatal(err)
	}
	expected := e
	v, err := engine.Evaluate(e, nil, request)
	if err == nil {
		expected = extension.Spell(v)
	}
	policy := &ast.Policy{ID: text, Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, e, expected)}}}
	return policy, symcc.Outcome{PolicyID: text, Matches: err == nil, Fails: err != nil}
}
