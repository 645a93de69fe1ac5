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

With a native Lean, leanchecker then replays every declaration. Lean from npm has no leanchecker,
and skips the proofs that are marked as needing native Lean. They are listed as not checked.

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
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, with the keys theorems, faults, replayed and unchecked")
	return cmd
}

type proofsJSON struct {
	Faults    []string        `json:"faults"`
	Replayed  bool            `json:"replayed"`
	Theorems  []prove.Theorem `json:"theorems"`
	Unchecked prove.Unchecked `json:"unchecked"`
}

func printProofsAsJSON(w io.Writer, report prove.Report) error {
	return printJSON(w, proofsJSON{
		Theorems: append([]prove.Theorem{}, report.Theorems...),
		Faults:   append([]string{}, report.Faults...),
		Replayed: report.Replayed,
		Unchecked: prove.Unchecked{
			Modules:  append([]string{}, report.Unchecked.Modules...),
			Theorems: append([]prove.Claim{}, report.Unchecked.Theorems...),
		},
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
	replayed := ""
	if report.Replayed {
		replayed = ", replayed by leanchecker"
	}
	fmt.Fprintf(table, "%s: %s, with no axiom but Lean's own%s\n", paint(w, color.FgGreen, "proved"), theoremCount(len(report.Theorems)), replayed)
	if err := table.Flush(); err != nil {
		return err
	}
	printUnchecked(w, report.Unchecked)
	return nil
}

func printUnchecked(w io.Writer, unchecked prove.Unchecked) {
	if len(unchecked.Modules) == 0 && len(unchecked.Theorems) == 0 {
		return
	}
	for _, module := range unchecked.Modules {
		fmt.Fprintf(w, "  skipped module %s\n", module)
	}
	for _, claim := range unchecked.Theorems {
		fmt.Fprintf(w, "  skipped theorem %s (%s:%d)\n", claim.Name, claim.File, claim.Line)
	}
	fmt.Fprintf(w, "%s: %s, for want of a native Lean\n", paint(w, color.FgYellow, "not checked"), theoremCount(len(unchecked.Theorems)))
}

func theoremCount(n int) string {
	if n == 1 {
		return "1 theorem"
	}
	return fmt.Sprintf("%d theorems", n)
}
