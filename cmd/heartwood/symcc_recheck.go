package main

import (
	"context"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/symcc"
)

// lazyRechecker starts Lean only once something holds, since a first start installs and builds it.
// The model first reads the files itself, so that the verdict does not rest on the engine's parsers.
type lazyRechecker func() (*proved.Compiler, error)

func newLazyRechecker(files *rereader) lazyRechecker {
	return sync.OnceValues(func() (*proved.Compiler, error) {
		compiler, err := files.compiler()
		if err != nil {
			return nil, err
		}
		return compiler, files.confirm(compiler.Reader())
	})
}

func (start lazyRechecker) Queries(ctx context.Context, property symcc.Property, q symcc.Question) ([]symcc.Query, error) {
	compiler, err := start()
	if err != nil {
		return nil, err
	}
	return compiler.Queries(ctx, property, q)
}
