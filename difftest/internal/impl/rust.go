package impl

import (
	"context"
	_ "embed"
	"io"
	"os/exec"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/npm"
)

//go:embed rust.cjs
var rustAdapter string

// rustCommand installs Rust Cedar's WebAssembly build, and returns the command that serves it.
func rustCommand(ctx context.Context, progress io.Writer) (func(context.Context) *exec.Cmd, error) {
	dir, err := npm.CedarWasm.Install(ctx, progress)
	if err != nil {
		return nil, err
	}
	node, err := npm.Node(ctx, progress)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) *exec.Cmd {
		return child.Command(ctx, node, "--eval", rustAdapter, filepath.Join(dir, "nodejs"))
	}, nil
}
