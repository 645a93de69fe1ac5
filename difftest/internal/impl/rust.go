package impl

import (
	"context"
	_ "embed"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/npm"
)

//go:embed rust.cjs
var rustAdapter string

// IsReferenceRust reports whether a name stands for the release of Rust Cedar that decides what is right.
func IsReferenceRust(name string) bool {
	return slices.Contains([]string{"", "@" + npm.CedarWasm.Version, "@v" + npm.CedarWasm.Version}, strings.TrimPrefix(name, CedarRust))
}

// rustCommand installs a release of Rust Cedar's WebAssembly build, by default the pinned one, and returns the command that serves it.
func rustCommand(ctx context.Context, version string, progress io.Writer) (func(context.Context) *exec.Cmd, error) {
	release := npm.CedarWasm
	if number := strings.TrimPrefix(version, "v"); number != "" && number != release.Version {
		release = npm.Package{Name: release.Name, Version: number}
	}
	dir, err := release.Install(ctx, progress)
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
