package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newCheckAdapter) }

func newCheckAdapter() *cobra.Command {
	var setup difftest.Setup
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "check-adapter",
		GroupID: groupTesting,
		Short:   "Check an adapter's replies to a few fixed queries of each operation",
		Long: `Puts a few fixed queries for each operation that an adapter offers, checks every reply strictly, and names the key at fault.
The status is 1 if a reply is malformed, and else 5 if one is wrong.`,
		Example: "  heartwood check-adapter --impl 'exec:python3 adapter.py'",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			session, err := openSession(cmd, setup)
			if err != nil {
				return err
			}
			defer session.Close()
			checks, err := session.CheckAdapter(cmd.Context())
			if err != nil {
				return err
			} else if asJSON {
				err = printJSON(cmd.OutOrStdout(), adapterJSON{checks})
			} else {
				err = printAdapterChecks(cmd.OutOrStdout(), checks)
			}
			return cmp.Or(err, adapterStatus(checks))
		},
	}
	registerImpl(cmd, &setup)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

type adapterJSON struct {
	Checks []difftest.AdapterCheck `json:"checks"`
}

func withOutcome(checks []difftest.AdapterCheck, outcome string) []difftest.AdapterCheck {
	return slices.DeleteFunc(slices.Clone(checks), func(c difftest.AdapterCheck) bool { return c.Outcome != outcome })
}

func printAdapterChecks(out io.Writer, checks []difftest.AdapterCheck) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, c := range checks {
		detail := ""
		if c.Outcome == "wrong" || c.Outcome == "malformed" {
			detail = ": " + printable.Line(strings.ReplaceAll(c.Detail, "\n", ", "))
		}
		fmt.Fprintf(table, "%s\t%s\t%s%s\n", c.Operation, c.About, c.Outcome, detail)
	}
	fmt.Fprintf(table, "%d of %d queries passed; %d were not offered\n", len(withOutcome(checks, "passed")), len(checks), len(withOutcome(checks, "not offered")))
	return table.Flush()
}

func adapterStatus(checks []difftest.AdapterCheck) error {
	switch malformed := withOutcome(checks, "malformed"); {
	case len(malformed) > 0:
		why, _, _ := strings.Cut(malformed[0].Detail, "\n")
		return fmt.Errorf("a reply to %s is malformed: %s", malformed[0].Operation, why)
	case len(withOutcome(checks, "wrong")) > 0:
		return exitFinding
	case len(withOutcome(checks, "passed")) == 0:
		return errors.New("the adapter supports none of the queries, so nothing was checked")
	}
	return nil
}
