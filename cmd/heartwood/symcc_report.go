package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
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
	if f.json {
		if err := printJSON(cmd.OutOrStdout(), map[string]any{"check": check, "result": result, "error": err.Error()}); err != nil {
			return err
		}
	}
	return status
}

func analysisJSON(check string, holds bool, stats symcc.Stats) map[string]any {
	result := "fails"
	if holds {
		result = "holds"
	}
	return map[string]any{
		"check": check, "result": result, "environments": stats.Environments,
		"folded": stats.Folded, "repeated": stats.Repeated, "solved": stats.Solved, "solverSeconds": stats.SolverTime.Seconds(),
	}
}

func inEnvironments(stats symcc.Stats) string {
	if stats.Environments == 1 {
		return "in 1 request environment"
	}
	return fmt.Sprintf("in %d request environments", stats.Environments)
}

func (f *symccFlags) reportCheck(cmd *cobra.Command, property symcc.Property, result symcc.Result) error {
	out, found := cmd.OutOrStdout(), result.Counterexample
	object := analysisJSON(string(property), result.Holds, result.Stats)
	var status error
	if !result.Holds {
		status = exitFinding
		request, entities := cedarjson.PrintRequest(found.Request), cedarjson.PrintEntities(found.Entities)
		if err := f.writeCounterexample(request, entities); err != nil {
			return err
		}
		object["counterexample"] = map[string]any{
			"request": json.RawMessage(request), "entities": json.RawMessage(entities), "responses": f.responses(property, found),
		}
	}
	switch {
	case f.json:
		if err := printJSON(out, object); err != nil {
			return err
		}
	case result.Holds:
		fmt.Fprintf(out, "%s %s: %s, %s\n", property, paint(out, color.FgGreen, "holds"), claims[property], inEnvironments(result.Stats))
	default:
		fmt.Fprintf(out, "%s %s. A counterexample, confirmed by the engine:\n\n", property, paint(out, color.FgRed, "fails"))
		printCounterexample(out, found)
		for _, response := range f.responses(property, found) {
			fmt.Fprintln(out, response)
		}
	}
	return status
}

func (f *symccFlags) writeCounterexample(request, entities string) error {
	if f.out == "" {
		return nil
	}
	if err := os.MkdirAll(f.out, 0o755); err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(f.out, "request.json"), []byte(request), 0o644),
		os.WriteFile(filepath.Join(f.out, "entities.json"), []byte(entities), 0o644),
	)
}

func printCounterexample(out io.Writer, found *symcc.Counterexample) {
	request := found.Request
	fmt.Fprintf(out, "principal  %s\naction     %s\nresource   %s\ncontext    %s\n\nentities\n",
		request.Principal, request.Action, request.Resource, syntax.PrintExpr(request.Context))
	for _, entity := range found.Entities {
		line := "  " + entity.UID.String()
		if len(entity.Parents) > 0 {
			parents := ast.New(ast.OpSet)
			for _, parent := range entity.Parents {
				parents.Args = append(parents.Args, ast.Literal(value.Entity(parent)))
			}
			line += " in " + syntax.PrintExpr(parents)
		}
		if len(entity.Attrs.Args) > 0 {
			line += " " + syntax.PrintExpr(entity.Attrs)
		}
		if entity.Tags != nil {
			line += " tags " + syntax.PrintExpr(entity.Tags)
		}
		fmt.Fprintln(out, line)
	}
	fmt.Fprintln(out)
}

// subjectResponse is what the engine made of a counterexample, with one policy or set.
type subjectResponse struct {
	Subject     string   `json:"subject"`
	Outcome     string   `json:"outcome"`
	Determining []string `json:"determining,omitempty"`
	Errors      []string `json:"errors,omitempty"`
}

func (r subjectResponse) String() string {
	text := r.Subject + ": " + r.Outcome
	if len(r.Determining) > 0 {
		text += ", by " + quotedIDs(r.Determining)
	}
	return strings.Join(append([]string{text}, r.Errors...), "\n")
}

func quotedIDs(ids []string) string {
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = fmt.Sprintf("%#q", id)
	}
	return strings.Join(quoted, ", ")
}

func (f *symccFlags) responses(property symcc.Property, found *symcc.Counterexample) []subjectResponse {
	subjects := []string{"the policies"}
	ofPolicies := found.PolicyID != "" || strings.HasPrefix(string(property), "matches-")
	if property.Compares() {
		subjects = []string{f.pair[0].path, f.pair[1].path}
		if at := slices.Index(subjects, stdinPath); at >= 0 {
			subjects[at] = stdinName
		}
	} else if ofPolicies {
		subjects = []string{fmt.Sprintf("policy %#q", found.PolicyID)}
	}
	var described []subjectResponse
	for i, response := range found.Responses {
		r := subjectResponse{Subject: subjects[i], Outcome: strings.ToUpper(response.Decision.String()), Determining: response.Determining}
		if ofPolicies {
			r.Outcome, r.Determining = policyOutcome(response), nil
		}
		for _, failure := range response.Errors {
			r.Errors = append(r.Errors, failure.Err.Error())
		}
		described = append(described, r)
	}
	return described
}

func policyOutcome(response engine.Response) string {
	switch {
	case len(response.Errors) > 0:
		return "fails"
	case len(response.Determining) > 0:
		return "matches"
	default:
		return "does not match"
	}
}

func (f *symccFlags) reportLint(cmd *cobra.Command, findings []symcc.Finding, stats symcc.Stats) error {
	out := cmd.OutOrStdout()
	listed := []map[string]any{}
	for _, finding := range findings {
		by := []string{}
		for _, policy := range finding.By {
			by = append(by, policy.ID)
		}
		listed = append(listed, map[string]any{"policy": finding.Policy.ID, "flaw": finding.Flaw, "by": by})
		what := map[symcc.Flaw]string{
			symcc.NeverApplies: "never applies", symcc.Overridden: "is wholly overridden by ", symcc.Redundant: "is made redundant by ",
		}[finding.Flaw]
		warning := finding.Policy.File.Errorf(finding.Policy.Span, "policy `%s` %s%s", finding.Policy.ID, what, quotedIDs(by))
		if warning.Warning = true; !f.json {
			fmt.Fprintln(out, warning)
		}
	}
	if f.json {
		object := analysisJSON(lintCheck, len(findings) == 0, stats)
		object["findings"] = listed
		if err := printJSON(out, object); err != nil {
			return err
		}
	} else if len(findings) == 0 {
		fmt.Fprintf(out, "lint finds nothing, %s\n", inEnvironments(stats))
	}
	if len(findings) > 0 {
		return exitFinding
	}
	return nil
}
