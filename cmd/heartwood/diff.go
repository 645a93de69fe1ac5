package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

func init() { commands = append(commands, newDiff) }

const (
	defaultCases = 20_000
	defaultOut   = "heartwood-out"
	// On the fallback Lean each job takes over a gigabyte, so more are used only when asked for.
	maxDefaultJobs = 4
)

type diffFlags struct {
	difftest.Options
	application applicationFlags
	shard       string
	known       string
	list        bool
	asJSON      bool
	verbose     bool
}

func newDiff() *cobra.Command {
	var f diffFlags
	cmd := &cobra.Command{
		Use:     "diff",
		GroupID: groupTesting,
		Short:   "Hold an implementation to the Lean model on generated cases",
		Long: `Generates cases, runs each on an implementation and on the Lean model, and says whether they agree.
A disagreement is minimized, stored under --out, and printed with the command that replays it.`,
		Example: `  heartwood diff
  heartwood diff --target authorize --cases 100000 --seed 7
  heartwood diff --impl cedar-go@./my-checkout --baseline cedar-go@v1.9.3 --time 10m
  heartwood diff --impl cedar-go --schema app.cedarschema --policies policies.cedar
  heartwood diff --impl 'exec:python3 adapter.py' --shard 3/8 --seed 20261221 --time 1h --out shard-3`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.Targets, "target", nil, "run this `TARGET`, or all; may be repeated (default: all that need no solver)")
	flags.BoolVar(&f.list, "list", false, "list the targets")
	registerImpl(cmd, &f.Setup)
	flags.StringVar(&f.Baseline, "baseline", "", "an accepted `IMPLEMENTATION`: a wrong answer that it gives too is old, and does not fail the run")
	f.application.register(cmd)
	flags.IntVar(&f.Cases, "cases", 0, fmt.Sprintf("check `N` cases, over all targets and shards (default %d, unless --time is given)", defaultCases))
	flags.DurationVar(&f.Time, "time", 0, "check cases for this long, such as 10m")
	flags.Uint64Var(&f.Seed, "seed", 0, "generate the cases from this `SEED` (default: a fresh one)")
	flags.StringVar(&f.shard, "shard", "", "check only share `K/N` of the cases, K from 1 to N; needs --seed")
	flags.IntVar(&f.Jobs, "jobs", min(runtime.GOMAXPROCS(0), maxDefaultJobs), "run `J` copies of the model and the implementation")
	flags.StringVar(&f.Out, "out", defaultOut, "store findings, and the run's figures, in this `DIR`")
	flags.StringVar(&f.known, "known", "", "a `FILE` of signatures, one to a line, that do not fail the run")
	flags.StringVar(&f.History, "history", "", "first replay the cases in this `FILE`, which report --history keeps")
	flags.BoolVar(&f.StopAtFirst, "fail-fast", false, "stop at the first finding that is not known")
	flags.BoolVar(&f.Coverage, "coverage", false, "say what the run reached of the code of cedar-go or cedar-crate, and with --baseline which changed lines it did not")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print each target's figures, and not only each family's")
	flags.BoolVar(&f.asJSON, "json", false, "print the result as one JSON object")
	names := []string{"all"}
	for _, target := range difftest.Targets() {
		names = append(names, target.Name)
	}
	_ = cmd.RegisterFlagCompletionFunc("target", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	return cmd
}

func (f *diffFlags) run(cmd *cobra.Command) error {
	if f.list {
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		for _, target := range difftest.Targets() {
			fmt.Fprintf(table, "%s\t%s\n", target.Name, target.Claim)
		}
		return table.Flush()
	}
	if err := f.complete(cmd); err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" { // little outlives a case, so by default the collector would run all the time
		defer debug.SetGCPercent(debug.SetGCPercent(400))
	}
	// Endless recursion in the engine should be reported before it fills the memory, and with the label that names its case.
	debug.SetMaxStack(128 << 20)
	_ = os.Setenv("GODEBUG", strings.TrimSuffix("tracebacklabels=1,"+os.Getenv("GODEBUG"), ","))
	fmt.Fprintf(cmd.ErrOrStderr(), "Starting %s and the Lean model, with seed %d\n", f.Implementation, f.Seed)
	meter := newMeter(cmd.ErrOrStderr(), f.Cases/max(f.Shards, 1), f.Time)
	f.Log, f.KeepResult = cmd.ErrOrStderr(), cmd.Flags().Changed("out")
	f.Progress = func(cases, disagreements int) {
		finishOnInterrupt(cmd) // from now on there may be findings to store
		meter.update(cases, disagreements)
	}
	result, err := difftest.Run(cmd.Context(), f.Options)
	meter.finish()
	if result == nil {
		return err
	}
	if f.asJSON {
		err = errors.Join(err, printJSON(cmd.OutOrStdout(), result))
	} else {
		f.print(cmd, result, err == nil)
	}
	if err == nil && result.HasNewFindings() {
		return exitFinding
	}
	return err
}

// complete checks the flags, and fills in what they leave open.
func (f *diffFlags) complete(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case given("cases") && f.Cases < 1, given("time") && f.Time <= 0, f.Jobs < 1:
		return errors.New("--cases, --time and --jobs must be above zero")
	case given("baseline") && f.Baseline == "":
		return errors.New("--baseline needs an implementation")
	case f.Out == "":
		return errors.New("--out needs a folder")
	case !given("cases") && !given("time"):
		f.Cases = defaultCases
	}
	if given("shard") {
		k, n, _ := strings.Cut(f.shard, "/")
		f.Shard, _ = strconv.Atoi(k)
		f.Shards, _ = strconv.Atoi(n)
		if f.Shard < 1 || f.Shard > f.Shards {
			return fmt.Errorf("--shard must be K/N with K from 1 to N, such as 3/8, not %q", f.shard)
		}
		if !given("seed") {
			return errors.New("--shard needs --seed, so that every shard divides the same run")
		}
	}
	if !given("seed") {
		f.Seed = rand.Uint64N(1 << 48) // short enough to type, and exact in any reader of JSON
	}
	var err error
	if f.Application, err = f.application.load(cmd); err != nil {
		return err
	}
	f.Known, err = readKnown(cmd, f.known)
	return err
}

func readKnown(cmd *cobra.Command, path string) (difftest.Known, error) {
	if path == "" {
		return difftest.Known{}, nil
	}
	file, err := readFile(cmd, path)
	if err != nil {
		return difftest.Known{}, err
	}
	known := difftest.ParseKnown(file)
	if causes := known.Causes(); causes > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s has %s in place of signatures. Those are broad, so a new fault can hide behind one: use --baseline, or the lines that a run without the list prints\n",
			path, printable.Count(causes, "cause"))
	}
	return known, nil
}

func (f *diffFlags) print(cmd *cobra.Command, result *difftest.Result, complete bool) {
	out := cmd.OutOrStdout()
	printDecisions(out, result)
	summary, functionsNamed := result.ShortSummary(), 3
	if f.verbose {
		summary, functionsNamed = result.Summary(), -1
	}
	fmt.Fprintln(out, summary)
	if result.Coverage != nil {
		fmt.Fprintln(out, result.Coverage.Text(functionsNamed))
	}
	if len(result.Steered) > 0 {
		fmt.Fprintln(out, "Most cases went to the targets that reach the changed lines:", strings.Join(result.Steered, ", "))
	}
	printFindings(out, f.Out, result)
	printNeverSatisfied(out, result.NeverSatisfied)
	tested := "Tested " + result.Version
	if result.Baseline != "" {
		tested += ", against the baseline " + result.BaselineVersion
	}
	fmt.Fprintln(out, escapeControls(tested))
	printUntested(out, result)
	if result.Unsupported > 0 {
		fmt.Fprintln(out, paint(out, color.FgYellow, fmt.Sprintf("Not checked: %s (%.1f%%) that it does not support",
			printable.Count(result.Unsupported, "case"), 100*float64(result.Unsupported)/float64(result.Unsupported+result.Cases))))
	}
	fmt.Fprintf(out, "%d cases and %d requests in %.1f s (%.0f and %.0f a second), seed %d: ", result.Cases, result.Requests,
		result.Seconds, float64(result.Cases)/result.Seconds, float64(result.Requests)/result.Seconds, result.Seed)
	counts := fmt.Sprintf("%s new, %s old", printable.Number(result.New), printable.Number(result.Old))
	if result.Uncovered > 0 {
		counts += fmt.Sprintf(" (%s of them uncovered)", printable.Number(result.Uncovered))
	}
	if result.Baseline != "" {
		counts += fmt.Sprintf(", and %s mended", printable.Count(result.Mended, "case"))
	}
	switch disagreements := printable.Count(result.Disagreements, "disagreement"); {
	case result.HasNewFindings():
		fresh := slices.DeleteFunc(difftest.Group(result.Findings), func(group []difftest.Finding) bool { return group[0].Known })
		fmt.Fprintln(out, paint(out, color.FgRed, fmt.Sprintf("%s: %s; %s", disagreements, counts, printable.Count(len(fresh), "new finding"))))
	case !complete:
		fmt.Fprintln(out, paint(out, color.FgRed, "the run is incomplete"))
	case result.Baseline != "":
		fmt.Fprintln(out, paint(out, color.FgGreen, disagreements+": "+counts))
	case result.Disagreements > 0:
		fmt.Fprintln(out, paint(out, color.FgYellow, disagreements+", all known"))
	default:
		fmt.Fprintln(out, paint(out, color.FgGreen, "no disagreement"))
	}
}

func printUntested(out io.Writer, result *difftest.Result) {
	if len(result.Untested) == 0 {
		return
	}
	fmt.Fprintln(out, paint(out, color.FgYellow, fmt.Sprintf("Not tested: %d of %d targets", len(result.Untested), len(difftest.Targets()))))
	for _, group := range result.UntestedByReason() {
		fmt.Fprintf(out, "    %s: %s\n", group.Reason, group.Target)
	}
}
