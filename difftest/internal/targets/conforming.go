package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// conforming is a case whose policies are valid and whose data conforms, loaded into the engine.
// Slices, partial evaluation, queries and loading on demand all start from one.
type conforming struct {
	gen.Case
	policies *engine.PolicySet
	entities *engine.Entities
	requests []engine.Request
}

// ifConforming discards a case that minimizing has made invalid.
func ifConforming(check func(*trial.Trial, conforming) error) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		if c.Schema == nil || len(c.Requests) == 0 || !engine.Validate(c.Schema, c.Policies).Valid() {
			return trial.ErrDiscarded
		}
		policies, badPolicies := engine.NewPolicySet(c.Policies)
		entities, badEntities := engine.NewEntities(c.Entities, c.Schema)
		if badPolicies != nil || badEntities != nil {
			return trial.ErrDiscarded
		}
		loaded := conforming{Case: c, policies: policies, entities: entities}
		for _, declared := range c.Requests {
			request, err := engine.NewRequest(declared)
			if err != nil || request.Check(c.Schema) != nil {
				return trial.ErrDiscarded
			}
			loaded.requests = append(loaded.requests, request)
		}
		return discardRefused(check(t, loaded))
	}
}

func (c conforming) data() oracle.Data {
	return oracle.Data{Schema: c.Schema, Entities: c.Entities, Requests: c.Requests}
}

// authorizeOn asks the subject, without the schema if it has no use for one.
func authorizeOn(t *trial.Trial, c gen.Case) (impl.Answer, error) {
	subject, err := t.Subject()
	if err != nil {
		return impl.Answer{}, err
	}
	if t.Lacks(protocol.Schemas) {
		c = shrink.WithoutSchema(c)
	}
	return subject.Authorize(t.Context(), c, impl.Form{})
}

// ofEngineIfConforming is [ofEngine] for a check that needs a case which is valid and conforms.
func ofEngineIfConforming(name, claim string, generate *rapid.Generator[gen.Case], check func(*trial.Trial, conforming) error) *trial.Target {
	return &trial.Target{
		Name: name, Claim: claim, Generate: generate, EngineOnly: true, Standalone: true,
		Check: ifConforming(func(t *trial.Trial, c conforming) error { return t.Guard(func() error { return check(t, c) }) }),
	}
}

// sameRows holds the engine's rows for each request to the model's. The order within a row does not count, nor do repeats.
func sameRows(t *trial.Trial, c conforming, what string, expected []oracle.Rows, ofEngine func(engine.Request) (oracle.Rows, error)) error {
	text := func(rows oracle.Rows) string {
		return strings.Join(each.Of(rows, func(row []string) string {
			return fmt.Sprintf("%q", slices.Compact(slices.Sorted(slices.Values(row))))
		}), "\n")
	}
	var wrong []error
	for i, request := range c.requests {
		var actual string
		if err := t.Guard(func() error {
			rows, err := ofEngine(request)
			actual = text(rows)
			if err != nil {
				actual = err.Error()
			}
			return nil
		}); err != nil {
			return errors.Join(append(wrong, err)...)
		}
		if want := text(expected[i]); actual != want {
			wrong = append(wrong, &trial.Disagreement{
				Kind: "gives wrong " + what, Summary: "the " + what + " differ on " + input.Request(c.Requests[i]),
				Reference: trial.TheModel, Expected: want, Actual: actual, Request: i + 1,
			})
		}
	}
	return errors.Join(wrong...)
}

func uidWords(uids []value.EntityUID) []string { return each.Of(uids, oracle.Word) }
