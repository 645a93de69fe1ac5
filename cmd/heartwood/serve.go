package main

import (
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
)

func init() { commands = append(commands, newServe) }

func newServe() *cobra.Command {
	return &cobra.Command{
		Use:     "serve",
		GroupID: groupTesting,
		Short:   "Answer the JSON-lines protocol on standard input with the engine",
		Long:    "Makes the engine an exec: implementation, so that one build can test another, or an adapter's author can see the right replies.",
		Example: "  heartwood diff --impl 'exec:old/heartwood serve'",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return difftest.Serve(cmd.InOrStdin(), cmd.OutOrStdout()) },
	}
}
