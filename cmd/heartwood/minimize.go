package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
)

func init() { commands = append(commands, newMinimize) }

func newMinimize() *cobra.Command {
	var setup difftest.Setup
	var root, out string
	cmd := &cobra.Command{
		Use:     "minimize CASE",
		GroupID: groupTesting,
		Short:   "Shrink a stored case while the same disagreement remains",
		Long: `Drops policies, requests, entities, attributes and edges, and simplifies expressions, while the implementation
still disagrees with the Lean model in the same way. The result is stored as a new case; CASE is left as it is.`,
		Example: "  heartwood minimize my-test.json --impl cedar-go",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			stored, err := corpus.Read(args[0], root)
			if err != nil {
				return err
			}
			noteOrigin(cmd, stored, setup)
			session, err := openSession(cmd, setup)
			if err != nil {
				return err
			}
			defer session.Close()
			smallest, err := session.Minimize(cmd.Context(), stored)
			if errors.Is(err, difftest.ErrAgrees) {
				return fmt.Errorf("%w\nIf `heartwood replay` fails it, then the answers that it expects are wrong", err)
			} else if err != nil {
				return err
			}
			if _, err := corpus.Write(filepath.Join(out, "cases"), smallest); err != nil {
				return err
			}
			fmt.Fprint(cmd.OutOrStdout(), escapeControls(smallest.Finding.Title+"\nsignature: "+smallest.Finding.Signature+"\n"))
			printFinding(cmd.OutOrStdout(), smallest)
			return nil
		},
	}
	registerImpl(cmd, &setup)
	registerRoot(cmd, &root)
	cmd.Flags().StringVar(&out, "out", defaultOut, "store the result in this `DIR`")
	return cmd
}
