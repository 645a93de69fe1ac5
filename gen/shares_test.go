package gen_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

var errorKinds = []engine.ErrorKind{"type", "overflow", "extension", "arity", "missing-entity", "missing-attribute", "missing-tag"}

func TestSharesOfAuthorization(t *testing.T) {
	for _, name := range []string{"Authorize", "Roles", "Slicing"} {
		var allowed, erroring, literals share
		for _, c := range cases(name, 1000) {
			if name == "Roles" && isCyclic(c) {
				continue
			}
			for _, response := range responses(c, c.Policies) {
				allowed.count(response.Decision == engine.Allow)
				erroring.count(len(response.Errors) > 0)
			}
			for _, p := range c.Policies.Policies {
				for _, condition := range p.Conditions {
					literals.count(condition.Body.Op == ast.OpLiteral)
				}
			}
		}
		allowed.want(t, name+": allowed", 25, 75)
		if name == "Authorize" {
			erroring.want(t, "requests that meet an error", 2, 30)
			literals.want(t, "conditions that are literals", 0, 5)
		}
	}
}

// reach records what each operator has given, and which errors have been met.
type reach struct {
	values map[string]map[string]bool
	errors map[engine.ErrorKind]bool
}

func newReach() *reach { return &reach{map[string]map[string]bool{}, map[engine.ErrorKind]bool{}} }

func (r *reach) add(c gen.Case, exprs ...*ast.Expr) {
	entities, request := must(engine.NewEntities(c.Entities, c.Schema)), must(engine.NewRequest(c.Requests[0]))
	for _, root := range exprs {
		for e := range root.All() {
			v, err := engine.Evaluate(e, entities, request)
			if failure, failed := errors.AsType[*engine.EvalError](err); failed {
				r.errors[failure.Kind] = true
				continue
			}
			name := e.Op.String()
			if e.Op == ast.OpCall {
				name = e.Name
			}
			if r.values[name] == nil {
				r.values[name] = map[string]bool{}
			}
			if len(r.values[name]) < 2 {
				r.values[name][v.String()] = true
			}
		}
	}
}

// wantVaried fails unless the operator has given two values: for a test, both true and false.
func (r *reach) wantVaried(t *testing.T, name string) {
	t.Helper()
	if len(r.values[name]) < 2 {
		t.Errorf("%s gave only %v", name, r.values[name])
	}
}

func (r *reach) wantFunctions(t *testing.T) {
	t.Helper()
	for _, function := range extension.Functions() {
		r.wantVaried(t, function.Name)
	}
}

func (r *reach) wantEverything(t *testing.T) {
	t.Helper()
	r.wantFunctions(t)
	for _, op := range ast.Ops() {
		if op != ast.OpCall {
			r.wantVaried(t, op.String())
		}
	}
	for _, kind := range errorKinds {
		if !r.errors[kind] {
			t.Errorf("no %s error", kind)
		}
	}
}

func TestAuthorizeReachesEveryOperatorAndError(t *testing.T) {
	r := newReach()
	reported := map[engine.ErrorKind]bool{}
	for _, c := range cases("Authorize", 1000) {
		for _, p := range c.Policies.Policies {
			for _, condition := range p.Conditions {
				r.add(c, condition.Body)
			}
		}
		for _, response := range responses(c, c.Policies) {
			for _, failure := range response.Errors {
				reported[failure.Err.Kind] = true
			}
		}
	}
	r.errors = reported
	r.wantEverything(t)
}

func TestEvaluateReachesEveryOperatorErrorAndKindOfValue(t *testing.T) {
	r := newReach()
	var failing share
	kinds := map[value.Kind]bool{}
	for _, c := range cases("Evaluate", 600) {
		r.add(c, c.Exprs...)
		entities, request := must(engine.NewEntities(c.Entities, nil)), must(engine.NewRequest(c.Requests[0]))
		for _, e := range c.Exprs {
			v, err := engine.Evaluate(e, entities, request)
			failing.count(err != nil)
			kinds[v.Kind()] = true
		}
	}
	r.wantEverything(t)
	failing.want(t, "expressions that fail", 10, 40)
	for kind := value.KindBool; kind <= value.KindExtension; kind++ {
		if !kinds[kind] {
			t.Errorf("no expression gave a %v", kind)
		}
	}
}

func TestExtensionsReachEveryFunction(t *testing.T) {
	r := newReach()
	var refused share
	for _, c := range cases("Extensions", 100) {
		r.add(c, c.Exprs...)
		for _, e := range c.Exprs {
			if function := extension.Lookup(e.Name); function != nil && !function.Method && len(e.Args) == 1 {
				_, err := function.Apply(e.Args[0].Value, value.Value{})
				refused.count(err != nil)
			}
		}
	}
	r.wantFunctions(t)
	refused.want(t, "literals that are refused", 30, 70)
}

func TestBoundaryHasEachRowOnceAndEveryFunction(t *testing.T) {
	r := newReach()
	rows := map[string]bool{}
	for i := range gen.BoundaryCount() {
		c := gen.Boundary(i)
		r.add(c, c.Exprs...)
		c.Exprs = c.Exprs[:1]
		rows[text(c)] = true
	}
	if len(rows) != gen.BoundaryCount() {
		t.Errorf("%d different rows of %d", len(rows), gen.BoundaryCount())
	}
	r.wantFunctions(t)
	for op := ast.OpIf; op < ast.OpCall; op++ {
		r.wantVaried(t, op.String())
	}
}

func isCyclic(c gen.Case) bool {
	_, err := engine.NewEntities(c.Entities, nil)
	return err != nil && strings.Contains(err.Error(), "cycle")
}

func TestRolesAreAtTimesLargeOrCyclic(t *testing.T) {
	var large, wide, cyclic share
	for _, c := range cases("Roles", 1000) {
		most := 0
		for _, entity := range c.Entities {
			most = max(most, len(entity.Parents))
		}
		large.count(len(c.Entities) > 100)
		wide.count(most > 50)
		cyclic.count(isCyclic(c))
	}
	cyclic.want(t, "stores with a cycle", 1, 5)
	large.want(t, "stores of over 100 entities", 3, 15)
	wide.want(t, "stores with an entity of over 50 parents", 0.3, 5)
}
