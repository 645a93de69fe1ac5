package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/report"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newReport) }

type reportFlags struct {
	out, summary, known string
	history             string
	setup               difftest.Setup
	check               bool
}

func newReport() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:     "report DIR...",
		GroupID: groupTesting,
		Short:   "Merge the folders of runs into one HTML page",
		Long: `Merges the results and cases that diff --out has left in each DIR, at any depth, into one self-contained page.
With --check it is a gate for CI: it exits 5 on a new finding, and else 1 if a shard is missing or incomplete,
or if a DIR has no run in it.`,
		Example: `  heartwood report heartwood-out
  heartwood report shard-1 shard-2 --check --summary "$GITHUB_STEP_SUMMARY"`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.out, "out", "o", "report.html", "write the page to this `FILE`; - is standard output")
	flags.StringVar(&f.summary, "summary", "", "also append a summary in Markdown to this `FILE`")
	flags.StringVar(&f.known, "known", "", "a `FILE` of known signatures, in place of what the runs were told")
	flags.StringVar(&f.history, "history", "", "remember the findings in this `FILE`, and say which are new tonight, mended or back again")
	flags.StringVar(&f.setup.Implementation, "impl", "",
		"with --history: the `IMPLEMENTATION` on which earlier cases are replayed (default: the one that the runs name)")
	registerImplTimeout(cmd, &f.setup)
	flags.BoolVar(&f.check, "check", false, "fail on a new finding, a missing or incomplete shard, or a DIR with no run")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, dirs []string) error {
	if f.history == "" && cmd.Flags().Changed("history") || f.history == "" && f.setup.Implementation != "" {
		return errors.New("--history needs a file, and --impl needs --history")
	}
	var known *difftest.Known
	if f.known != "" {
		list, err := readKnown(cmd, f.known)
		if err != nil {
			return err
		}
		known = &list
	}
	r := report.Load(dirs, known)
	problems := errors.New(escapeControls(strings.Join(r.Problems, "\n")))
	if r.Empty() && !f.check { // a gate still writes, so that the job's page says why it failed
		return problems
	}
	var historyErr error
	if f.history != "" && !r.Empty() {
		f.setup.Log = cmd.ErrOrStderr()
		historyErr = r.Remember(cmd.Context(), f.history, f.setup)
	}
	if err := errors.Join(historyErr, f.writePage(cmd, r), f.appendSummary(r)); err != nil {
		return err
	}
	if f.check && r.NewFindings() == 0 && len(r.Problems) > 0 {
		return problems
	}
	for _, problem := range r.Problems {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", escapeControls(problem))
	}
	if f.check && r.NewFindings() > 0 {
		return exitFinding
	}
	return nil
}

func (f *reportFlags) writePage(cmd *cobra.Command, r *report.Report) error {
	if f.out == "-" {
		return r.WriteHTML(verbatim(cmd.OutOrStdout()))
	}
	var page bytes.Buffer
	if err := r.WriteHTML(&page); err != nil {
		return err
	}
	if err := atomicfile.Write(f.out, page.Bytes()); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", f.out, r.Verdict())
	for _, line := range r.News() {
		fmt.Fprintln(cmd.OutOrStdout(), escapeControls(printable.Line(line)))
	}
	return nil
}

func (f *reportFlags) appendSummary(r *report.Report) error {
	if f.summary == "" {
		return nil
	}
	file, err := os.OpenFile(f.summary, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	return errors.Join(r.WriteMarkdown(file), file.Close())
}
