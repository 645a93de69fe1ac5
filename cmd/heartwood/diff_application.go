package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// applicationFlags name the files of a user's own application.
type applicationFlags struct {
	schema   schemaFlags
	policies policyFlags
	entities string
}

func (f *applicationFlags) register(cmd *cobra.Command) {
	f.schema.register(cmd)
	f.policies.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("schema").Usage = "draw the cases for the schema in this `FILE`"
	flags.Lookup("policies").Usage = "with --schema: keep the policies at this `PATH`, a file or folder, and aim the cases at them; may be repeated"
	flags.StringVar(&f.entities, "entities", "", "with --schema: start each store from the entities in this `FILE`")
}

// load returns nil if no application is named.
func (f *applicationFlags) load(cmd *cobra.Command) (own *gen.Case, err error) {
	switch {
	case f.schema.path == "" && (f.policies.paths.given() || f.policies.links.given() || f.entities != ""):
		return nil, errors.New("--policies, --template-linked and --entities need --schema")
	case !f.policies.paths.given() && f.policies.links.given():
		return nil, errors.New("--template-linked needs --policies")
	case f.schema.path == "":
		return nil, nil
	}
	own = &gen.Case{}
	if own.Schema, err = f.schema.load(cmd); err != nil {
		return nil, err
	}
	own.SchemaText = f.schema.text
	if f.policies.paths.given() {
		if own.Policies, err = f.policies.load(cmd); err != nil {
			return nil, err
		} else if len(own.Policies.Policies) == 0 {
			return nil, fmt.Errorf("%s has no policy; leave --policies out to have some generated", &f.policies.paths)
		}
	}
	if f.entities != "" {
		file, err := readFile(cmd, f.entities)
		if err != nil {
			return nil, err
		}
		if own.Entities, err = cedarjson.ParseEntities(file, own.Schema); err != nil {
			return nil, err
		}
	}
	return own, nil
}

func printNeverSatisfied(out io.Writer, ids []string) {
	if len(ids) == 0 {
		return
	}
	fmt.Fprintln(out, "No request satisfied these policies, so the run says little of them:")
	for _, id := range ids {
		fmt.Fprintln(out, escapeControls("    "+printable.Line(id)))
	}
	fmt.Fprintln(out)
}

// printDecisions comes first, since a team that tests its own policies asks first whether any decision changes.
func printDecisions(out io.Writer, result *difftest.Result) {
	d := result.Decisions
	if d == nil {
		return
	}
	line, colour := fmt.Sprintf("No decision differs from the model's, in %s", printable.Count(result.Requests, "request")), color.FgGreen
	if d.Differ > 0 {
		line, colour = fmt.Sprintf("%s of %s differ from the model's: %s wrongly allowed, %s wrongly denied", printable.Number(d.Differ),
			printable.Count(result.Requests, "decision"), printable.Number(d.WronglyAllowed), printable.Number(d.WronglyDenied)), color.FgRed
	}
	if d.Differ > 0 && result.Baseline != "" {
		line += fmt.Sprintf("; the baseline gets %s of them wrong too", printable.Number(d.Old))
	}
	fmt.Fprintln(out, paint(out, colour, line))
	if d.AcceptedOrRefused > 0 {
		fmt.Fprintf(out, "Apart from that, %s only in what is accepted or refused. A refused request gets no decision\n", differing(d.AcceptedOrRefused))
	}
	if d.Other > 0 {
		fmt.Fprintf(out, "Apart from that, %s in reasons or errors, or got no answer\n", differing(d.Other))
	}
	fmt.Fprintln(out)
}

func differing(cases int) string { return printable.Count(cases, "case") + " differed" }
