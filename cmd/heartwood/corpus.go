package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newCorpus) }

// defaultCorpus holds the cases that `make test` replays.
const defaultCorpus = "corpus/cases"

func newCorpus() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "corpus",
		GroupID: groupTesting,
		Short:   "List, show, merge and export stored cases",
		Example: "  heartwood corpus list heartwood-out\n  heartwood corpus merge heartwood-out --into corpus/cases",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("choose list, show, merge or export; see `heartwood corpus --help`")
		},
	}
	cmd.AddCommand(newCorpusList(), newCorpusShow(), newCorpusMerge(), newCorpusExport())
	return cmd
}

// caseList is the JSON of `corpus list` and `corpus export`.
type caseList[Row any] struct {
	Cases []Row `json:"cases"`
}

type listedCase struct {
	Path           string `json:"path"`
	Implementation string `json:"implementation,omitzero"`
	Target         string `json:"target,omitzero"`
	Signature      string `json:"signature,omitzero"`
	Title          string `json:"title,omitzero"`
	Cause          string `json:"cause,omitzero"`
	Policies       int    `json:"policies"` // and bare expressions
	Entities       int    `json:"entities"`
	Requests       int    `json:"requests"`
}

func listed(c *corpus.Case) listedCase {
	row := listedCase{Path: c.Name(), Policies: len(c.Test.Policies.Policies), Entities: len(c.Test.Entities), Requests: len(c.Test.Requests)}
	if f := c.Finding; f != nil {
		row.Implementation, row.Target, row.Cause = f.Implementation, f.Target, f.Cause
		row.Signature, row.Title = f.Signature, titleOf(f)
		in := f.Input // which its test may not be able to hold
		row.Policies, row.Entities, row.Requests = len(in.Policies.Policies)+len(in.Other.Policies)+len(in.Exprs), len(in.Entities), len(in.Requests)
	}
	return row
}

func newCorpusList() *cobra.Command {
	var root string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list [PATH...]",
		Short:   "List the stored cases in folders (default: " + defaultCorpus + ")",
		Example: "  heartwood corpus list heartwood-out",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				paths = []string{defaultCorpus}
			}
			cases, err := corpus.ReadAll(root, paths...)
			if err != nil {
				return err
			}
			rows := make([]listedCase, len(cases))
			for i, c := range cases {
				rows[i] = listed(c)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), caseList[listedCase]{rows})
			}
			return printCases(cmd.OutOrStdout(), rows)
		},
	}
	registerRoot(cmd, &root)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as one JSON object")
	return cmd
}

func printCases(out io.Writer, rows []listedCase) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if len(rows) > 0 {
		fmt.Fprintln(table, "case\tpolicies\tentities\trequests\tfinding")
	}
	for _, row := range rows {
		finding := "none: a plain test"
		if row.Cause != "" {
			finding = row.Implementation + ": " + row.Title
		}
		fmt.Fprint(table, escapeControls(fmt.Sprintf("%s\t%d\t%d\t%d\t%s\n", row.Path, row.Policies, row.Entities, row.Requests, finding)))
	}
	fmt.Fprintln(table, printable.Count(len(rows), "case"))
	return table.Flush()
}

func newCorpusShow() *cobra.Command {
	var root string
	cmd := &cobra.Command{
		Use:     "show CASE...",
		Short:   "Print stored cases as Cedar text, with the answers that they record",
		Example: "  heartwood corpus show heartwood-out/cases/evaluate-2dae0d4703",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			cases, err := corpus.ReadAll(root, paths...)
			if err == nil && len(cases) == 0 {
				return fmt.Errorf("there is no case in %s", strings.Join(paths, ", "))
			}
			out := cmd.OutOrStdout()
			for i, c := range cases {
				if i > 0 {
					fmt.Fprintln(out)
				}
				noteEdit(cmd, c)
				if f := c.Finding; f != nil {
					fmt.Fprint(out, escapeControls(fmt.Sprintf("%s: %s: %s\n", c.Name(), printable.Line(f.Version), titleOf(f))))
					printFinding(out, c)
				} else {
					fmt.Fprint(out, escapeControls(c.Name()+"\n"+difftest.DescribeStored(c)))
				}
			}
			return err
		},
	}
	registerRoot(cmd, &root)
	return cmd
}

func newCorpusMerge() *cobra.Command {
	var root, into string
	var perCause int
	cmd := &cobra.Command{
		Use:   "merge PATH...",
		Short: "Copy cases into a corpus, leaving out what it already has",
		Long: `Copies the cases in each PATH into a corpus, the smallest first. It leaves out duplicates, and findings whose signature
the corpus already has. It never removes a case.`,
		Example: "  heartwood corpus merge shard-1 shard-2 --into corpus/cases",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if perCause < 0 {
				return errors.New("--per-cause cannot be negative")
			}
			cases, err := corpus.ReadAll(root, paths...)
			if err != nil {
				return err
			}
			outcomes, err := corpus.Merge(into, cases, perCause)
			counts := map[corpus.MergeOutcome]int{}
			for _, merged := range outcomes {
				counts[merged.Outcome]++
				fmt.Fprint(cmd.OutOrStdout(), escapeControls(fmt.Sprintf("%s: %s (%s)\n", merged.Outcome, merged.From, merged.To)))
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%d added to %s; left out: %s, and %d with a signature that it has\n",
				counts[corpus.Added], into, printable.Count(counts[corpus.Duplicate], "duplicate"), counts[corpus.SameCause])
			return err
		},
	}
	registerRoot(cmd, &root)
	cmd.Flags().StringVar(&into, "into", defaultCorpus, "the corpus's `DIR`")
	cmd.Flags().IntVar(&perCause, "per-cause", 1, "keep at most `N` cases of one signature; 0 is no limit")
	return cmd
}
