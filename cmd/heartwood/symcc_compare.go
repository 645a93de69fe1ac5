package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/symcc"
)

// failOnFlag says which differences make the status 5.
type failOnFlag string

const failOnAny failOnFlag = "any"

func (f *failOnFlag) String() string { return string(*f) }
func (f *failOnFlag) Type() string   { return "any|wider|narrower" }

func (f *failOnFlag) Set(text string) error {
	if !slices.Contains([]string{"any", "wider", "narrower"}, text) {
		return errors.New("it must be any, wider or narrower")
	}
	*f = failOnFlag(text)
	return nil
}

// shiftDirection is one of the two ways in which decisions can change.
type shiftDirection struct {
	name  symcc.Verdict
	words string
	shift *symcc.Shift
}

// shifts returns the directions in which something was found.
func shifts(d symcc.Difference) []shiftDirection {
	both := []shiftDirection{{symcc.Wider, "Newly allowed", d.Wider}, {symcc.Narrower, "Newly denied", d.Narrower}}
	return slices.DeleteFunc(both, func(direction shiftDirection) bool { return direction.shift == nil })
}

func (f *symccFlags) reportComparison(cmd *cobra.Command, q symcc.Question, comparison symcc.Comparison) error {
	defer f.printStats(cmd, comparison.Stats)
	var status error
	result := "holds"
	for _, d := range comparison.Environments {
		if slices.ContainsFunc(shifts(d), func(s shiftDirection) bool { return f.failOn == failOnAny || f.failOn == failOnFlag(s.name) }) {
			status, result = exitFinding, "fails"
			break
		}
		if d.Verdict == symcc.Unknown {
			status, result = exitNoAnswer, "unknown"
		}
	}
	subjects := []subject{{f.pair[0].name(), activePolicies(q.Policies), false}, {f.pair[1].name(), activePolicies(q.Other), false}}
	var err error
	if f.json {
		err = printJSON(cmd.OutOrStdout(), f.comparisonJSON(result, vacuity(compareCheck, q), comparison, subjects))
	} else {
		_, err = fmt.Fprint(cmd.OutOrStdout(), f.tell(comparison, vacuity(compareCheck, q), subjects))
	}
	if err != nil {
		return err
	}
	return status
}

func (f *symccFlags) comparisonJSON(result, note string, comparison symcc.Comparison, subjects []subject) map[string]any {
	all, added, removed := []map[string]any{}, []map[string]any{}, []map[string]any{}
	for _, d := range comparison.Environments {
		object := map[string]any{"principal": d.Principal, "action": d.Action.String(), "resource": d.Resource, "result": d.Verdict}
		if d.Added {
			added = append(added, maps.Clone(object))
		}
		if d.Removed {
			removed = append(removed, maps.Clone(object))
		}
		if d.Reason != nil {
			object["reason"] = d.Reason.Error()
		}
		for _, direction := range shifts(d) {
			object[string(direction.name)] = f.shiftJSON(direction.shift, subjects)
		}
		all = append(all, object)
	}
	object := f.analysisJSON(compareCheck, result, comparison.Rechecked, comparison.Stats)
	object["environments"], object["added"], object["removed"] = all, added, removed
	if note != "" {
		object["note"] = note
	}
	return object
}

func (f *symccFlags) shiftJSON(shift *symcc.Shift, subjects []subject) map[string]any {
	var causes []map[string]policyPlace
	for _, cause := range shift.Causes {
		versions := map[string]policyPlace{}
		if cause.Before != nil {
			versions["before"] = placeOf(cause.Before)
		}
		if cause.After != nil {
			versions["after"] = placeOf(cause.After)
		}
		causes = append(causes, versions)
	}
	object := map[string]any{"causes": causes}
	if f.showsExamples() {
		object["example"] = showExample(shift.Example, subjects).json()
	}
	return object
}
