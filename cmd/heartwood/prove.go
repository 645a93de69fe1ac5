package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/internal/prove"
)

func init() { commands = append(commands, newProve) }

func newProve() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "prove [FILE]",
		GroupID: groupTesting,
		Short:   "Check the proofs, and audit their axioms",
		Long: `Check the model, its oracle and every proof with Lean, and list each theorem with its axioms.
With FILE, check only that file and what it imports. Only what has changed is checked again.

Inside a checkout, this checks the checkout's files. Elsewhere it checks those built into heartwood.

The exit status is 5 on an error, a warning, a sorry, a declared axiom or native evaluation,
and on partial, unsafe, implemented_by or extern in the model.`,
		Example: "  heartwood prove\n  heartwood prove proofs/Theorems.lean\n  heartwood prove --json",
		Args:    cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return []string{"lean"}, cobra.ShellCompDirectiveFilterFileExt
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			check, path := prove.All, "."
			if len(args) == 1 {
				check, path = prove.File, args[0]
			}
			report, err := check(cmd.Context(), path, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			printReport := printProofs
			if asJSON {
				printReport = printProofsAsJSON
			}
			if err := printReport(cmd.OutOrStdout(), report); err != nil {
				return err
			}
			if len(report.Faults) > 0 {
				return exitFinding
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, with the keys theorems and faults")
	return cmd
}

func printProofsAsJSON(w io.Writer, report prove.Report) error {
	return printJSON(w, map[string]any{
		"theorems": append([]prove.Theorem{}, report.Theorems...),
		"faults":   append([]string{}, report.Faults...),
	})
}

func printProofs(w io.Writer, report prove.Report) error {
	fmt.Fprint(w, report.Messages)
	if len(report.Faults) > 0 {
		_, err := fmt.Fprintf(w, "%s\n%s\n", strings.Join(report.Faults, "\n"), paint(w, color.FgRed, "not proved"))
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, theorem := range report.Theorems {
		if i == 0 || theorem.File != report.Theorems[i-1].File {
			fmt.Fprintln(table, theorem.File)
		}
		fmt.Fprintf(table, "  %s\t[%s]\n", theorem.Name, strings.Join(theorem.Axioms, ", "))
	}
	noun := "theorems"
	if len(report.Theorems) == 1 {
		noun = "theorem"
	}
	fmt.Fprintf(table, "%s: %d %s, with no axiom but Lean's own\n", paint(w, color.FgGreen, "proved"), len(report.Theorems), noun)
	return table.Flush()
}
