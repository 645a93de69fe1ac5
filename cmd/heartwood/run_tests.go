package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/testfile"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newRunTests) }

type runTestsFlags struct {
	policies policyFlags
	schema   schemaFlags
	tests    pathsFlag
	asJSON   bool
}

func newRunTests() *cobra.Command {
	var f runTestsFlags
	cmd := &cobra.Command{
		Use:     "run-tests --policies PATH --tests PATH",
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
	cmd.Flags().Var(&f.tests, "tests", "the `PATH` of a file or folder of tests; may be repeated")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the results as one JSON object")
	return cmd
}

type testsJSON struct {
	Failed int               `json:"failed"`
	Passed int               `json:"passed"`
	Tests  []testfile.Result `json:"tests"`
}

func (f *runTestsFlags) run(cmd *cobra.Command) error {
	if !f.tests.given() {
		return errors.New("run-tests needs --tests")
	}
	set, s, err := f.load(cmd)
	if err != nil {
		return err
	}
	all := testsJSON{Tests: []testfile.Result{}}
	for _, path := range f.tests {
		results, err := runTestsAt(cmd, path, set, s)
		if err != nil {
			return err
		}
		all.Tests = append(all.Tests, results...)
	}
	for _, result := range all.Tests {
		if result.Verdict == testfile.Passed {
			all.Passed++
		} else {
			all.Failed++
		}
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), all)
	} else {
		all.print(cmd.OutOrStdout())
	}
	if err == nil && all.Failed > 0 {
		return exitStatus(1)
	}
	return err
}

// runTestsAt runs a file of tests, or each in a folder.
func runTestsAt(cmd *cobra.Command, given string, set *engine.PolicySet, s *schema.Schema) (all []testfile.Result, err error) {
	paths, inFolder, err := filesAt(given, ".json")
	if err != nil {
		return nil, err
	}
	found := false
	for _, path := range paths {
		file, err := readFile(cmd, path)
		if err != nil {
			return nil, err
		}
		if inFolder && testfile.IsOtherJSON(file) {
			warn(cmd, &source.Error{Message: file.Name + " does not hold tests, so it is passed over"})
			continue
		}
		results, err := testfile.Run(file, set, s)
		if err != nil {
			return nil, err
		}
		if len(results) == 0 {
			warn(cmd, file.Errorf(source.Span{}, "the file has no tests"))
		}
		all, found = append(all, results...), true
	}
	if !found {
		return nil, fmt.Errorf("the folder %s has no file of tests", given)
	}
	return all, nil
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

func (all testsJSON) print(out io.Writer) {
	fmt.Fprintf(out, "running %d test(s)\n", len(all.Tests))
	for _, result := range all.Tests {
		verdict, message := paint(out, color.FgGreen, string(result.Verdict)), result.Message
		if result.Verdict == testfile.Failed {
			message = fmt.Sprintf("%s:%d: %s", result.File, result.Line, message)
		}
		if result.Verdict != testfile.Passed {
			verdict = paint(out, color.FgRed, string(result.Verdict)) + ":\n    " + strings.ReplaceAll(message, "\n", "\n    ")
		}
		fmt.Fprintf(out, "  test %s ... %s\n", printable.Line(result.Name), verdict)
	}
	fmt.Fprintf(out, "results: %d passed, %d failed\n", all.Passed, all.Failed)
}
