package contestant

import (
	"bytes"
	"context"
	"encoding/json"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/rego"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
)

// The published Rego reads the whole store from its input. Converting that for each request would cost OPA far more
// than evaluating, so the store is made into terms once, and an input only points to them.
type opa struct {
	query   rego.PreparedEvalQuery
	input   regoInput
	graph   *ast.Term
	records map[string]*ast.Term
}

// regoInput makes a request's input, in the shape that a model reads.
type regoInput func(principal, action, resource, graph *ast.Term) *ast.Term

var regoInputs = map[string]regoInput{
	"gdrive":   object4("principal", "action", "resource", "files"),
	"github":   object4("principal", "action", "resource", "orgs"),
	"tinytodo": tinytodoInput("Data"),
}

func tinytodoInput(data string) regoInput {
	requestKey := ast.StringTerm("Request")
	principalKey, actionKey, resourceKey := ast.StringTerm("Principal"), ast.StringTerm("Action"), ast.StringTerm("Resource")
	dataKey, groupsKey := ast.StringTerm(data), ast.StringTerm("Groups")
	return func(principal, action, resource, graph *ast.Term) *ast.Term {
		request := ast.ObjectTerm(ast.Item(principalKey, principal), ast.Item(actionKey, action), ast.Item(resourceKey, resource))
		return ast.ObjectTerm(ast.Item(requestKey, request), ast.Item(dataKey, ast.ObjectTerm(ast.Item(groupsKey, graph))))
	}
}

func object4(first, second, third, fourth string) regoInput {
	keys := [...]*ast.Term{ast.StringTerm(first), ast.StringTerm(second), ast.StringTerm(third), ast.StringTerm(fourth)}
	return func(a, b, c, d *ast.Term) *ast.Term {
		return ast.ObjectTerm(ast.Item(keys[0], a), ast.Item(keys[1], b), ast.Item(keys[2], c), ast.Item(keys[3], d))
	}
}

func prepareOPA(w *app.World) (Load, error) {
	data, err := json.Marshal(map[string]any{"graph": w.Graph, "records": w.Records})
	return func() (Engine, error) { return loadOPA(w.App.Model, w.App.Rego, regoInputs[w.App.Model], data) }, err
}

// prepareOPAClosure is for TinyTodo's variant, which looks a group's members up and walks no graph.
func prepareOPAClosure(w *app.World) (Load, error) {
	groups := map[string]any{}
	for group, users := range w.Members() {
		groups[group] = map[string]any{"Users": users}
	}
	data, err := json.Marshal(map[string]any{"graph": groups, "records": w.Records})
	input := tinytodoInput("data") // this variant spells the key without a capital
	return func() (Engine, error) { return loadOPA(w.App.Model, w.App.RegoClosure, input, data) }, err
}

func loadOPA(name string, model []byte, input regoInput, data []byte) (Engine, error) {
	query, err := rego.New(
		rego.Query("data."+name+".allow"),
		rego.Module(name+".rego", string(model)),
		rego.SetRegoVersion(ast.RegoV0),
	).PrepareForEval(context.Background())
	if err != nil {
		return nil, err
	}
	store, err := ast.ValueFromReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	root := ast.NewTerm(store)
	o := opa{query: query, input: input, graph: root.Get(ast.StringTerm("graph")), records: map[string]*ast.Term{}}
	root.Get(ast.StringTerm("records")).Value.(ast.Object).Foreach(func(name, record *ast.Term) {
		o.records[string(name.Value.(ast.String))] = record
	})
	return o, nil
}

func (o opa) Hold(requests []app.Request) Decide {
	held := make([][3]string, len(requests))
	for i, r := range requests {
		held[i] = [3]string{r.Principal.String(), r.Action.String(), r.Resource.String()}
	}
	return func(position int) (bool, error) {
		r := &held[position]
		input := o.input(o.term(r[0]), ast.StringTerm(r[1]), o.term(r[2]), o.graph)
		results, err := o.query.Eval(context.Background(), rego.EvalParsedInput(input.Value))
		return results.Allowed(), err
	}
}

// term returns an entity's record, or if it has none, its name.
func (o opa) term(name string) *ast.Term {
	if record := o.records[name]; record != nil {
		return record
	}
	return ast.StringTerm(name)
}

func (opa) Close() {}
