package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() { commands = append(commands, newValidate) }

type validateFlags struct {
	policies     policyFlags
	schema       schemaFlags
	setup        difftest.Setup
	mode         string
	level        levelFlag
	denyWarnings bool
	json         bool
}

func newValidate() *cobra.Command {
	var flags validateFlags
	cmd := &cobra.Command{
		Use:     "validate --schema FILE [--policies FILE]",
		GroupID: groupCedar,
		Short:   "Check policies against a schema",
		Long: `Check policies, templates and links against a schema, in Cedar's strict mode.
The exit status is 0 if they are valid and 3 if they are not.`,
		Example: "  heartwood validate -s app.cedarschema -p policies.cedar\n" +
			"  heartwood validate -s app.cedarschema -p policies.cedar -k links.json --deny-warnings --json",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.policies.register(cmd)
	flags.schema.register(cmd)
	registerImpl(cmd, &flags.setup)
	cmd.Flags().StringVar(&flags.mode, "validation-mode", "strict", "the `MODE`, of which there is only strict")
	cmd.Flags().Var(&flags.level, "level", "also refuse a read of an entity that a slice at this level may lack")
	cmd.Flags().BoolVar(&flags.denyWarnings, "deny-warnings", false, "count a warning as a failure")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the result as JSON")
	return cmd
}

func (f *validateFlags) run(cmd *cobra.Command) error {
	if f.mode != "strict" {
		return fmt.Errorf("there is no validation mode %q, only strict", f.mode)
	}
	if f.schema.path == "" {
		return errors.New("validation needs a schema: give it with --schema")
	}
	defer readAsImpl(cmd, f.setup.Implementation)()
	s, err := f.schema.load(cmd)
	if err != nil {
		return err
	}
	policies, err := f.policies.load(cmd)
	if err != nil {
		return err
	}
	validation := engine.Validate(s, policies)
	if f.setup.Implementation != engineImpl {
		// Others give a verdict alone, so the warnings stay the engine's.
		if validation.Errors, err = f.errorsOfOther(cmd, gen.Case{Schema: s, SchemaText: f.schema.text, Policies: policies}); err != nil {
			return err
		}
	}
	least, err := f.checkLevel(cmd, s, policies, &validation)
	if err != nil {
		return err
	}
	passed := validation.Valid() && (!f.denyWarnings || len(validation.Warnings) == 0)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), validationJSON{diagnosticsJSON(validation.Errors), least, passed, diagnosticsJSON(validation.Warnings)})
	} else {
		err = printValidation(cmd.OutOrStdout(), errorFormatOf(cmd), validation, passed)
		if least != nil && errorFormatOf(cmd) != errorsJSON {
			fmt.Fprintln(cmd.OutOrStdout(), "the least level is", *least)
		}
	}
	if err == nil && !passed {
		return exitInvalid
	}
	return err
}

func (f *validateFlags) errorsOfOther(cmd *cobra.Command, c gen.Case) ([]engine.Diagnostic, error) {
	session, err := openSession(cmd, f.setup)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	valid, why, err := session.Validate(cmd.Context(), c)
	if err != nil || valid {
		return nil, err
	}
	if why = strings.TrimSpace(why); why == "" {
		why = "the policies do not validate"
	}
	var diagnostics []engine.Diagnostic
	for line := range strings.SplitSeq(why, "\n") {
		diagnostics = append(diagnostics, engine.Diagnostic{Fault: &source.Error{Message: line}})
	}
	return diagnostics, nil
}

func printValidation(w io.Writer, format errorFormat, validation engine.Validation, passed bool) error {
	diagnostics := slices.Concat(validation.Warnings, validation.Errors)
	if format == errorsJSON {
		report := plainReport("advice", "policy set validation passed")
		if !passed {
			report = plainReport("error", "policy set validation failed")
		}
		for _, diagnostic := range diagnostics {
			report.Related = append(report.Related, faultReportOf(diagnostic))
		}
		return printJSON(w, report)
	}
	for _, diagnostic := range diagnostics {
		format.print(w, diagnostic)
	}
	verdict := paint(w, color.FgGreen, "passed")
	if !passed {
		verdict = paint(w, color.FgRed, "failed")
	}
	tally := func(diagnostics []engine.Diagnostic, noun string) string {
		if len(diagnostics) != 1 {
			noun += "s"
		}
		return fmt.Sprint(len(diagnostics), " ", noun)
	}
	_, err := fmt.Fprintf(w, "validation %s: %s, %s\n", verdict, tally(validation.Errors, "error"), tally(validation.Warnings, "warning"))
	return err
}

type validationJSON struct {
	Errors   []diagnosticJSON `json:"errors"`
	Level    *int             `json:"level"`
	Valid    bool             `json:"valid"`
	Warnings []diagnosticJSON `json:"warnings"`
}

type diagnosticJSON struct {
	Policy       string            `json:"policy,omitempty"`
	Message      string            `json:"message"`
	Hint         string            `json:"hint,omitempty"`
	File         string            `json:"file,omitempty"`
	Line         int               `json:"line,omitempty"`
	Column       int               `json:"column,omitempty"`
	Text         string            `json:"text,omitempty"`
	Environments []environmentJSON `json:"environments,omitempty"`
}

type environmentJSON struct {
	Principal string `json:"principal"`
	Action    string `json:"action"`
	Resource  string `json:"resource"`
}

func diagnosticsJSON(diagnostics []engine.Diagnostic) []diagnosticJSON {
	const longestText = 500 // nested faults in one long expression would each repeat it
	list := make([]diagnosticJSON, len(diagnostics))
	for i, d := range diagnostics {
		entry := diagnosticJSON{Policy: d.PolicyID, Message: d.Fault.Message, Hint: d.Fault.Hint}
		if file, span := d.Fault.File, d.Fault.Span; file != nil {
			entry.File, entry.Text = file.Name, fmt.Sprintf("%.*s", longestText, file.Text[span.Start:span.End])
			entry.Line, entry.Column = file.Position(span.Start)
		}
		for _, e := range d.Environments {
			entry.Environments = append(entry.Environments, environmentJSON{e.Principal, e.Action.UID.String(), e.Resource})
		}
		list[i] = entry
	}
	return list
}
