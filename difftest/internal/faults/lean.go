package faults

import (
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/lean"
)

// isInLean reports whether the fault is in the oracle, and so leaves the Go source as it is.
func (f Fault) isInLean() bool {
	return slices.ContainsFunc(f.edits, func(e edit) bool { return path.Ext(e.file) == ".lean" })
}

// faultyOracle builds and starts the oracle of a copy of the Lean sources that has the fault.
func (c *Campaign) faultyOracle(ctx context.Context, f Fault) (*oracle.Oracle, error) {
	files, err := f.Apply(c.Root)
	if err != nil {
		return nil, err
	}
	checkout, err := os.MkdirTemp(c.scratch, "")
	if err != nil {
		return nil, err
	}
	if err := copyLeanSources(c.Root, checkout); err != nil {
		return nil, err
	}
	for name, text := range files {
		if path.Ext(name) != ".lean" {
			return nil, fmt.Errorf("%s: %s changes both Lean and Go", f.place, f.Name)
		}
		if err := cache.WriteFile(checkout, name, []byte(text)); err != nil {
			return nil, err
		}
	}
	model, err := oracle.StartIn(ctx, checkout, io.Discard)
	if err != nil {
		return nil, fmt.Errorf("%s: %s no longer compiles: %w", f.place, f.Name, err)
	}
	return model, nil
}

func copyLeanSources(root, checkout string) error {
	project, err := lean.Load(root)
	if err != nil {
		return err
	}
	names := []string{path.Join(lean.SpecDir, "lakefile.toml"), path.Join(lean.SpecDir, "lean-toolchain")}
	for _, module := range project.Modules() {
		names = append(names, module.Path())
	}
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return err
		}
		if err := cache.WriteFile(checkout, name, data); err != nil {
			return err
		}
	}
	return nil
}
