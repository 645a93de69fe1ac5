package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func newCorpusExport() *cobra.Command {
	var root, into, form string
	var setup difftest.Setup
	var releases int
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "export PATH... --into DIR [--as tests|go|rust|issue]",
		Short: "Write cases as tests that need no Heartwood, or as reports to file",
		Long: `Writes the cases in one of these forms, and lists those that it cannot hold.

  tests   DIR/tests/NAME.json and its files, in the layout of cedar-integration-tests
  go      DIR/reproducers_test.go, which calls only cedar-go
  rust    DIR/reproducers.rs, for the tests folder of a crate that depends on cedar-policy
  issue   DIR/NAME.md for each group of findings, with its test and the releases that are affected

The last three run each case, to learn which answer is wrong. Each such test fails until the bug is mended.`,
		Example: `  heartwood corpus export corpus/cases corpus/peers --into exported
  heartwood corpus export heartwood-out --as go --into my-checkout/reproducers`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if into == "" {
				return errors.New("--into needs a folder")
			}
			cases, err := corpus.ReadAll(root, paths...)
			if err != nil {
				return err
			} else if len(cases) == 0 {
				return fmt.Errorf("there is no case in %s", strings.Join(paths, ", "))
			}
			var outcomes []difftest.Exported
			switch setup.Log = cmd.ErrOrStderr(); form {
			case "tests":
				outcomes, err = difftest.Export(into, cases)
			case "issue":
				outcomes, err = difftest.ExportIssues(cmd.Context(), setup, into, cases, releases)
			default:
				outcomes, err = difftest.ExportTests(cmd.Context(), setup, form, into, cases)
			}
			if err != nil {
				return err
			} else if asJSON {
				return printJSON(cmd.OutOrStdout(), caseList[difftest.Exported]{outcomes})
			}
			left, files := 0, map[string]bool{"": true}
			for _, outcome := range outcomes {
				files[outcome.Test] = true
				if outcome.Test == "" {
					left++
					fmt.Fprint(cmd.OutOrStdout(), escapeControls(fmt.Sprintf("left out: %s: %s\n", outcome.From, outcome.Lost)))
				} else if outcome.Lost != "" {
					fmt.Fprint(cmd.OutOrStdout(), escapeControls(fmt.Sprintf("in part: %s: %s\n", outcome.From, outcome.Lost)))
				}
			}
			written := printable.Count(len(outcomes)-left, "test")
			if form == "issue" {
				written = printable.Count(len(files)-1, "report")
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s written to %s; %d left out\n", written, into, left)
			return nil
		},
	}
	registerRoot(cmd, &root)
	cmd.Flags().StringVar(&into, "into", "", "the `DIR` to write, which is the root of the tests")
	cmd.Flags().StringVar(&form, "as", "tests", "the `FORM`: tests, go, rust or issue")
	cmd.Flags().StringVar(&setup.Implementation, "impl", "", "the `IMPLEMENTATION` that fails the cases (default: the one that each was found in)")
	registerImplTimeout(cmd, &setup)
	cmd.Flags().IntVar(&releases, "releases", -1, "for a report, try the `N` newest releases; -1 is all, or one of the crate")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print what became of each case as one JSON object")
	return cmd
}
