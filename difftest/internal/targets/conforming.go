package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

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

// sameRows holds the engine's rows for each request to the model's. The order within a row does not count, nor do repeats.
func sameRows(t *trial.Trial, c common.Conforming, what string, expected []oracle.Rows, ofEngine func(engine.Request) (oracle.Rows, error)) error {
	text := func(rows oracle.Rows) string {
		return strings.Join(each.Of(rows, func(row []string) string {
			return fmt.Sprintf("%q", slices.Compact(slices.Sorted(slices.Values(row))))
		}), "\n")
	}
	var wrong []error
	for i, request := range c.Loaded {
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
