package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
)

func init() { commands = append(commands, newTranslateSchema) }

func newTranslateSchema() *cobra.Command {
	var path, direction string
	cmd := &cobra.Command{
		Use:     "translate-schema",
		GroupID: groupCedar,
		Short:   "Print a schema in the other syntax",
		Long:    "Print a schema in the other syntax. Common types and annotations are kept; comments are not.",
		Example: "  heartwood translate-schema -s app.cedarschema\n  heartwood translate-schema --direction json-to-cedar < app.cedarschema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, fromJSON, err := readForTranslation(cmd, path, direction)
			if err != nil {
				return err
			}
			from, to := engine.SchemaCedar, engine.SchemaJSON
			if fromJSON {
				from, to = to, from
			}
			text, err := engine.TranslateSchema(file.Name, []byte(file.Text), from, to)
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
	cmd.Flags().StringVarP(&path, "schema", "s", stdinPath, "the schema `FILE`")
	registerDirection(cmd, &direction)
	return cmd
}
