package main

import (
	"context"
	"sync"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/symcc"
)

// lazyRechecker starts Lean only once something holds, since a first start installs and builds it.
type lazyRechecker struct {
	cmd *cobra.Command

	start    sync.Once
	compiler *proved.Compiler
	err      error
}

func (r *lazyRechecker) Queries(ctx context.Context, property symcc.Property, q symcc.Question) ([]symcc.Query, error) {
	r.start.Do(func() { r.compiler, r.err = proved.Start(r.cmd.Context(), r.cmd.ErrOrStderr()) })
	if r.err != nil {
		return nil, r.err
	}
	return r.compiler.Queries(ctx, property, q)
}

func (r *lazyRechecker) close() {
	if r.compiler != nil {
		_ = r.compiler.Close() // a failure that mattered has been returned by Queries
	}
}
