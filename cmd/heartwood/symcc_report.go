package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// explain gives the errors that have an exit status of their own.
func (f *symccFlags) explain(cmd *cobra.Command, check string, err error) error {
	var status exitStatus
	var result, advice string
	switch {
	case errors.Is(err, symcc.ErrInvalid):
		status, result = exitInvalid, "invalid"
	case errors.Is(err, symcc.ErrNoAnswer):
		status, result, advice = exitNoAnswer, "unknown", "\nthe check is undecided; raise --timeout, or narrow it with --action"
	case err != nil && cmd.Context().Err() != nil:
		return errors.New("the check was interrupted")
	default:
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%v%s\n", err, advice)
	if f.json && check != testsCheck {
		if err := printJSON(cmd.OutOrStdout(), map[string]any{"check": check, "result": result, "error": err.Error(), "rechecked": false}); err != nil {
			return err
		}
	}
	return status
}

func (f *symccFlags) analysisJSON(check, result string, rechecked bool, stats symcc.Stats) map[string]any {
	return map[string]any{
		"check": check, "result": result, "rechecked": rechecked, "absentEntities": f.absentEntities, "environments": stats.Environments,
		"folded": stats.Folded, "repeated": stats.Repeated, "solved": stats.Solved, "solverSeconds": stats.SolverTime.Seconds(),
	}
}

// coverage says what an answer ranges over, and who has confirmed it.
func (f *symccFlags) coverage(stats symcc.Stats, rechecked bool) string {
	text := "in " + printable.Count(stats.Environments, "request environment")
	if f.absentEntities {
		text += ", whichever entities the store lacks"
	} else {
		text += ", assuming that no entity is missing from the store (see --absent-entities)"
	}
	if rechecked {
		text += "; rechecked by the proved compiler"
	}
	return text
}

func (f *symccFlags) printStats(cmd *cobra.Command, stats symcc.Stats) {
	if f.verbose {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s; queries: %d folded, %d repeated, %d solved in %v\n",
			printable.Count(stats.Environments, "request environment"), stats.Folded, stats.Repeated, stats.Solved, stats.SolverTime.Round(time.Millisecond))
	}
}

// subjects returns what the responses of a counterexample are from.
func (f *symccFlags) subjects(check string, q symcc.Question, found *symcc.Counterexample) []subject {
	policies := activePolicies(q.Policies)
	switch {
	case found.PolicyID != "" || isOfEachPolicy(check):
		return []subject{{fmt.Sprintf("policy %#q", found.PolicyID), withIDs(policies, found.PolicyID), true}}
	case !takesTwo(check):
		return []subject{{"the policies", policies, false}}
	}
	ofPolicies := strings.HasPrefix(check, "matches-")
	return []subject{{f.pair[0].name(), policies, ofPolicies}, {f.pair[1].name(), activePolicies(q.Other), ofPolicies}}
}

func isOfEachPolicy(check string) bool {
	return slices.Contains([]symcc.Property{symcc.NeverErrors, symcc.AlwaysMatches, symcc.NeverMatches}, symcc.Property(check))
}

// vacuity says so if a check holds only because a set allows nothing.
func vacuity(check string, q symcc.Question) string {
	lacks := func(set ast.PolicySet) bool {
		return !slices.ContainsFunc(activePolicies(set), func(policy *ast.Policy) bool { return policy.Effect == ast.Permit })
	}
	property := symcc.Property(check)
	switch ofTwoSets := takesTwo(check) && !strings.HasPrefix(check, "matches-"); {
	case ofTwoSets && lacks(q.Policies) && lacks(q.Other):
		return "neither set has a permit, so both deny every request, whatever their forbids say"
	case (property == symcc.Implies || property == symcc.Disjoint) && lacks(q.Policies):
		return "the first set has no permit, so it denies every request"
	case property == symcc.Disjoint && lacks(q.Other):
		return "the second set has no permit, so it denies every request"
	case property == symcc.AlwaysDenies && lacks(q.Policies):
		return "the set has no permit"
	}
	return ""
}

func (f *symccFlags) reportCheck(cmd *cobra.Command, check string, q symcc.Question, result symcc.Result) error {
	defer f.printStats(cmd, result.Stats)
	if !result.Holds {
		return f.reportFailure(cmd, check, q, result)
	}
	out, note := cmd.OutOrStdout(), vacuity(check, q)
	if f.json {
		object := f.analysisJSON(check, "holds", result.Rechecked, result.Stats)
		if note != "" {
			object["note"] = note
		}
		return printJSON(out, object)
	}
	fmt.Fprintf(out, "%s %s: %s, %s\n", check, paint(out, color.FgGreen, "holds"), claims[check], f.coverage(result.Stats, result.Rechecked))
	if note != "" {
		fmt.Fprintln(out, "note:", note)
	}
	return nil
}

func (f *symccFlags) reportFailure(cmd *cobra.Command, check string, q symcc.Question, result symcc.Result) error {
	if f.out != "" {
		if err := writeExample(f.out, result.Counterexample.Input); err != nil {
			return err
		}
	}
	var examples []shownExample
	var failing []policyPlace
	for _, found := range append([]*symcc.Counterexample{result.Counterexample}, result.Counterexample.Others...) {
		shown := showExample(found, f.subjects(check, q, found))
		examples = append(examples, shown)
		if isOfEachPolicy(check) {
			failing = append(failing, shown.responses[0].Places...)
		}
	}
	if !f.showsExamples() {
		examples = nil
	}
	if !f.json {
		printFailure(cmd.OutOrStdout(), check, failing, examples, result.Undecided)
		return exitFinding
	}
	object := f.analysisJSON(check, "fails", false, result.Stats)
	var listed []map[string]any
	for _, example := range examples {
		listed = append(listed, example.json())
		object["counterexample"], object["counterexamples"] = listed[0], listed
	}
	if len(failing) > 0 {
		object["failing"] = failing
	}
	if result.Undecided != nil {
		object["error"] = result.Undecided.Error()
	}
	if err := printJSON(cmd.OutOrStdout(), object); err != nil {
		return err
	}
	return exitFinding
}

func printFailure(out io.Writer, check string, failing []policyPlace, examples []shownExample, undecided error) {
	fmt.Fprintf(out, "%s %s", check, paint(out, color.FgRed, "fails"))
	if len(failing) > 0 {
		fmt.Fprint(out, " for ", joinPlaces(failing))
	}
	fmt.Fprintln(out, [...]string{".", ". A counterexample, confirmed by the engine:", ". A counterexample for each, confirmed by the engine:"}[min(len(examples), 2)])
	for _, example := range examples {
		fmt.Fprint(out, "\n", example)
	}
	if undecided != nil {
		fmt.Fprintf(out, "\nundecided:\n%s\n", printable.String(undecided.Error()))
	}
}
