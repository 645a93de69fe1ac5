package main

import (
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
)

func init() { commands = append(commands, newServe) }

func newServe() *cobra.Command {
	var setup difftest.Setup
	cmd := &cobra.Command{
		Use:     "serve",
		GroupID: groupTesting,
		Short:   "Answer the JSON-lines protocol on standard input, with the engine or a peer",
		Long:    "Makes an implementation an exec: one, so that one build can test another, or an adapter's author can see the right replies.",
		Example: "  heartwood diff --impl 'exec:old/heartwood serve'\n  heartwood serve --impl cedar-go@v1.6.0 < queries.jsonl",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			session, err := openSession(cmd, setup)
			if err != nil {
				return err
			}
			defer session.Close()
			return session.Serve(cmd.Context(), cmd.InOrStdin(), verbatim(cmd.OutOrStdout()))
		},
	}
	registerImpl(cmd, &setup)
	return cmd
}
