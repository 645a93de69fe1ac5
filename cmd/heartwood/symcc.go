package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/internal/z3"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() { commands = append(commands, newSymcc) }

// The checks that are no [symcc.Property].
const (
	lintCheck    = "lint"
	compareCheck = "compare"
	testsCheck   = "tests"
)

// What each property claims.
var claims = map[string]string{
	"never-errors":       "no policy fails to evaluate",
	"always-matches":     "each policy matches every request",
	"never-matches":      "no policy matches any request",
	"matches-equivalent": "the two policies match the same requests",
	"matches-implies":    "the second policy matches every request that the first does",
	"matches-disjoint":   "no request matches both policies",
	"always-allows":      "the set allows every request",
	"always-denies":      "the set allows no request",
	"equivalent":         "the two sets allow the same requests",
	"implies":            "the second set allows every request that the first does",
	"disjoint":           "no request is allowed by both sets",
}

func takesTwo(check string) bool { return check == compareCheck || symcc.Property(check).Compares() }

func newSymcc() *cobra.Command {
	var f symccFlags
	var checks []string
	var help strings.Builder
	for _, property := range symcc.Properties() {
		checks = append(checks, string(property))
		fmt.Fprintf(&help, "  %-20s%s\n", property, claims[string(property)])
	}
	checks = append(checks, lintCheck, compareCheck, testsCheck)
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
			return f.explain(cmd, args[0], f.run(cmd, args[0]))
		},
	}
	f.register(cmd)
	return cmd
}

func (f *symccFlags) run(cmd *cobra.Command, check string) error {
	if err := f.suit(cmd, check); err != nil {
		return err
	}
	q, err := f.question(cmd, check)
	if err != nil {
		return err
	}
	secondSchema, err := f.secondSchema.load(cmd)
	if err != nil {
		return err
	}
	if f.emitSMT {
		return symcc.WriteSMT(verbatim(cmd.OutOrStdout()), symcc.Property(check), q)
	}
	if err := f.findSolvers(cmd); err != nil {
		return err
	}
	if f.recheck {
		rechecker := &lazyRechecker{cmd: cmd}
		defer rechecker.close()
		f.options.Rechecker = rechecker
	}
	f.options.Progress = cmd.ErrOrStderr()
	analyzer := symcc.New(f.options)
	defer analyzer.Close()
	return f.answer(cmd, analyzer, check, q, secondSchema)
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

func (f *symccFlags) answer(cmd *cobra.Command, analyzer *symcc.Analyzer, check string, q symcc.Question, secondSchema *schema.Schema) error {
	ctx := cmd.Context()
	switch check {
	case lintCheck:
		review, err := analyzer.Review(ctx, q)
		if err != nil && !errors.Is(err, symcc.ErrNoAnswer) {
			return err
		}
		return f.reportLint(cmd, review, err)
	case compareCheck:
		comparison, err := analyzer.Compare(ctx, q, secondSchema)
		if err != nil {
			return err
		}
		return f.reportComparison(cmd, q, comparison)
	case testsCheck:
		suite, err := analyzer.Tests(ctx, q)
		if err != nil {
			return err
		}
		return f.reportSuite(cmd, suite)
	}
	result, err := analyzer.Check(ctx, symcc.Property(check), q)
	if err != nil {
		return err
	}
	return f.reportCheck(cmd, check, q, result)
}
