package impl

import (
	"context"
	"io"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/coverage"
	"github.com/heartwood-authz/heartwood/difftest/internal/crate"
)

// crateCommand runs a build that measures its coverage into the folder counters, unless that is "".
func crateCommand(ctx context.Context, which, counters string, progress io.Writer) (func(context.Context) *exec.Cmd, error) {
	source, err := crate.Find(which)
	if err == nil && counters != "" {
		_, err = crate.CoverageTools(ctx, progress) // their lack must show before the run
	}
	if err != nil {
		return nil, err
	}
	adapter, err := source.Build(ctx, counters != "", progress)
	return func(ctx context.Context) *exec.Cmd { return adapter.Command(ctx, counters) }, err
}

func crateCoverage(ctx context.Context, which, baseline, counters string) (*coverage.Report, error) {
	root, baselineRoot := filepath.Join(counters, "sources"), ""
	if peer, which, _ := strings.Cut(baseline, "@"); peer == CedarCrate {
		baselineRoot = filepath.Join(counters, "baseline")
		source, err := crate.Find(which)
		if err == nil {
			_, err = source.Gather(ctx, baselineRoot)
		}
		if err != nil {
			return nil, err
		}
	}
	source, err := crate.Find(which)
	if err != nil {
		return nil, err
	}
	files, err := source.Coverage(ctx, counters, root)
	if err != nil {
		return nil, err
	}
	report, err := coverage.Summarize(files, root, baselineRoot)
	if err == nil {
		report.InRegions = true
	}
	return report, err
}
