package impl

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/cedargo"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	cedarGoBuilds = "cedar-go" // the folder in the cache
	buildLifetime = 30 * 24 * time.Hour
	adapterFile   = "adapter.exe"
	adapterMain   = `package main

import (
	"log"
	"os"
	"runtime/coverage"

	"github.com/heartwood-authz/heartwood/difftest/internal/cedargo"
)

func main() {
	defer coverage.WriteCountersDir(os.Getenv("GOCOVERDIR")) // a panic would lose them
	if err := cedargo.Serve(os.Stdin, os.Stdout, os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
`
)

var releaseNumber = regexp.MustCompile(`^v?(\d+\.\d+\.\d+)$`)

// cedarGoSource is one cedar-go to build the adapter against.
type cedarGoSource struct {
	version  string // as it is shown
	identity string // differs whenever its code does
	dir      string // of a working copy; else it is the module at that version
}

// cedarGoCommand builds the adapter against a release of cedar-go or a folder, unless the cache has that build.
func cedarGoCommand(ctx context.Context, which string, progress io.Writer) (func(context.Context) *exec.Cmd, error) {
	source, err := findCedarGo(ctx, which)
	if err != nil {
		return nil, fmt.Errorf("cannot find cedar-go@%s: %w", which, err)
	}
	return source.command(ctx, "", progress)
}

// command runs a build that measures its coverage into the folder counters, unless that is "".
func (s cedarGoSource) command(ctx context.Context, counters string, progress io.Writer) (func(context.Context) *exec.Cmd, error) {
	measured := counters != ""
	key := []string{s.identity, fmt.Sprint(measured), adapterMain, string(protocol.Source)}
	for _, name := range slices.Sorted(maps.Keys(adapterSources())) {
		key = append(key, string(adapterSources()[name]), fmt.Sprint(cedargo.Needs[name]))
	}
	entry, err := cache.Ensure(ctx, cedarGoBuilds+"/"+cache.Key(key...), func(draft string) error {
		fmt.Fprintf(progress, "building the adapter for cedar-go %s\n", s.version)
		return s.build(ctx, draft, measured)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot build the adapter for cedar-go %s: %w", s.version, err)
	}
	cache.Prune(cedarGoBuilds, buildLifetime)
	return func(ctx context.Context) *exec.Cmd {
		cmd := child.Command(ctx, filepath.Join(entry, adapterFile), s.version)
		cmd.Env = append(cmd.Environ(), "GOCOVERDIR="+counters)
		return cmd
	}, nil
}

func findCedarGo(ctx context.Context, which string) (cedarGoSource, error) {
	if number := releaseNumber.FindStringSubmatch(which); number != nil {
		return cedarGoSource{version: "v" + number[1], identity: "v" + number[1]}, nil
	}
	if info, err := os.Stat(which); err == nil && info.IsDir() || strings.HasPrefix(which, ".") || filepath.IsAbs(which) {
		return workingCopy(which)
	}
	module, err := downloadCedarGo(ctx, which) // a branch, a commit or latest
	return cedarGoSource{version: module.Version, identity: module.Version}, err
}

func workingCopy(path string) (cedarGoSource, error) {
	dir, err := filepath.Abs(path)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return cedarGoSource{}, err
	}
	if manifest, _ := os.ReadFile(filepath.Join(dir, "go.mod")); !regexp.MustCompile(`(?m)^module\s+"?` + cedarGoModule + `"?\s`).Match(manifest) {
		return cedarGoSource{}, fmt.Errorf("%s has no go.mod of the module %s", path, cedarGoModule)
	}
	var contents []string
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata"):
			return fs.SkipDir
		case entry.IsDir() || !strings.HasSuffix(name, ".go") && name != "go.mod":
			return nil
		case strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "_"): // Go skips these too, such as an editor's lock
			return nil
		}
		text, err := os.ReadFile(filepath.Join(dir, name))
		contents = append(contents, name, string(text))
		return err
	})
	identity := cache.Key(contents...)
	return cedarGoSource{version: fmt.Sprintf("in %s (sources %.8s)", path, identity), identity: identity, dir: dir}, err
}

type goModule struct {
	Version, Dir, Error string
	Versions            []string
}

func downloadCedarGo(ctx context.Context, version string) (goModule, error) {
	return askGo(ctx, "mod", "download", "-json", cedarGoModule+"@"+version)
}

// askGo runs a go command that describes a module, outside any module of the user's.
func askGo(ctx context.Context, args ...string) (module goModule, err error) {
	output, err := goCommand(ctx, os.TempDir(), args...).Output()
	if errors.Is(err, exec.ErrNotFound) {
		return module, errors.New("go is not on the PATH; install Go 1.26 or later")
	}
	decodeErr := json.Unmarshal(output, &module)
	if failed, exited := errors.AsType[*exec.ExitError](err); exited {
		return module, errors.New(strings.TrimSpace(module.Error + "\n" + string(failed.Stderr)))
	}
	return module, errors.Join(err, decodeErr)
}

func goCommand(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := child.Command(ctx, "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOWORK=off", "GOFLAGS=-mod=mod", "GOOS=", "GOARCH=")
	return cmd
}

// root returns the folder of the sources, after downloading a release.
func (s cedarGoSource) root(ctx context.Context) (string, error) {
	if s.dir != "" {
		return s.dir, nil
	}
	module, err := downloadCedarGo(ctx, s.version)
	return module.Dir, err
}

func (s cedarGoSource) build(ctx context.Context, draft string, measured bool) error {
	dir, err := s.root(ctx)
	if err != nil {
		return err
	}
	// The adapter's module has this one's name, so that its imports need no change.
	manifest := "module github.com/heartwood-authz/heartwood\n\ngo 1.26.0\n\n"
	if s.dir != "" {
		manifest += fmt.Sprintf("require %s v1.0.0\n\nreplace %[1]s => %q\n", cedarGoModule, dir)
	} else {
		manifest += fmt.Sprintf("require %s %s\n", cedarGoModule, s.version)
	}
	files := map[string][]byte{"go.mod": []byte(manifest), "difftest/main.go": []byte(adapterMain), "difftest/internal/protocol/protocol.go": protocol.Source}
	for name, text := range adapterSources() {
		if !slices.ContainsFunc(cedargo.Needs[name], func(need cedargo.Need) bool { return !declares(dir, need) }) {
			files["difftest/internal/cedargo/"+name] = text
		}
	}
	for name, text := range files {
		if err := cache.WriteFile(draft, name, text); err != nil {
			return err
		}
	}
	args := []string{"build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", adapterFile}
	if measured {
		imports, err := measuredMain(ctx, draft)
		if err := cmp.Or(err, cache.WriteFile(draft, "difftest/imports.go", imports)); err != nil {
			return err
		}
		args = append(args, "-covermode=atomic", "-coverpkg=./difftest,"+cedarGoModule+"/...")
	}
	_, err = child.Output(goCommand(ctx, draft, append(args, "./difftest")...))
	return err
}

var adapterSources = sync.OnceValue(func() map[string][]byte {
	sources := map[string][]byte{}
	entries, _ := cedargo.Sources.ReadDir(".") // it is embedded
	for _, entry := range entries {
		sources[entry.Name()], _ = cedargo.Sources.ReadFile(entry.Name())
	}
	return sources
})

// declares reports whether the cedar-go in a folder has what a file of the adapter needs.
func declares(dir string, need cedargo.Need) bool {
	sources := os.DirFS(filepath.Join(dir, need.Package))
	names, _ := fs.Glob(sources, "*.go") // the pattern is good
	return slices.ContainsFunc(names, func(name string) bool {
		text, _ := fs.ReadFile(sources, name) // the build reports a file that cannot be read
		return !strings.HasSuffix(name, "_test.go") && strings.Contains(string(text), "\n"+need.Declaration)
	})
}
