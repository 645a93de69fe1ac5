package crate

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/cargo"
	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	builds        = "cedar-crate" // the folder in the cache
	buildLifetime = 30 * 24 * time.Hour
	programFile   = "adapter.exe"
	remarksFile   = "remarks.txt" // what follows the version
)

// Adapter is a build in the cache.
type Adapter struct {
	program, version string
}

// Command starts the adapter. One that is measured writes what it has reached into the folder counters, as it exits.
func (a Adapter) Command(ctx context.Context, counters string) *exec.Cmd {
	cmd := child.Command(ctx, a.program, a.version)
	cmd.Env = append(cmd.Environ(), "RUST_BACKTRACE=0", "LLVM_PROFILE_FILE="+filepath.Join(counters, "%m.profraw"))
	return cmd
}

// Build returns the adapter, after building it unless the cache has it.
func (s Source) Build(ctx context.Context, measured bool, progress io.Writer) (Adapter, error) {
	_, noProtoc := cargo.Protoc()
	key := []string{s.identity, fmt.Sprint(measured, noProtoc == nil, signs, wantedFeatures), os.Getenv(cargo.OptLevel)}
	for _, name := range slices.Sorted(maps.Keys(adapterFiles())) {
		key = append(key, string(adapterFiles()[name]))
	}
	entry, err := cache.Ensure(ctx, builds+"/"+cache.Key(key...), func(draft string) error {
		fmt.Fprintf(progress, "building the adapter for cedar-crate %s, which can take some minutes\n", s.name)
		p, err := s.open(ctx)
		if err != nil {
			return err
		}
		defer p.close()
		return p.build(ctx, draft, measured, noProtoc, progress)
	})
	if err != nil {
		return Adapter{}, fmt.Errorf("cannot build the adapter for cedar-crate %s: %w", s.name, err)
	}
	cache.Prune(builds, buildLifetime)
	remarks, err := os.ReadFile(filepath.Join(entry, remarksFile))
	return Adapter{filepath.Join(entry, programFile), s.name + string(remarks)}, err
}

func (p *project) build(ctx context.Context, draft string, measured bool, noProtoc error, progress io.Writer) error {
	var remarks string
	for _, feature := range wantedFeatures {
		if _, exists := p.resolved[library].Features[feature]; exists && feature == "protobufs" && noProtoc != nil {
			fmt.Fprintf(progress, "warning: protobuf is left out, since %v\n", noProtoc)
			remarks += ", without protobuf (no protoc)"
		} else if exists {
			p.enabled = append(p.enabled, feature)
		}
	}
	program, err := p.compile(ctx, measured, progress)
	if err != nil && p.mayDropAnalyser() && strings.Contains(err.Error(), "could not compile `"+analyser+"`") {
		p.analyses, remarks = false, remarks+", without analysis (no release of it compiles)"
		delete(p.resolved, analyser)
		program, err = p.compile(ctx, measured, progress)
	}
	if err != nil {
		return err
	}
	built, err := os.ReadFile(program)
	if err != nil {
		return err
	}
	return errors.Join(os.WriteFile(filepath.Join(draft, programFile), built, 0o755), cache.WriteFile(draft, remarksFile, []byte(remarks)))
}

// compile returns the path of the program.
func (p *project) compile(ctx context.Context, measured bool, progress io.Writer) (string, error) {
	features, err := adapterFeatures(p.resolved, p.enabled)
	if err := errors.Join(err, p.write()); err != nil {
		return "", err
	}
	args := []string{"build", "--message-format", "json-render-diagnostics", "--no-default-features", "--features", strings.Join(features, ",")}
	var env []string
	if measured {
		// With a target named, build scripts are not measured. With one unit to a crate, the linker keeps the code that nothing calls.
		args = append(args, "--target", p.toolchain.Host)
		env = []string{"CARGO_ENCODED_RUSTFLAGS=-Cinstrument-coverage\x1f-Ccodegen-units=1"}
	}
	output, err := p.cargo(ctx, env, progress, args...)
	if err != nil {
		return "", err
	}
	for line := range bytes.Lines(output) {
		var artifact struct{ Executable string }
		if json.Unmarshal(line, &artifact) == nil && artifact.Executable != "" {
			return artifact.Executable, nil
		}
	}
	return "", errors.New("cargo names no program that it has built")
}
