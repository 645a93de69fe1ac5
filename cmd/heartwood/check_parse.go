package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func init() { commands = append(commands, newCheckParse) }

type checkParseFlags struct {
	policies             policyFlags
	schema               schemaFlags
	entities, expression string
}

func newCheckParse() *cobra.Command {
	var f checkParseFlags
	cmd := &cobra.Command{
		Use:     "check-parse",
		GroupID: groupCedar,
		Short:   "Check that policies, a schema, entities or an expression can be read",
		Long: `Checks each thing that is given, and prints nothing if all are good. With a schema, the entities must conform to it.
With no flags, it checks policies on standard input.`,
		Example: "  heartwood check-parse -p policies.cedar -s app.cedarschema --entities entities.json",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.policies.register(cmd)
	f.schema.register(cmd)
	cmd.Flags().StringVar(&f.entities, "entities", "", "the entities `FILE`")
	cmd.Flags().StringVar(&f.expression, "expression", "", "an `EXPRESSION`")
	return cmd
}

func (f *checkParseFlags) run(cmd *cobra.Command) error {
	var errs []error
	hasExpression := cmd.Flags().Changed("expression")
	if f.policies.paths.given() || f.policies.links.given() || f.schema.path == "" && f.entities == "" && !hasExpression {
		_, err := f.policies.load(cmd)
		errs = append(errs, err)
	}
	if hasExpression {
		file, err := readExpression(cmd, f.expression)
		if err == nil {
			_, err = syntax.ParseExpr(file)
		}
		errs = append(errs, err)
	}
	s, err := f.schema.load(cmd)
	if errs = append(errs, err); f.entities != "" {
		name, data, err := readBytes(cmd, f.entities)
		if err == nil {
			_, err = engine.ParseEntities(name, data, s)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}
