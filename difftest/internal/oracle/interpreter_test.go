package oracle

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/lean"
)

// The oracle usually runs as compiled code. This holds that to Lean's own interpreter.
func TestCompiledOracleAnswersAsTheInterpreter(t *testing.T) {
	compiled := model(t)
	t.Setenv(lean.InterpretVariable, "1")
	interpreted, err := Start(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	data := func(c gen.Case) Data { return Data{Schema: c.Schema, Entities: c.Entities, Requests: c.Requests} }
	authorize := func(o *Oracle, c gen.Case) (any, error) { return o.Authorize(t.Context(), data(c), c.Policies) }
	evaluate := func(o *Oracle, c gen.Case) (any, error) { return o.Evaluate(t.Context(), data(c), c.Exprs) }
	validate := func(o *Oracle, c gen.Case) (any, error) { return o.Validate(t.Context(), c.Schema, c.Policies) }
	conform := func(o *Oracle, c gen.Case) (any, error) { return o.Conform(t.Context(), data(c)) }
	for name, query := range map[string]struct {
		example func(seed ...int) gen.Case
		ask     func(*Oracle, gen.Case) (any, error)
	}{
		"authorize":  {gen.Authorize().Example, authorize},
		"evaluate":   {gen.Evaluate().Example, evaluate},
		"extensions": {gen.Extensions().Example, evaluate},
		"boundaries": {func(seed ...int) gen.Case { return gen.Boundary(seed[0]) }, evaluate},
		"validate":   {gen.NearMiss().Example, validate},
		"conform":    {gen.Conformance().Example, conform},
	} {
		for seed := range 200 {
			c := query.example(seed)
			want, wantErr := query.ask(interpreted, c)
			got, gotErr := query.ask(compiled, c)
			if _, refused := errors.AsType[*Refusal](wantErr); wantErr != nil && !refused {
				t.Fatal(wantErr)
			}
			if diff := cmp.Diff([]any{want, wantErr}, []any{got, gotErr}, cmpopts.IgnoreFields(Result{}, "Value")); diff != "" {
				t.Fatalf("%s, seed %d (-interpreted +compiled)\n%s", name, seed, diff)
			}
		}
	}
}
