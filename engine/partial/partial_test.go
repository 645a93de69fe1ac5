package partial_test

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func TestAParentThatIsNotListedHasUnknownAncestors(t *testing.T) {
	entities := must(partial.NewEntities(sharing,
		partial.Entity{UID: nth("User", 0), Parents: []value.EntityUID{nth("Group", 0)}, ParentsKnown: true},
		partial.Entity{UID: nth("Group", 0), Parents: []value.EntityUID{nth("Group", 1)}, ParentsKnown: true},
		partial.Entity{UID: nth("Group", 5), ParentsKnown: true}))
	for condition, want := range map[string]partial.Outcome{
		`User::"0" in Group::"1"`: partial.Satisfied, `User::"0" in [Group::"2", Group::"0"]`: partial.Satisfied,
		`User::"0" in Group::"2"`: partial.Open, `Group::"5" in Group::"2"`: partial.Unsatisfied,
	} {
		if got := must(partial.Evaluate(sharing, policiesOf(permitWhen(condition)), entities, anyRequest)).Residuals[0].Outcome; got != want {
			t.Errorf("%s is %s, want %s", condition, got, want)
		}
	}
}

func TestResidualsAreLaidOutAsByTheCedarCommand(t *testing.T) {
	for condition, want := range map[string]string{
		`principal.level > 1 && principal has boss && principal.boss != principal`: `(!(principal.level <= 1)) && (principal has boss) && (!(principal.boss == principal))`,
		`-principal.level + -1 + 2 * principal.level < 0`:                          `((-(principal.level)) + (-1) + (2 * principal.level)) < 0`,
		`[{"a b": principal}].contains({"a b": User::"0"})`:                        `[{"a b": principal}].contains({"a b": User::"0"})`,
	} {
		residual := must(partial.Evaluate(sharing, policiesOf(`@z("1") @a `+permitWhen(condition)), nil, anyRequest)).Residuals[0]
		if want = "@a(\"\")\n@z(\"1\")\npermit(principal, action, resource) when { " + want + " };"; residual.Text() != want {
			t.Errorf("got  %s\nwant %s", residual.Text(), want)
		}
	}
}

func TestNestedSugarGivesALinearResidualOrARefusal(t *testing.T) {
	if text := must(partial.Evaluate(sharing, nested(nestedIsIn, 200), nil, anyRequest)).Residuals[0].Text(); len(text) > 200*100 {
		t.Errorf("the residual has %d bytes", len(text))
	}
	_, err := partial.Evaluate(sharing, nested(`(if %s then principal else User::"0") has boss.boss`, 200), nil, anyRequest)
	if err == nil || !strings.Contains(err.Error(), "repeats more than") {
		t.Errorf("got %v", err)
	}
}

func TestLoadingGoesOnFromWhereItStopped(t *testing.T) {
	const reads = 40
	policies, users := manyReads(reads)
	a, loader := must(partial.NewAuthorizer(sharing, policies)), loaderOf(users...)
	if response := must(a.Authorize(t.Context(), loader, firstRequest)); response.Decision != engine.Allow || loader.rounds != reads {
		t.Errorf("got %v in %d rounds", response, loader.rounds)
	}
	loader.all[nth("User", reads-1)] = partial.Loaded{Absent: true}
	if response := must(a.Authorize(t.Context(), loader, firstRequest)); len(response.Errors) != 1 || response.Errors[0].Err.Kind != engine.MissingEntity {
		t.Errorf("got %v", response)
	}
	goroutines := runtime.NumGoroutine()
	for loader.failIn = 1; loader.failIn <= reads; loader.failIn++ {
		loader.rounds = 0
		if response, err := a.Authorize(t.Context(), loader, firstRequest); err == nil || response.Decision == engine.Allow {
			t.Fatalf("with a failure in round %d: %v", loader.failIn, response)
		}
	}
	if left := runtime.NumGoroutine() - goroutines; left > 0 {
		t.Errorf("%d goroutines are left", left)
	}
}

func TestALoadersCycleIsAnError(t *testing.T) {
	a := must(partial.NewAuthorizer(sharing, policiesOf(permitWhen(`Group::"0" in Group::"1" && Group::"1" in Group::"2"`))))
	within := func(n, parent int) engine.Entity {
		return engine.Entity{UID: nth("Group", n), Parents: []value.EntityUID{nth("Group", parent)}}
	}
	for _, loader := range []*mapLoader{loaderOf(within(0, 0)), loaderOf(within(0, 1), within(1, 0))} {
		if _, err := a.Authorize(t.Context(), loader, firstRequest); err == nil || !strings.Contains(err.Error(), "cycle") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnAuthorizerIsEditedApartFromItsClone(t *testing.T) {
	before := must(partial.NewAuthorizer(sharing, shares(0)))
	after := before.Clone()
	must(0, after.Link(shares(1).Links[0]))
	must(0, after.Add(policiesOf(`forbid (principal, action == Action::"sign", resource) unless { context.mfa };`).Policies[0]))
	for _, err := range []error{
		after.Add(policiesOf(`@id("bad") forbid (principal, action, resource) when { principal.levl > 0 };`).Policies[0]),
		after.Link(ast.Link{ID: "bad", TemplateID: "share", Principal: new(nth("Nobody", 0)), Resource: new(nth("Doc", 0))}),
		after.Remove("bad"), after.Remove("share"), before.Remove("0"),
	} {
		if err == nil {
			t.Error("a bad edit is accepted")
		}
	}
	store, query := must(engine.EntitiesOf(sharing, user(0))), partial.ActionQuery{Principal: nth("User", 0), Resource: nth("Doc", 0)}
	for a, want := range map[*partial.Authorizer]string{before: "deny 0 0", after: "allow 4 1"} {
		listing := must(a.ListActions(store, query))
		got := fmt.Sprint(must(a.Authorize(t.Context(), loaderOf(user(0)), firstRequest)).Decision, len(listing.Allowed), len(listing.Undecided))
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestActionsComeInPagesWithTheirErrors(t *testing.T) {
	policies := policiesOf(`permit (principal, action, resource); forbid (principal, action == Action::"1", resource);
		forbid (principal, action == Action::"2", resource) when { principal.level < 2 };
		forbid (principal, action == Action::"sign", resource) when { context.mfa == (principal.level < 2) };`)
	query := partial.ActionQuery{Principal: nth("User", 0), Resource: nth("Doc", 0), Page: engine.Page{Limit: 2}}
	var pages []string
	for {
		listing := must(partial.ListActions(sharing, policies, must(engine.EntitiesOf(sharing)), query))
		if failure, found := errors.AsType[*engine.EvalError](listing.Errors[0]); !found || failure.Kind != engine.MissingEntity {
			t.Errorf("got %v", listing.Errors)
		}
		if pages = append(pages, fmt.Sprint(listing.Allowed, listing.Undecided, len(listing.Errors))); listing.Next == nil {
			break
		}
		query.Page = *listing.Next
	}
	if want := []string{`[Action::"0"] [Action::"2"] 1`, `[Action::"3"] [Action::"sign"] 1`}; !reflect.DeepEqual(pages, want) {
		t.Errorf("got %q, want %q", pages, want)
	}
}
