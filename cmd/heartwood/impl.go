package main

import (
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest"
)

const engineImpl = "engine"

// registerImpl adds the flags that choose an implementation.
func registerImpl(cmd *cobra.Command, setup *difftest.Setup) {
	cmd.Flags().StringVar(&setup.Implementation, "impl", engineImpl,
		"the `IMPLEMENTATION`: engine, lean, cedar-go[@VERSION|@DIR], cedar-crate[@VERSION|@DIR], cedar-rust[@VERSION] or exec:COMMAND")
	registerImplTimeout(cmd, setup)
	names := []string{engineImpl, "lean", "cedar-go", "cedar-crate", "cedar-rust", "exec:"}
	_ = cmd.RegisterFlagCompletionFunc("impl", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func registerImplTimeout(cmd *cobra.Command, setup *difftest.Setup) {
	cmd.Flags().DurationVar(&setup.Timeout, "impl-timeout", difftest.DefaultTimeout, "an implementation that takes longer over one case has hung")
}

// openSession returns a session, which the caller must close.
func openSession(cmd *cobra.Command, setup difftest.Setup) (*difftest.Session, error) {
	setup.Log = cmd.ErrOrStderr()
	return difftest.NewSession(cmd.Context(), setup)
}
