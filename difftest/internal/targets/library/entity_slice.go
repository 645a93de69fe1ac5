package library

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "entity-slice",
		Claim:      "the slice at a level has the model's entities, each with all its ancestors",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkEntitySlice),
		EngineOnly: true,
	})
}

func checkEntitySlice(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	// An entity's name is marked, so that it stays apart from its ancestors when a row is sorted.
	inOrder := func(rows oracle.Rows) oracle.Rows {
		for _, row := range rows {
			row[0] = "the entity " + row[0]
		}
		slices.SortFunc(rows, func(a, b []string) int { return strings.Compare(a[0], b[0]) })
		return rows
	}
	level := int(common.Lot(c.Case, "level") % 5)
	expected, err := model.Oracle.EntitySlice(t.Context(), c.Data(), level)
	if err != nil {
		return err
	}
	return sameRows(t, c, "entities of a slice", each.Of(expected, inOrder), func(request engine.Request) (oracle.Rows, error) {
		return inOrder(each.Of(c.Store.Slice(request, level), func(e engine.Entity) []string {
			return append([]string{oracle.Word(e.UID)}, common.UIDWords(e.Parents)...)
		})), nil
	})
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
