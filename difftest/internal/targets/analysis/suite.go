package analysis

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-suite", "a written suite fails on each edit of one token that changes a decision, and reports just the policies that decide nothing", gen.Small, pinsEdits))
}

// A slip might put one of a family for another.
var (
	alikeOps = [][]ast.Op{
		{ast.OpAnd, ast.OpOr}, {ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq}, {ast.OpEq, ast.OpIn},
		{ast.OpAdd, ast.OpSub, ast.OpMul}, {ast.OpContainsAll, ast.OpContainsAny}, {ast.OpPrincipal, ast.OpResource},
	}
	alikeMethods = [][]string{
		{"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"}, {"isIpv4", "isIpv6", "isLoopback", "isMulticast"}, {"toSeconds", "toMinutes", "toDays"},
	}
)

func alikeTo[T comparable](one T, families [][]T) []T {
	return keeping(slices.Concat(keeping(families, func(family []T) bool { return slices.Contains(family, one) })...), func(other T) bool { return other != one })
}

// attributeNames returns the names of the attributes that stand beside one, in a context or an entity, with the same type.
func attributeNames(s *schema.Schema, name string) (names []string) {
	for _, record := range slices.Concat(each.Of(s.Actions(), func(a *schema.Action) *schema.Type { return a.Context }), each.Of(s.EntityTypes(), func(t *schema.EntityType) *schema.Type { return t.Attrs })) {
		if named, declared := record.Attr(name); declared && len(record.Attrs) < 8 {
			names = append(names, each.Of(keeping(record.Attrs, func(a schema.Attr) bool { return a.Name != name && a.Type.Equal(named.Type) }), func(a schema.Attr) string { return a.Name })...)
		}
	}
	return names
}

// editsOf returns an expression with one token changed, at its root or within, in ways that docs/analysis.md promises a test for.
func editsOf(s *schema.Schema, e *ast.Expr) (edits []*ast.Expr) {
	changed := func(change func(*ast.Expr)) {
		edits = append(edits, new(*e))
		change(edits[len(edits)-1])
	}
	for _, op := range alikeTo(e.Op, alikeOps) {
		changed(func(c *ast.Expr) { c.Op = op })
	}
	var names []string
	switch n := e.Value.AsLong(); {
	case e.Op == ast.OpCall:
		names = alikeTo(e.Name, alikeMethods)
	case e.Op == ast.OpGetAttr:
		names = attributeNames(s, e.Name)
	case e.Op == ast.OpIs:
		names = each.Of(s.EntityTypes(), func(t *schema.EntityType) string { return t.Name })
	case e.Op == ast.OpNot || e.Op == ast.OpNeg:
		edits = append(edits, e.Args[0])
	case e.Op == ast.OpLike:
		edits = append(edits, ast.Like(e.Args[0], append(slices.Clone(e.Pattern), "")), ast.Like(e.Args[0], append(ast.Pattern{""}, e.Pattern...)))
		if len(e.Pattern) > 1 {
			edits = append(edits, ast.Like(e.Args[0], append(ast.Pattern{e.Pattern[0] + e.Pattern[1]}, e.Pattern[2:]...)))
		}
	case e.Op == ast.OpSet && len(e.Args) > 0:
		edits = append(edits, e.WithArgs(e.Args[1:]...), e.WithArgs(e.Args[:len(e.Args)-1]...))
	case e.Value.Kind() == value.KindBool:
		edits = append(edits, ast.Literal(value.Bool(!e.Value.AsBool())))
	case e.Value.Kind() == value.KindLong && math.MinInt64 < n && n < math.MaxInt64:
		edits = append(edits, ast.Literal(value.Long(n-1)), ast.Literal(value.Long(n+1)))
	case e.Value.Kind() == value.KindString:
		edits = append(edits, ast.Literal(value.String(e.Value.AsString()+"x")))
	}
	for _, name := range names {
		changed(func(c *ast.Expr) { c.Name = name })
	}
	for i, arg := range e.Args {
		if e.Op == ast.OpCall && arg.Op == ast.OpLiteral {
			continue
		}
		for _, edited := range editsOf(s, arg) {
			edits = append(edits, e.WithArgs(slices.Replace(slices.Clone(e.Args), i, i+1, edited)...))
		}
	}
	return edits
}

func editedPolicies(s *schema.Schema, policy *ast.Policy) (edits []*ast.Policy) {
	changed := func(change func(*ast.Policy)) {
		edited := *policy
		edited.Conditions = slices.Clone(policy.Conditions)
		change(&edited)
		edits = append(edits, &edited)
	}
	changed(func(p *ast.Policy) { p.Effect = ast.Permit + ast.Forbid - p.Effect })
	for _, scopeOf := range []func(*ast.Policy) *ast.Scope{
		func(p *ast.Policy) *ast.Scope { return &p.Principal }, func(p *ast.Policy) *ast.Scope { return &p.Action }, func(p *ast.Policy) *ast.Scope { return &p.Resource },
	} {
		scope := *scopeOf(policy)
		changed(func(p *ast.Policy) { *scopeOf(p) = ast.Scope{} })
		changed(func(p *ast.Policy) { scopeOf(p).Is = "" })
		changed(func(p *ast.Policy) { scopeOf(p).List = scope.List[min(1, len(scope.List)):] })
		if scope.Is == "" && (scope.Op == ast.ScopeEq || scope.Op == ast.ScopeIn) {
			changed(func(p *ast.Policy) { scopeOf(p).Op = ast.ScopeEq + ast.ScopeIn - scope.Op })
		}
	}
	for i, condition := range policy.Conditions {
		changed(func(p *ast.Policy) { p.Conditions[i].Unless = !condition.Unless })
		for _, body := range editsOf(s, condition.Body) {
			changed(func(p *ast.Policy) { p.Conditions[i].Body = body })
		}
	}
	return edits
}

// failsOn reports whether some test has another decision from these policies. The engine judges, since there are so many.
func failsOn(tests []symcc.Test, policies []*ast.Policy) bool {
	set, _ := engine.NewPolicySet(ast.PolicySet{Policies: policies}) // their ids are distinct
	return slices.ContainsFunc(tests, func(test symcc.Test) bool {
		entities, entitiesErr := engine.NewEntities(test.Entities, nil)
		request, requestErr := engine.NewRequest(test.Request)
		return entitiesErr == nil && requestErr == nil && set.Authorize(entities, request).Decision != test.Response.Decision
	})
}

func pinsEdits(a *analysis) error {
	a.question.AbsentEntities = false      // a suite passes over an edit that only an absent entity shows
	const mostPolicies, mostEdits = 2, 120 // a suite takes a query or more for each edit
	q, plain := a.bothSets(), &plainChecks{analysis: a}
	policies := slices.Clone(q.Policies.Policies[:min(mostPolicies, len(q.Policies.Policies))])
	edits := func(policy *ast.Policy) []*ast.Policy { return editedPolicies(q.Schema, policy) }
	if len(policies) == 0 || len(slices.Concat(each.Of(policies, edits)...)) > mostEdits {
		return trial.ErrDiscarded
	}
	if len(policies) > 1 && policies[0].Effect == policies[1].Effect { // or one would often hide the other
		policies[0], policies[1] = new(*policies[0]), &ast.Policy{ID: "the rest"}
		policies[0].Effect = ast.Forbid
	}
	q.Policies.Policies = policies
	suite, err := a.analyzer.Tests(a.Context(), q)
	if err := errors.Join(append(each.Of(suite.Gaps, func(g symcc.Gap) error { return g.Err }), err)...); err != nil {
		return a.judge(err)
	}
	var expected, actual []string
	for i, policy := range policies {
		if plain.holds(symcc.Equivalent, policies, slices.Delete(slices.Clone(policies), i, i+1)) {
			expected = append(expected, policy.ID+" decides nothing")
		} else if !failsOn(suite.Tests, slices.Delete(slices.Clone(policies), i, i+1)) {
			actual = append(actual, "no test needs "+policy.ID)
		}
		for _, edit := range edits(policy) {
			edited := slices.Replace(slices.Clone(policies), i, i+1, edit)
			if failsOn(suite.Tests, edited) {
				a.Count("edits caught", 1)
			} else if isNewAndValid(q.Schema, policy, edit) && !plain.holds(symcc.Equivalent, policies, edited) {
				actual = append(actual, "no test fails on "+syntax.PrintPolicy(edit))
			}
		}
	}
	for _, gap := range keeping(suite.Gaps, func(g symcc.Gap) bool { return g.Pins == "it decides a request" }) {
		actual = append(actual, gap.Policy.ID+" decides nothing")
	}
	return cmp.Or(plain.err, sameStatements("the suite", expected, actual, syntax.PrintPolicies(policies)))
}

func isNewAndValid(s *schema.Schema, policy, edit *ast.Policy) bool {
	return syntax.PrintPolicy(policy) != syntax.PrintPolicy(edit) && engine.Validate(s, ast.PolicySet{Policies: []*ast.Policy{edit}}).Valid()
}
