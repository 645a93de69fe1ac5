// Package proved runs the symbolic compiler that is proved sound and complete in Lean, so that it can confirm what
// package symcc says holds. Give a [Compiler] to symcc as its [symcc.Rechecker].
//
// It needs Lean, which it installs and builds on first use, as the heartwood command does. Package symcc does not.
package proved

import (
	"context"
	"io"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Compiler is a running Lean process. Any number of goroutines may share it.
type Compiler struct {
	oracle *oracle.Oracle
}

// Start starts the compiler, which the caller must close. It also ends with ctx.
// If Lean must first be installed or the model built, that is told to progress.
func Start(ctx context.Context, progress io.Writer) (*Compiler, error) {
	model, err := oracle.Start(ctx, progress)
	if err != nil {
		return nil, err
	}
	return &Compiler{model}, nil
}

// Close ends Lean. It returns the failure that had already done so, if any.
func (c *Compiler) Close() error { return c.oracle.Close() }

// Queries returns a query for each request environment of the question. The property holds exactly if none is satisfiable.
// Lean lists the environments, links, validates and compiles: of Go's work it takes only the parsed policies and schema.
func (c *Compiler) Queries(ctx context.Context, property symcc.Property, q symcc.Question) ([]symcc.Query, error) {
	compiled, err := c.oracle.Compile(ctx, property, q)
	if err != nil {
		return nil, err
	}
	queries := make([]symcc.Query, len(compiled))
	for i, query := range compiled {
		queries[i] = query.Query()
	}
	return queries, nil
}
