package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// links times the template models with few links and with many, on stores of one size.
func (b *bench) links() error {
	const size = 5000
	t := b.table("More links, at 5,000 entities a type", "model", "links", "median", "p99", "allowed")
	for _, a := range b.apps {
		if a.Templates == nil {
			continue
		}
		usual := float64(len(a.Generate(b.random(0), size).Links))
		var worlds []*app.World
		var fields [][]measure.Runner
		for _, links := range []float64{1_000, 10_000, 100_000} {
			w := a.GenerateGrants(b.random(0), size, links/usual)
			var runners []measure.Runner
			for _, c := range []contestant.Contestant{contestant.Heartwood, contestant.Sliced} { // the model without links checks the other
				engine, err := loaded(c, w)
				if err != nil {
					return err
				}
				runners = append(runners, measure.Runner{Engine: engine, Result: &measure.Result{Name: c.Name}})
			}
			worlds, fields = append(worlds, w), append(fields, runners)
		}
		for round := range b.rounds {
			for i, w := range worlds {
				random := b.random(round)
				if err := measure.Heat(fields[i], w.Requests(random, 3000), w.Requests(random, 50_000)); err != nil {
					return err
				}
			}
		}
		for i, w := range worlds {
			r := fields[i][1].Result
			t.add(a.Name, len(w.Links), duration(r.Times.Median()), duration(r.Times.Quantile(0.99)), allowedShare(r))
		}
		b.atMost(2, fields[2][1].Result.Times.Median()/fields[0][1].Result.Times.Median(), "times as long with 100,000 links as with 1,000, %s", a.Name)
	}
	t.print()
	return nil
}

func group(n int) value.EntityUID { return value.EntityUID{Type: "Group", ID: strconv.Itoa(n)} }

// chain is an entities file of groups, each in the one before.
func chain(length int) []byte {
	entities := make([]ast.Entity, length)
	for n := range entities {
		if entities[n].UID = group(n); n > 0 {
			entities[n].Parents = []value.EntityUID{group(n - 1)}
		}
	}
	return []byte(cedarjson.PrintEntities(entities))
}

// ancestors holds the index to the scan where a principal has far more ancestors than there are policies.
func (b *bench) ancestors() error {
	const length = 100_000
	t := b.table("Policies on the groups of a chain of 100,000", "policies", "with slicing", "without")
	entities, worst := chain(length), 0.0
	for _, count := range []int{10, 100, 1000} {
		random := b.random(count)
		var policies strings.Builder
		for range count {
			fmt.Fprintf(&policies, "permit (principal in %s, action, resource) when { principal == resource };\n", group(random.IntN(length)))
		}
		sliced := app.Files{Policies: []byte(policies.String()), Entities: entities}
		unsliced, err := sliced.Unsliced()
		if err != nil {
			return err
		}
		var runners []measure.Runner
		for i, files := range []app.Files{sliced, unsliced} {
			engine, err := contestant.LoadHeartwood(files)
			if err != nil {
				return err
			}
			runners = append(runners, measure.Runner{Engine: engine, Result: &measure.Result{Name: []string{"sliced", "unsliced"}[i]}})
		}
		for range b.rounds {
			requests := make([]app.Request, 600)
			for i := range requests {
				n := random.IntN(length)
				requests[i] = app.Request{Principal: group(n), Action: value.EntityUID{Type: "Action", ID: "view"}, Resource: group(n + i%10)}
			}
			if err := measure.Heat(runners, requests[:300], requests[300:]); err != nil {
				return err
			}
		}
		with, without := runners[0].Result.Times.Median(), runners[1].Result.Times.Median()
		t.add(count, duration(with), duration(without))
		worst = max(worst, with/without)
	}
	t.print()
	b.atMost(1, worst, "times as long with slicing as without, on a chain of 100,000, at worst")
	return nil
}
