package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// reportSuite prints the tests as a file for run-tests, and on standard error what they leave out.
func (f *symccFlags) reportSuite(cmd *cobra.Command, suite symcc.Suite) error {
	texts := make([]string, len(suite.Tests))
	uses := map[string]int{}
	for i, test := range suite.Tests {
		at := placeOf(test.Policy)
		name := fmt.Sprintf("%s (%s:%d): %s", at.Policy, filepath.Base(at.File), at.Line, test.Pins)
		uses[name]++
		if uses[name] > 1 { // a policy may have one condition in several places
			name += fmt.Sprintf(" (%d)", uses[name])
		}
		texts[i] = "\n" + printTest(name, test)
	}
	if err := printJSONText(cmd.OutOrStdout(), "["+strings.Join(texts, ",")+"\n]\n"); err != nil {
		return err
	}
	var status error
	for _, gap := range suite.Gaps {
		what := "no request shows that " + gap.Pins
		if gap.Err != nil {
			status, what = exitNoAnswer, fmt.Sprintf("undecided (%s): %v", gap.Pins, gap.Err)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), printable.String(fmt.Sprintf("policy %s: %s", policyName(gap.Policy), what)))
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s, and %d not reached\n", printable.Count(len(suite.Tests), "test"), len(suite.Gaps))
	f.printStats(cmd, suite.Stats)
	return status
}

// printTest gives each entity a line, so that a change to the file is easy to review.
func printTest(name string, test symcc.Test) string {
	entities := strings.ReplaceAll(strings.TrimSpace(cedarjson.PrintEntities(test.Entities)), "\n", "\n    ")
	return fmt.Sprintf(`  {
    "name": %s,
    "request": %s,
    "entities": %s,
    "decision": %s,
    "reason": %s,
    "num_errors": %d
  }`, jsonText(name), strings.TrimSpace(cedarjson.PrintRequest(test.Request)), entities,
		jsonText(test.Response.Decision.String()), jsonText(append([]string{}, test.Response.Determining...)), len(test.Response.Errors))
}

func jsonText[T string | []string](v T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(v) // strings always encode
	return strings.TrimSpace(text.String())
}
