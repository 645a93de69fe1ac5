package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/analysis"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/internal/z3"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() { commands = append(commands, newSymcc) }

func newSymcc() *cobra.Command {
	var f symccFlags
	var checks []string
	var help strings.Builder
	for _, property := range symcc.Properties() {
		checks = append(checks, string(property))
		fmt.Fprintf(&help, "  %-20s%s\n", property, analysis.Claims[property])
	}
	checks = append(checks, analysis.Lint, analysis.Compare, analysis.Tests)
	cmd := &cobra.Command{
		Use:     "symcc CHECK --schema FILE (--policies FILE | --policies1 FILE --policies2 FILE)",
		GroupID: groupCedar,
		Short:   "Prove a property of policies for every request, compare two sets, or write tests for one",
		Long: "Prove a property of policies for every request, or find a counterexample, with an SMT solver.\n\nChecks:\n" + help.String() +
			`  lint                no policy never applies, is wholly overridden by forbids, or is made redundant by others
  compare             says for each request environment whether the second set is the same, wider, narrower or both, and why
  tests               prints tests that pin the policies, for run-tests

The answer covers every request and store that conform to the schema and, without --absent-entities, lack no entity that is referred to.
Exit status: 0 holds, 5 a counterexample, a finding or a difference, 4 no answer, 3 the policies do not validate, 1 any other error.`,
		Example: "  heartwood symcc compare -s app.cedarschema --policies1 old.cedar --policies2 new.cedar --fail-on wider\n" +
			"  heartwood symcc equivalent -s app.cedarschema --policies1 old.cedar --policies2 new.cedar --out counterexample\n" +
			"  heartwood symcc lint -s app.cedarschema -p policies.cedar\n" +
			"  heartwood symcc tests -s app.cedarschema -p policies.cedar > tests.json",
		ValidArgs: checks,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 || !slices.Contains(checks, args[0]) {
				return fmt.Errorf("symcc takes one check, not %q; the checks are %s", args, strings.Join(checks, ", "))
			}
			return f.run(cmd, args[0])
		},
	}
	f.register(cmd)
	return cmd
}

func (f *symccFlags) run(cmd *cobra.Command, check string) error {
	if err := f.suit(cmd, check); err != nil {
		return err
	}
	if f.recheck {
		files := startRereading(cmd, false)
		defer func() { files.close() }()
		f.options.Rechecker = newLazyRechecker(files)
	}
	q, err := f.question(cmd, check)
	if err != nil {
		return err
	}
	secondSchema, err := f.secondSchema.load(cmd)
	if err != nil {
		return err
	}
	printer := f.printer(cmd, check, q)
	printer.WarnOfUnlinked()
	outcome, err := f.ask(cmd, printer, secondSchema)
	switch {
	case errors.Is(err, symcc.ErrInvalid):
		outcome, err = analysis.Invalid, printer.Unanswered(analysis.Invalid, err)
	case errors.Is(err, symcc.ErrNoAnswer):
		outcome, err = analysis.Unknown, printer.Unanswered(analysis.Unknown, err)
	case err != nil && cmd.Context().Err() != nil:
		err = errors.New("the check was interrupted")
	}
	return cmp.Or(err, analysisStatuses[outcome])
}

var analysisStatuses = map[analysis.Outcome]error{
	analysis.Fails: exitFinding, analysis.Unknown: exitNoAnswer, analysis.Invalid: exitInvalid,
}

func (f *symccFlags) printer(cmd *cobra.Command, check string, q symcc.Question) *analysis.Printer {
	out := cmd.OutOrStdout()
	return &analysis.Printer{
		Options: analysis.Options{
			JSON: f.json, Markdown: f.markdown, Verbose: f.verbose, Examples: f.counterexample && !f.noCounterexample,
			Recheck: f.recheck, TwoSchemas: f.secondSchema.path != "",
		},
		Check: check, Question: q, Names: [2]string{f.pair[0].name(), f.pair[1].name()}, Out: out, Err: cmd.ErrOrStderr(),
		PrintJSON:     func(object any) error { return printJSON(out, object) },
		PrintJSONText: func(text string) error { return printJSONText(out, text) },
		Paint:         func(colour color.Attribute, text string) string { return paint(out, colour, text) },
	}
}

// ask puts the printer's question to the solvers, and prints the answer.
func (f *symccFlags) ask(cmd *cobra.Command, p *analysis.Printer, secondSchema *schema.Schema) (analysis.Outcome, error) {
	if f.emitSMT {
		return "", symcc.WriteSMT(verbatim(p.Out), symcc.Property(p.Check), p.Question)
	}
	if err := f.findSolvers(cmd); err != nil {
		return "", err
	}
	f.options.Progress = cmd.ErrOrStderr()
	analyzer := symcc.New(f.options)
	defer analyzer.Close()
	return f.answer(cmd.Context(), analyzer, p, secondSchema)
}

func (f *symccFlags) findSolvers(cmd *cobra.Command) (err error) {
	if f.options.Use != symcc.Z3 || f.recheck {
		f.options.Solver, err = cvc5.Find(f.options.Solver)
	}
	if err == nil && f.options.Use != symcc.CVC5 {
		f.options.Z3, err = z3.Open(cmd.Context(), f.options.Z3, cmd.ErrOrStderr())
	}
	return err
}

func (f *symccFlags) answer(
	ctx context.Context, analyzer *symcc.Analyzer, p *analysis.Printer, secondSchema *schema.Schema,
) (analysis.Outcome, error) {
	switch p.Check {
	case analysis.Lint:
		review, err := analyzer.Review(ctx, p.Question)
		if err != nil && !errors.Is(err, symcc.ErrNoAnswer) {
			return "", err
		}
		return p.Review(review, err)
	case analysis.Compare:
		comparison, err := analyzer.Compare(ctx, p.Question, secondSchema)
		if err != nil {
			return "", err
		}
		return p.Comparison(comparison, f.failOn.directions()...)
	case analysis.Tests:
		suite, err := analyzer.Tests(ctx, p.Question)
		if err != nil {
			return "", err
		}
		return p.Suite(suite)
	}
	result, err := analyzer.Check(ctx, symcc.Property(p.Check), p.Question)
	if err == nil && !result.Holds && f.out != "" {
		err = analysis.WriteExample(f.out, result.Counterexample.Input)
	}
	if err != nil {
		return "", err
	}
	return p.Result(result)
}
