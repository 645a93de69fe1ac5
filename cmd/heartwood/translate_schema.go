package main

import (
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/cmd/heartwood/internal/tolean"
	"github.com/heartwood-authz/heartwood/engine"
)

func init() { commands = append(commands, newTranslateSchema) }

func newTranslateSchema() *cobra.Command {
	var path string
	var way directionFlag
	cmd := &cobra.Command{
		Use:     "translate-schema",
		GroupID: groupCedar,
		Short:   "Print a schema in the other syntax",
		Long:    "Print a schema, or a part of one, in the other syntax. Common types and annotations are kept.\nIt warns of what cannot be kept, such as comments, and of names that the file does not declare.\ncedar-to-lean prints a whole schema as a Lean module, from either syntax.",
		Example: "  heartwood translate-schema -s app.cedarschema\n  heartwood translate-schema --direction json-to-cedar < app.cedarschema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, direction, err := way.read(cmd, path)
			if err != nil {
				return err
			}
			if direction == toLean {
				s, err := engine.ParseSchema(file.Name, []byte(file.Text))
				if err != nil {
					return err
				}
				return printCedar(cmd.OutOrStdout(), tolean.Schema(s))
			}
			from, to := engine.SchemaCedar, engine.SchemaJSON
			switch direction {
			case toCedar:
				from, to = to, from
			case toResolvedJSON:
				to = engine.SchemaResolvedJSON
			}
			text, warnings, err := engine.TranslateSchemaFragment(file.Name, []byte(file.Text), from, to)
			for _, warning := range warnings {
				warn(cmd, warning)
			}
			if err != nil {
				return err
			}
			if to == engine.SchemaCedar {
				return printCedar(cmd.OutOrStdout(), text)
			}
			return printJSONText(cmd.OutOrStdout(), text)
		},
	}
	cmd.Flags().StringVarP(&path, "schema", "s", stdinPath, "the schema `FILE`")
	way.register(cmd, toJSON, toCedar, toResolvedJSON, toLean)
	return cmd
}
