package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/analysis"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/internal/z3"
	"github.com/heartwood-authz/heartwood/symcc"
)

type symccFlags struct {
	schema, secondSchema schemaFlags
	policies             policyFlags
	pair                 [2]sideFlags

	principalTypes, actions, resourceTypes []string
	absentEntities, recheck                bool

	options symcc.Options
	failOn  failOnFlag
	out     string

	counterexample, noCounterexample bool
	emitSMT, json, markdown, verbose bool
}

// sideFlags names one side of a comparison.
type sideFlags policyFlags

func (f sideFlags) name() string {
	names := slices.Clone(f.paths)
	if at := slices.Index(names, stdinPath); at >= 0 {
		names[at] = stdinName
	}
	return strings.Join(names, " + ")
}

func (f sideFlags) given() bool { return f.paths.given() || f.links.given() || f.format != "" }

func (f *symccFlags) register(cmd *cobra.Command) {
	f.schema.register(cmd)
	f.policies.register(cmd)
	flags := cmd.Flags()
	for i, ordinal := range []string{"first", "second"} {
		side, n := &f.pair[i], i+1
		flags.Var(&side.paths, fmt.Sprint("policies", n), "a `PATH` of the "+ordinal+" set of a comparison, as for --policies")
		flags.Var(&side.format, fmt.Sprintf("policies%d-format", n), "the syntax of the "+ordinal+" (default: that of --policy-format)")
		flags.Var(&side.links, fmt.Sprint("template-linked", n), "a `PATH` of template links for the "+ordinal+" (default: those of -k)")
		flags.Var(&side.paths, fmt.Sprint("policy", n), fmt.Sprintf("a `PATH`, as for --policies%d", n))
		flags.Var(&side.format, fmt.Sprintf("policy%d-format", n), fmt.Sprintf("the same as --policies%d-format", n))
		cmd.MarkFlagsMutuallyExclusive(fmt.Sprint("policy", n), fmt.Sprint("policies", n))
	}
	flags.StringVar(&f.secondSchema.path, "schema2", "", "for compare, the schema `FILE` of the second set (default: that of the first)")
	flags.StringArrayVar(&f.principalTypes, "principal-type", nil, "consider only principals of this `TYPE`; may be repeated")
	flags.StringArrayVarP(&f.actions, "action", "a", nil, "consider only this `ACTION`, such as 'Action::\"view\"'; may be repeated")
	flags.StringArrayVar(&f.resourceTypes, "resource-type", nil, "consider only resources of this `TYPE`; may be repeated")
	flags.BoolVar(&f.absentEntities, "absent-entities", false, "also consider stores that lack entities")
	f.registerSolvers(cmd)
	f.registerOutput(cmd)
}

func (f *symccFlags) registerSolvers(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var((*solverFlag)(&f.options.Use), "solver", "the solver that answers; with both, z3 must confirm what cvc5 proves")
	flags.StringVar(&f.options.Solver, "cvc5-path", "", "cvc5's `PATH` (default: $"+cvc5.Variable+", else cvc5)")
	flags.StringVar(&f.options.Z3, "z3-path", "", "z3's `PATH` (default: $"+z3.Variable+", else z3, else conda-forge's)")
	flags.BoolVar(&f.recheck, "recheck", false, "have the compiler that is proved in Lean confirm what holds")
	f.options.Timeout = symcc.DefaultTimeout
	flags.Var((*timeoutFlag)(&f.options.Timeout), "timeout", "the solver's time for one query, such as 500ms or 2m; a bare number is seconds")
	flags.IntVar(&f.options.Jobs, "jobs", 0, "the most solvers to run at once (default: one for each processor)")
}

func (f *symccFlags) registerOutput(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.failOn = failOnAny
	flags.Var(&f.failOn, "fail-on", "for compare, the differences that make the status 5")
	flags.BoolVar(&f.markdown, "markdown", false, "for compare, print a comment for a pull request")
	flags.StringVar(&f.out, "out", "", "write a counterexample to request.json and entities.json in `DIR`")
	flags.BoolVar(&f.counterexample, "counterexample", true, "print counterexamples")
	flags.BoolVar(&f.noCounterexample, "no-counterexample", false, "print the verdict without counterexamples")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "also print how the question was answered")
	flags.BoolVar(&f.emitSMT, "emit-smt", false, "print the queries for cvc5, and do not solve them")
	flags.BoolVar(&f.json, "json", false, "print the result as one JSON object")
	for _, pair := range [][]string{
		{"emit-smt", "json"}, {"emit-smt", "out"}, {"emit-smt", "solver"}, {"emit-smt", "recheck"},
		{"markdown", "json"}, {"counterexample", "no-counterexample"}, {"no-counterexample", "out"},
	} {
		cmd.MarkFlagsMutuallyExclusive(pair...)
	}
}

// suit refuses a flag that would have no effect on the check.
func (f *symccFlags) suit(cmd *cobra.Command, check string) error {
	if f.options.Jobs < 0 {
		return errors.New("--jobs cannot be negative")
	}
	if analysis.Claims[symcc.Property(check)] == "" && (f.emitSMT || f.out != "") {
		return fmt.Errorf("%s has no one query and no one counterexample, so it takes neither --emit-smt nor --out", check)
	}
	if check == analysis.Tests && f.recheck {
		return errors.New("tests proves nothing, so it does not take --recheck")
	}
	for _, name := range []string{"schema2", "fail-on", "markdown"} {
		if check != analysis.Compare && cmd.Flags().Changed(name) {
			return fmt.Errorf("only compare takes --%s", name)
		}
	}
	return nil
}

// failOnFlag says which differences make the status 5.
type failOnFlag string

const failOnAny failOnFlag = "any"

func (f *failOnFlag) String() string { return string(*f) }
func (f *failOnFlag) Type() string   { return "any|wider|narrower" }

func (f *failOnFlag) Set(text string) error {
	if !slices.Contains([]string{"any", "wider", "narrower"}, text) {
		return errors.New("it must be any, wider or narrower")
	}
	*f = failOnFlag(text)
	return nil
}

func (f *failOnFlag) directions() []symcc.Verdict {
	if *f == failOnAny {
		return []symcc.Verdict{symcc.Wider, symcc.Narrower}
	}
	return []symcc.Verdict{symcc.Verdict(*f)}
}

type solverFlag symcc.Solvers

var solverNames = []string{symcc.CVC5: "cvc5", symcc.Z3: "z3", symcc.Both: "both"}

func (f *solverFlag) String() string { return solverNames[*f] }
func (f *solverFlag) Type() string   { return strings.Join(solverNames, "|") }

func (f *solverFlag) Set(text string) error {
	index := slices.Index(solverNames, text)
	if index < 0 {
		return errors.New("it must be cvc5, z3 or both")
	}
	*f = solverFlag(index)
	return nil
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
