package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/internal/callwatch"
)

// Kind is why a mutant survived.
type Kind string

// The kinds of survivor.
const (
	NeverReached Kind = "never reached"
	NeverDiffers Kind = "reached, and its function's result never differs"
	Unnoticed    Kind = "differs, and no check notices"
	Unsteady     Kind = "reached, and its function's result differs between clean runs too"
	Constant     Kind = "a constant, which has no function to watch"
)

const (
	watchVariable = "HEARTWOOD_WATCH"
	watchPackage  = "github.com/heartwood-authz/heartwood/internal/callwatch"
	sumsFile      = "sums.json"
	stepsPerSum   = 20
)

// watching returns a statement that runs the clean or the mutated body of a function, and notes what came of it.
func (f *goFile) watching(name, flag string, function *ast.FuncDecl, clean, mutated string) string {
	var results []string
	for i := range function.Type.Results.NumFields() {
		results = append(results, fmt.Sprint("watched", i))
	}
	_, arguments := f.parameters(function.Type.Params)
	if receiver := function.Recv; receiver != nil && len(receiver.List[0].Names) > 0 {
		arguments += receiver.List[0].Names[0].Name
	}
	run := func(call string) string {
		if len(results) > 0 {
			call = strings.Join(results, ", ") + " := " + call
		}
		return fmt.Sprintf("{ %s; callwatch.Returned(%q, []any{%s}, []any{%s}); return %[3]s }", call, name, strings.Join(results, ", "), strings.ReplaceAll(arguments, "...", ""))
	}
	return fmt.Sprintf("\nif chosenfault.%sWatched { if chosenfault.%[1]s %s else %s }\n", flag, run(mutated), run(clean))
}

// trace is what the watched functions did in each stretch of steps.
type trace []map[string]callwatch.Sums

// Sort says why each survivor did. The clean and the mutated bodies run on the same steps in processes of their own,
// since a function may change what it is given.
func (c *Campaign) Sort(ctx context.Context, survivors []Fault, solver bool, steps int) (map[string]Kind, error) {
	kinds := map[string]Kind{}
	var watched []Fault
	for _, f := range survivors {
		if kinds[f.Name] = Constant; f.reaching != "" {
			f.edits = []edit{{file: f.edits[0].file, whole: f.reaching}}
			watched = append(watched, f)
		}
	}
	if len(watched) == 0 {
		return kinds, nil
	}
	files, _ := combine(c.Root, watched, true)
	program, err := c.build(ctx, files, false)
	if err != nil {
		return nil, err
	}
	run := func(group, planted []Fault, steps int) (trace, error) {
		return c.trace(ctx, program, Order{Watched: namesOf(group), Faults: namesOf(planted), Targets: c.targets(solver), Probe: &Steps{To: steps}})
	}
	for _, group := range deal(watched, 0, 1) {
		var traces [3]trace // two clean ones, and one with the whole group planted
		for i := range traces {
			if traces[i], err = run(group, group[:i/2*len(group)], steps); err != nil {
				return nil, err
			}
		}
		for _, f := range group {
			kind, at := kindOf(f.Name, traces)
			if kind == Unnoticed { // another of the group may be why
				alone := traces
				if alone[2], err = run(group, []Fault{f}, min(steps, (at+1)*stepsPerSum*4)); err != nil {
					return nil, err
				}
				kind, _ = kindOf(f.Name, alone)
			}
			kinds[f.Name] = kind
		}
	}
	return kinds, nil
}

func namesOf(faults []Fault) []string { return each.Of(faults, func(f Fault) string { return f.Name }) }

// kindOf also returns the first stretch in which the function differs. Sums that differ anywhere between the clean runs say nothing.
func kindOf(name string, traces [3]trace) (Kind, int) {
	firstDifference := func(a, b trace, part func(callwatch.Sums) uint64) int {
		for i := range min(len(a), len(b)) {
			if part(a[i][name]) != part(b[i][name]) {
				return i
			}
		}
		return -1
	}
	results, effects := func(s callwatch.Sums) uint64 { return s.Results }, func(s callwatch.Sums) uint64 { return s.Effects }
	if !slices.ContainsFunc(traces[2], func(sums map[string]callwatch.Sums) bool { return sums[name].Reached }) {
		return NeverReached, 0
	}
	for _, part := range []func(callwatch.Sums) uint64{results, effects} {
		if at := firstDifference(traces[0], traces[2], part); at >= 0 && firstDifference(traces[0], traces[1], part) < 0 {
			return Unnoticed, at
		}
	}
	if firstDifference(traces[0], traces[1], results) >= 0 {
		return Unsteady, 0
	}
	return NeverDiffers, 0
}

func (c *Campaign) trace(ctx context.Context, program string, order Order) (sums trace, err error) {
	order.Seed, order.Memory = c.Seed, c.scratch
	if order.Out, err = os.MkdirTemp(c.scratch, ""); err != nil {
		return nil, err
	}
	if _, err := execute(ctx, program, order, c.Lender); err != nil {
		return nil, err
	}
	data, err := os.ReadFile(filepath.Join(order.Out, sumsFile))
	if err != nil {
		return nil, err
	}
	return sums, json.Unmarshal(data, &sums)
}
