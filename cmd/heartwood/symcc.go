package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() { commands = append(commands, newSymcc) }

const lintCheck = "lint"

// What each property claims.
var claims = map[symcc.Property]string{
	symcc.NeverErrors:       "no policy fails to evaluate",
	symcc.AlwaysMatches:     "each policy matches every request",
	symcc.NeverMatches:      "no policy matches any request",
	symcc.MatchesEquivalent: "the two policies match the same requests",
	symcc.MatchesImplies:    "the second policy matches every request that the first does",
	symcc.MatchesDisjoint:   "no request matches both policies",
	symcc.AlwaysAllows:      "the set allows every request",
	symcc.AlwaysDenies:      "the set allows no request",
	symcc.Equivalent:        "the two sets allow the same requests",
	symcc.Implies:           "the second set allows every request that the first does",
	symcc.Disjoint:          "no request is allowed by both sets",
}

type symccFlags struct {
	schema   schemaFlags
	policies policyFlags
	pair     [2]policyFlags

	principalType, action, resourceType string

	options       symcc.Options
	out           string
	emitSMT, json bool
}

func newSymcc() *cobra.Command {
	var f symccFlags
	var checks []string
	var help strings.Builder
	for _, property := range symcc.Properties() {
		checks = append(checks, string(property))
		fmt.Fprintf(&help, "  %-20s%s\n", property, claims[property])
	}
	checks = append(checks, lintCheck)
	cmd := &cobra.Command{
		Use:     "symcc CHECK --schema FILE (--policies FILE | --policies1 FILE --policies2 FILE)",
		GroupID: groupCedar,
		Short:   "Prove a property of policies for every request, or find a counterexample",
		Long: "Prove a property of policies for every request, or find a counterexample, with the SMT solver cvc5.\n\nChecks:\n" + help.String() +
			`  lint                every policy makes a difference to some decision

The answer covers every request and store that conform to the schema and lack no entity that is referred to.
Exit status: 0 holds, 5 a counterexample or a finding, 4 no answer, 3 the policies do not validate, 1 any other error.`,
		Example: "  heartwood symcc equivalent -s app.cedarschema --policies1 old.cedar --policies2 new.cedar --out counterexample\n" +
			"  heartwood symcc lint -s app.cedarschema -p policies.cedar",
		ValidArgs: checks,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] != lintCheck && claims[symcc.Property(args[0])] == "" {
				return fmt.Errorf("symcc takes one check, not %q; the checks are %s", args, strings.Join(checks, ", "))
			}
			return f.explain(cmd, args[0], f.run(cmd, args[0]))
		},
	}
	f.register(cmd)
	return cmd
}

func (f *symccFlags) register(cmd *cobra.Command) {
	f.schema.register(cmd)
	f.policies.register(cmd)
	flags := cmd.Flags()
	for i, ordinal := range []string{"first", "second"} {
		flags.StringVar(&f.pair[i].path, fmt.Sprint("policies", i+1), "", "the "+ordinal+" `FILE` of a comparison")
		flags.StringVar(&f.pair[i].links, fmt.Sprint("template-linked", i+1), "", "a `FILE` of template links for the "+ordinal+" (default: those of -k)")
	}
	flags.StringVar(&f.principalType, "principal-type", "", "consider only principals of this `TYPE`")
	flags.StringVarP(&f.action, "action", "a", "", "consider only this `ACTION`, such as 'Action::\"view\"'")
	flags.StringVar(&f.resourceType, "resource-type", "", "consider only resources of this `TYPE`")
	flags.StringVar(&f.options.Solver, "cvc5-path", "", "the solver's `PATH` (default: $"+cvc5.Variable+", else cvc5)")
	f.options.Timeout = symcc.DefaultTimeout
	flags.Var((*timeoutFlag)(&f.options.Timeout), "timeout", "the solver's time for one query, such as 500ms or 2m; a bare number is seconds")
	flags.IntVar(&f.options.Jobs, "jobs", 0, "the most solvers to run at once (default: one for each processor)")
	flags.StringVar(&f.out, "out", "", "write a counterexample to request.json and entities.json in `DIR`")
	flags.BoolVar(&f.emitSMT, "emit-smt", false, "print the queries, and do not solve them")
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")
	cmd.MarkFlagsMutuallyExclusive("emit-smt", "json")
	cmd.MarkFlagsMutuallyExclusive("emit-smt", "out")
}

type timeoutFlag time.Duration

func (f *timeoutFlag) String() string { return time.Duration(*f).String() }
func (f *timeoutFlag) Type() string   { return "duration" }

func (f *timeoutFlag) Set(text string) error {
	if strings.Trim(text, "0123456789.") == "" {
		text += "s"
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout <= 0 {
		return errors.New("it must be a time above zero, such as 30s")
	}
	*f = timeoutFlag(timeout)
	return nil
}

func (f *symccFlags) run(cmd *cobra.Command, check string) error {
	if check == lintCheck && (f.emitSMT || f.out != "") {
		return errors.New("lint has no one query and no counterexample, so it takes neither --emit-smt nor --out")
	}
	if f.options.Jobs < 0 {
		return errors.New("--jobs cannot be negative")
	}
	q, err := f.question(cmd, check)
	if err != nil {
		return err
	}
	if f.emitSMT {
		return symcc.WriteSMT(cmd.OutOrStdout(), symcc.Property(check), q)
	}
	if f.options.Solver, err = cvc5.Find(f.options.Solver); err != nil {
		return err
	}
	analyzer := symcc.New(f.options)
	defer analyzer.Close()
	if check == lintCheck {
		findings, stats, err := analyzer.Lint(cmd.Context(), q)
		if err != nil {
			return err
		}
		return f.reportLint(cmd, findings, stats)
	}
	result, err := analyzer.Check(cmd.Context(), symcc.Property(check), q)
	if err != nil {
		return err
	}
	return f.reportCheck(cmd, symcc.Property(check), result)
}

func (f *symccFlags) question(cmd *cobra.Command, check string) (q symcc.Question, err error) {
	compares := symcc.Property(check).Compares()
	switch {
	case f.schema.path == "":
		return q, errors.New("symcc needs --schema")
	case compares && (f.pair[0].path == "" || f.pair[1].path == "" || f.policies.path != ""):
		return q, fmt.Errorf("%s compares two files: give --policies1 and --policies2, and not --policies", check)
	case !compares && f.pair != [2]policyFlags{}:
		return q, fmt.Errorf("%s takes one file: give --policies, and no flag that ends in 1 or 2", check)
	}
	q.PrincipalType, q.ResourceType = f.principalType, f.resourceType
	if f.action != "" {
		file, err := source.Decode("--action", []byte(f.action))
		if err == nil {
			q.Action, err = syntax.ParseEntityUID(file)
		}
		if err != nil {
			return q, err
		}
	}
	if q.Schema, err = f.schema.load(cmd); err != nil {
		return q, err
	}
	if !compares {
		q.Policies, err = loadForAnalysis(cmd, f.policies)
		return q, err
	}
	for i, set := range []*ast.PolicySet{&q.Policies, &q.Other} {
		side := f.policies
		if side.path = f.pair[i].path; f.pair[i].links != "" {
			side.links = f.pair[i].links
		}
		if *set, err = loadForAnalysis(cmd, side); err != nil {
			return q, err
		}
	}
	return q, nil
}

// loadForAnalysis warns of templates without links, about which a check that holds says nothing.
func loadForAnalysis(cmd *cobra.Command, flags policyFlags) (ast.PolicySet, error) {
	set, err := flags.load(cmd)
	linked := map[string]bool{}
	for _, link := range set.Links {
		linked[link.TemplateID] = true
	}
	for _, policy := range set.Policies {
		if err == nil && policy.IsTemplate() && !linked[policy.ID] {
			warning := policy.File.Errorf(policy.Span, "template `%s` has no links, so it takes no part", policy.ID)
			warning.Warning = true
			fmt.Fprintln(cmd.ErrOrStderr(), warning)
		}
	}
	return set, err
}
