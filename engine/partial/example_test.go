package partial_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	ada  = value.EntityUID{Type: "User", ID: "ada"}
	read = value.EntityUID{Type: "Action", ID: "read"}
	plan = value.EntityUID{Type: "Doc", ID: "plan"}
)

func application() (*schema.Schema, ast.PolicySet) {
	s, _ := engine.ParseSchema("schema", []byte(`entity User { level: Long }; entity Doc { owner: User };
		action read appliesTo { principal: User, resource: Doc };`))
	policies, _ := engine.ParsePolicies("policies", []byte(`permit (principal, action, resource)
		when { principal.level > 2 && resource.owner == principal };`))
	return s, policies
}

func ExampleEvaluate() {
	s, policies := application()
	entities, _ := partial.ParseEntities("entities", []byte(`[{"uid": {"type": "User", "id": "ada"}, "attrs": {"level": 3}}]`), s)

	response, err := partial.Evaluate(s, policies, entities, partial.Request{PrincipalType: "User", PrincipalID: new("ada"), Action: read, ResourceType: "Doc"})
	fmt.Println(response.Decided, err)
	fmt.Println(syntax.PrintExpr(response.Residuals[0].Policy.Conditions[0].Body))
	// Output:
	// false <nil>
	// resource.owner == User::"ada"
}

// table is a loader that leaves out what it lacks.
type table map[value.EntityUID]partial.Loaded

func (t table) Load(context.Context, []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	return t, nil
}

var senior = partial.Loaded{Attrs: value.Record(value.Field{Name: "level", Value: value.Long(3)})}

func ExampleAuthorizer() {
	authorizer, _ := partial.NewAuthorizer(application())
	loader := table{ada: senior, plan: {Attrs: value.Record(value.Field{Name: "owner", Value: value.Entity(ada)})}}

	response, err := authorizer.Authorize(context.Background(), loader, engine.Request{Principal: ada, Action: read, Resource: plan})
	fmt.Println(response.Decision, err)
	// Output: allow <nil>
}

type brokenLoader struct{}

func (brokenLoader) Load(context.Context, []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	return nil, errors.New("the database is down")
}

func TestLoadersThatDoNotAnswerAreErrors(t *testing.T) {
	authorizer, err := partial.NewAuthorizer(application())
	if err != nil {
		t.Fatal(err)
	}
	request := engine.Request{Principal: ada, Action: read, Resource: plan}
	for want, loader := range map[string]partial.Loader{
		"the database is down":          brokenLoader{},
		"no answer for `Doc::\"plan\"`": table{ada: senior},
		"answer is bad":                 table{ada: {}},
	} {
		if _, err := authorizer.Authorize(t.Context(), loader, request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := authorizer.Authorize(cancelled, table{}, request); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled: %v", err)
	}
}
