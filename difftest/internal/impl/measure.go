package impl

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/coverage"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// A measured program writes its counters as it exits.
const graceToWriteCounters = 30 * time.Second

// OpenMeasured is [Open] for a build that writes what it reaches into a folder, by the time it is closed.
func OpenMeasured(ctx context.Context, name, counters string, timeout time.Duration, progress io.Writer) (Implementation, error) {
	p := &process{lifetime: ctx, name: name, timeout: timeout, startUp: max(timeout, time.Minute), grace: graceToWriteCounters}
	source, isCedarGo, err := sourceOf(ctx, name)
	switch peer, which, _ := strings.Cut(name, "@"); {
	case err != nil:
	case isCedarGo:
		p.command, err = source.command(ctx, counters, progress)
	case peer == CedarCrate:
		p.command, err = crateCommand(ctx, which, counters, progress)
	default:
		err = fmt.Errorf("--coverage builds cedar-go or cedar-crate from its source, and cannot measure %s", name)
	}
	if err != nil {
		return Implementation{}, err
	}
	return p.open(ctx)
}

func sourceOf(ctx context.Context, name string) (_ cedarGoSource, exists bool, _ error) {
	peer, which, _ := strings.Cut(name, "@")
	if peer != CedarGo {
		return cedarGoSource{}, false, nil
	}
	source, err := findCedarGo(ctx, cmp.Or(which, linkedCedarGoVersion()))
	return source, true, err
}

// Coverage reads the counters that [OpenMeasured] has left. It finds the changed lines if the baseline has sources too.
func Coverage(ctx context.Context, name, baseline, counters string) (*coverage.Report, error) {
	if peer, which, _ := strings.Cut(name, "@"); peer == CedarCrate {
		return crateCoverage(ctx, which, baseline, counters)
	}
	var roots [2]string
	for i, name := range []string{name, baseline} {
		source, exists, err := sourceOf(ctx, name)
		if err == nil && exists {
			roots[i], err = source.root(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	path := filepath.Join(counters, "profile.txt")
	if _, err := child.Output(goCommand(ctx, counters, "tool", "covdata", "textfmt", "-i", ".", "-o", path)); err != nil {
		return nil, err
	}
	profile, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	files, err := coverage.ReadGo(string(profile), cedarGoModule, roots[0])
	if err != nil {
		return nil, err
	}
	return coverage.Summarize(files, roots[0], roots[1])
}

// measuredMain links every library package, so that those which the adapter never calls are counted too.
func measuredMain(ctx context.Context, draft string) ([]byte, error) {
	packages, err := child.Output(goCommand(ctx, draft, "list", "-e", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, cedarGoModule+"/..."))
	text := []byte("package main\n\n")
	for path := range strings.FieldsSeq(packages) {
		if !strings.Contains(path+"/", "/internal/") {
			text = fmt.Appendf(text, "import _ %q\n", path)
		}
	}
	return text, err
}
