package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/cargo"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newBisect) }

type bisectFlags struct {
	setup     difftest.Setup
	good, bad string
	root      string
	asJSON    bool
}

func newBisect() *cobra.Command {
	var f bisectFlags
	cmd := &cobra.Command{
		Use:     "bisect CASE --impl PEER | --impl PEER@DIR --good REV",
		GroupID: groupTesting,
		Short:   "Find the release or the commit that broke a stored case",
		Long: `Replays a case on each release of cedar-go or Rust Cedar that can be had, and says where the result changes.
It tries them all, since a fault may come, go and come back. Each is built or installed into the cache on first use.

With --good, it searches the commits of a checkout for the first on which the case fails as it was found to.
It skips those that do not build, and changes nothing in the checkout.`,
		Example: `  heartwood bisect heartwood-out/cases/extensions-11aa18f51a --impl cedar-go
  heartwood bisect heartwood-out/cases/extensions-11aa18f51a --impl cedar-go@. --good v1.9.3`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&f.setup.Implementation, "impl", "",
		"the `PEER`: cedar-go, cedar-crate or cedar-rust, or with --good cedar-go@DIR or cedar-crate@DIR (default: the one that the case was found in)")
	cmd.Flags().StringVar(&f.good, "good", "", "search the commits after this `REV`, which passes the case")
	cmd.Flags().StringVar(&f.bad, "bad", "HEAD", "with --good: a `REV` that fails the case")
	registerImplTimeout(cmd, &f.setup)
	registerRoot(cmd, &f.root)
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the result as one JSON object")
	return cmd
}

func (f *bisectFlags) run(cmd *cobra.Command, path string) error {
	stored, err := corpus.Read(path, f.root)
	if err != nil {
		return err
	}
	noteEdit(cmd, stored)
	out := cmd.OutOrStdout()
	if f.asJSON {
		out = io.Discard
	}
	f.setup.Log = cmd.ErrOrStderr()
	if os.Getenv(cargo.OptLevel) == "" { // each build of the crate answers one case
		_ = os.Setenv(cargo.OptLevel, "0")
	}
	var result any
	switch given := cmd.Flags().Changed; {
	case given("good"):
		result, err = f.searchCommits(cmd, out, stored)
	case given("bad"):
		err = errors.New("--bad needs --good")
	default:
		result, err = f.tryReleases(cmd, out, stored)
	}
	if err != nil || !f.asJSON {
		return err
	}
	return printJSON(cmd.OutOrStdout(), result)
}

func (f *bisectFlags) tryReleases(cmd *cobra.Command, out io.Writer, stored *corpus.Case) (*difftest.ReleaseHistory, error) {
	if f.setup.Implementation == "" && stored.Finding != nil {
		f.setup.Implementation, _, _ = strings.Cut(stored.Finding.Implementation, "@")
	}
	if peer := f.setup.Implementation; peer != "cedar-go" && peer != "cedar-crate" && peer != "cedar-rust" {
		return nil, errors.New("bisect needs --impl cedar-go, cedar-crate or cedar-rust, or else --good and --impl cedar-go@DIR or cedar-crate@DIR")
	}
	history, err := difftest.BisectReleases(cmd.Context(), f.setup, stored, func(step difftest.BisectStep) {
		printStep(out, fmt.Sprintf("%s %-8s", f.setup.Implementation, step.Version), step)
	})
	if err != nil {
		return nil, err
	}
	if len(history.Changes) == 0 {
		result := "passes"
		if slices.ContainsFunc(history.Releases, func(step difftest.BisectStep) bool { return step.Result == "fails" }) {
			result = "fails"
		}
		fmt.Fprintf(out, "No change: each release that can check the case %s it\n", result)
	}
	for _, change := range history.Changes {
		fmt.Fprintf(out, "%s between %s and %s\n", map[string]string{"passes": "Mended", "fails": "Broken"}[change.Result], change.From, change.To)
	}
	return history, nil
}

func (f *bisectFlags) searchCommits(cmd *cobra.Command, out io.Writer, stored *corpus.Case) (*difftest.FirstBadCommit, error) {
	if f.setup.Implementation == "" && stored.Finding != nil {
		f.setup.Implementation = stored.Finding.Implementation
	}
	found, err := difftest.BisectCommits(cmd.Context(), f.setup, stored, f.good, f.bad, func(step difftest.BisectStep) {
		printStep(out, fmt.Sprintf("%.12s", step.Version), step)
	})
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(out, "The first bad commit is %s %s\n", found.Commit, escapeControls(printable.Line(found.Subject)))
	if len(found.Skipped) > 0 {
		fmt.Fprintf(out, "It may be one just before it that could not be run: %s\n", strings.Join(found.Skipped, " "))
	}
	return found, nil
}

func printStep(out io.Writer, name string, step difftest.BisectStep) {
	fmt.Fprintln(out, escapeControls(strings.TrimSpace(fmt.Sprintf("%s %-11s  %s", name, step.Result, step.Detail))))
}
