package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newRunTests) }

type runTestsFlags struct {
	policies policyFlags
	schema   schemaFlags
	tests    string
	asJSON   bool
}

func newRunTests() *cobra.Command {
	var f runTestsFlags
	cmd := &cobra.Command{
		Use:     "run-tests --policies FILE --tests FILE",
		GroupID: groupCedar,
		Short:   "Run a file of tests, each a request, its entities and the answer that it must get",
		Long: `Run a file of tests, in the format of the cedar command: a JSON array of objects with a request, its entities,
the decision, a reason that lists policies which must be among those that determine it, num_errors, and perhaps a name.
With a schema, the policies must validate and each test must conform. "heartwood symcc tests" writes such a file.

The exit status is 1 if a test fails or cannot be read.`,
		Example: "  heartwood run-tests -p policies.cedar -s app.cedarschema --tests tests.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.schema.register(cmd)
	cmd.Flags().StringVar(&f.tests, "tests", "", "the tests `FILE`")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the results as one JSON object")
	return cmd
}

// testResult is how one test went.
type testResult struct {
	Name    string `json:"name"`
	Line    int    `json:"line"`
	Result  string `json:"result"` // ok, fail, or error if it cannot be read
	Message string `json:"message,omitempty"`
}

func (f *runTestsFlags) run(cmd *cobra.Command) error {
	if f.tests == "" {
		return errors.New("run-tests needs --tests")
	}
	set, s, err := f.load(cmd)
	if err != nil {
		return err
	}
	file, err := readFile(cmd, f.tests)
	if err != nil {
		return err
	}
	results, failed := []testResult{}, 0
	err = file.EachJSON("a file of tests", func(j *source.JSON) error {
		result := runTest(file, j, set, s)
		results = append(results, result)
		if result.Result != "ok" {
			failed++
		}
		return nil
	})
	if err != nil {
		return err
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), map[string]any{"tests": results, "passed": len(results) - failed, "failed": failed})
	} else {
		printTestResults(cmd, file, results, failed)
	}
	if err == nil && failed > 0 {
		return exitStatus(1)
	}
	return err
}

func (f *runTestsFlags) load(cmd *cobra.Command) (*engine.PolicySet, *schema.Schema, error) {
	policies, err := f.policies.load(cmd)
	if err != nil {
		return nil, nil, err
	}
	s, err := f.schema.load(cmd)
	if err == nil && s != nil {
		err = engine.Validate(s, policies).Err()
	}
	if err != nil {
		return nil, nil, err
	}
	set, err := engine.NewPolicySet(policies)
	return set, s, err
}

func runTest(file *source.File, j *source.JSON, set *engine.PolicySet, s *schema.Schema) testResult {
	result := testResult{Name: "(unnamed)", Result: "ok"}
	result.Line, _ = file.Position(j.Span.Start)
	if name := j.Get("name"); name != nil && name.Kind == source.JSONString {
		result.Name = name.Text
	}
	test, err := readPolicyTest(file, j, s)
	if err != nil {
		result.Result, result.Message = "error", err.Error()
		return result
	}
	if faults := test.faults(set.Authorize(test.entities, test.request)); len(faults) > 0 {
		result.Result, result.Message = "fail", strings.Join(faults, "; ")
	}
	return result
}

// faults says how a response differs from what the test expects.
func (t policyTest) faults(response engine.Response) []string {
	var faults []string
	by := "no policy"
	if len(response.Determining) > 0 {
		by = quotedIDs(response.Determining)
	}
	missing := slices.DeleteFunc(slices.Clone(t.reason), func(id string) bool { return slices.Contains(response.Determining, id) })
	switch {
	case response.Decision != t.decision:
		faults = append(faults, fmt.Sprintf("expected %s, got %s, by %s", t.decision, response.Decision, by))
	case len(missing) > 0:
		faults = append(faults, fmt.Sprintf("missing reason(s): %s; it is decided by %s", quotedIDs(missing), by))
	}
	if len(response.Errors) != t.errors {
		fault := "expected " + printable.Count(t.errors, "error") + ", got " + strconv.Itoa(len(response.Errors))
		for _, failure := range response.Errors {
			fault += "\n" + failure.Err.Error()
		}
		faults = append(faults, fault)
	}
	return faults
}

func printTestResults(cmd *cobra.Command, file *source.File, results []testResult, failed int) {
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "running %d test(s)\n", len(results))
	for _, result := range results {
		verdict, message := paint(out, color.FgGreen, result.Result), result.Message
		if result.Result == "fail" {
			message = fmt.Sprintf("%s:%d: %s", file.Name, result.Line, message)
		}
		if result.Result != "ok" {
			verdict = paint(out, color.FgRed, result.Result) + ":\n    " + strings.ReplaceAll(printable.String(message), "\n", "\n    ")
		}
		fmt.Fprintf(out, "  test %s ... %s\n", oneLine(result.Name), verdict)
	}
	fmt.Fprintf(out, "results: %d passed, %d failed\n", len(results)-failed, failed)
}
