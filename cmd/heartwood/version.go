package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func init() { commands = append(commands, newLanguageVersion) }

// languageVersion is that of the Cedar language in Rust Cedar 4.13.
const languageVersion = "4.5"

func newLanguageVersion() *cobra.Command {
	return &cobra.Command{
		Use:     "language-version",
		GroupID: groupCedar,
		Short:   "Print the version of the Cedar language",
		Example: "  heartwood language-version",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "Cedar language version:", languageVersion)
			return err
		},
	}
}

// registerVersion gives --version the cedar command's -V, and also -v.
func registerVersion(root *cobra.Command) {
	root.Flags().BoolP("version", "V", false, "print heartwood's version")
	alias := root.Flags().VarPF(root.Flags().Lookup("version").Value, "v", "v", "")
	alias.NoOptDefVal, alias.Hidden = "true", true
}
