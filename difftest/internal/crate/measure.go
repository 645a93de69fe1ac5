package crate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/difftest/internal/coverage"
	"github.com/heartwood-authz/heartwood/internal/cargo"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// CoverageTools returns the folder of the programs that read a measured adapter's counters, after installing them if it can.
func CoverageTools(ctx context.Context, progress io.Writer) (string, error) {
	toolchain, err := cargo.FindToolchain(ctx, os.TempDir())
	if err != nil {
		return "", err
	}
	return toolchain.CoverageTools(ctx, progress)
}

// Gather copies the crates' sources into a folder, laid out as in Cedar's repository. It returns by name where each was compiled.
func (s Source) Gather(ctx context.Context, into string) (compiledIn map[string]string, _ error) {
	p, err := s.open(ctx)
	if err != nil {
		return nil, err
	}
	defer p.close()
	files, compiledIn := map[string][]byte{}, map[string]string{}
	for name, found := range p.resolved {
		compiledIn[name] = found.dir()
		err = errors.Join(err, readTree(filepath.Join(found.dir(), "src"), name+"/src", files))
	}
	return compiledIn, errors.Join(err, mirror(into, files))
}

// Coverage reads the counters that a measured adapter has left. It gathers the sources in root.
func (s Source) Coverage(ctx context.Context, counters, root string) (map[string]*coverage.File, error) {
	adapter, err := s.Build(ctx, true, io.Discard)
	if err != nil {
		return nil, err
	}
	tools, err := CoverageTools(ctx, io.Discard)
	if err != nil {
		return nil, err
	}
	compiledIn, err := s.Gather(ctx, root)
	if err != nil {
		return nil, err
	}
	raw, _ := filepath.Glob(filepath.Join(counters, "*.profraw"))
	if len(raw) == 0 {
		return nil, fmt.Errorf("the adapter for cedar-crate %s has written no counters", s.name)
	}
	profile := filepath.Join(counters, "merged.profdata")
	if _, err := child.Output(child.Command(ctx, filepath.Join(tools, "llvm-profdata"), append([]string{"merge", "-sparse", "-o", profile}, raw...)...)); err != nil {
		return nil, err
	}
	args := []string{"export", "-skip-expansions", "-instr-profile", profile, adapter.program}
	for _, dir := range compiledIn {
		args = append(args, dir)
	}
	export, err := child.Output(child.Command(ctx, filepath.Join(tools, "llvm-cov"), args...))
	if err != nil {
		return nil, err
	}
	return coverage.ReadLLVM(export, compiledIn, root)
}
