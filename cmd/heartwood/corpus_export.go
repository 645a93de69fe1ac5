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
	var root, into string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "export PATH... --into DIR",
		Short: "Write cases in the layout that Cedar's own runner reads",
		Long: `Writes each case as DIR/tests/NAME.json, with a schema, shouldValidate, and paths from DIR, as in
cedar-integration-tests. It lists the cases that this format cannot hold, and what a test does not show of its case.`,
		Example: "  heartwood corpus export corpus/cases corpus/peers --into exported",
		Args:    cobra.MinimumNArgs(1),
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
			outcomes, err := difftest.Export(into, cases)
			if err != nil {
				return err
			} else if asJSON {
				return printJSON(cmd.OutOrStdout(), caseList[difftest.Exported]{outcomes})
			}
			left := 0
			for _, outcome := range outcomes {
				if outcome.Test == "" {
					left++
					fmt.Fprint(cmd.OutOrStdout(), escapeControls(fmt.Sprintf("left out: %s: %s\n", outcome.From, outcome.Lost)))
				} else if outcome.Lost != "" {
					fmt.Fprint(cmd.OutOrStdout(), escapeControls(fmt.Sprintf("in part: %s: %s\n", outcome.From, outcome.Lost)))
				}
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s written to %s; %d left out\n", printable.Count(len(outcomes)-left, "test"), into, left)
			return nil
		},
	}
	registerRoot(cmd, &root)
	cmd.Flags().StringVar(&into, "into", "", "the `DIR` to write, which is the root of the tests")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print what became of each case as one JSON object")
	return cmd
}
