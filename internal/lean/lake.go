package lean

import (
	"context"
	"os"
	"os/exec"
	"path"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// openLake asks lake for the Lean that the package pins, which elan then installs if need be.
func (t *Toolchain) openLake(ctx context.Context, p *Project) error {
	dir, err := cache.Ensure(ctx, "lake/"+cache.Key(p.lakeKey()...), func(draft string) error {
		t.report("asking lake for Lean")
		return p.writeLakePackage(draft, nil)
	})
	if err != nil {
		return err
	}
	prefix, err := child.Output(t.lake(ctx, dir, "env", "lean", "--print-prefix"))
	if err != nil {
		return err
	}
	t.lean = []string{filepath.Join(prefix, "bin", "lean")}
	t.identity, err = t.Version(ctx)
	return err
}

func (t *Toolchain) compiledProgram(ctx context.Context, p *Project, main *Module, exe string) (*exec.Cmd, error) {
	modules, err := p.Closure(main)
	if err != nil {
		return nil, err
	}
	key := append(p.lakeKey(), t.identity, t.lean[0], exe) // the program loads libraries from beside that Lean
	family := cache.Key(key...)
	for _, m := range modules {
		key = append(key, m.Path(), m.Source)
	}
	dir, err := cache.Ensure(ctx, "lake/"+cache.Key(key...), func(draft string) error {
		t.report("lake build %s", exe)
		cache.Prune("lake", maxIdle)
		if err := p.writeLakePackage(draft, modules); err != nil {
			return err
		}
		if err := startFromEarlierBuild(draft, family); err != nil {
			return err
		}
		if _, err := child.Output(t.lake(ctx, draft, "build", exe)); err != nil {
			return err
		}
		return cache.WriteFile(draft, familyFile, []byte(family)) // last, so that no one starts from half a build
	})
	if err != nil {
		return nil, err
	}
	return child.Command(ctx, filepath.Join(dir, lakeOutput, "bin", exe)), nil
}

func (t *Toolchain) lake(ctx context.Context, checkout string, args ...string) *exec.Cmd {
	cmd := child.Command(ctx, filepath.Join(t.condaBin, "lake"), args...)
	if t.Kind == Conda { // only the C compiler that came with it finds its libraries
		cmd.Env = append(os.Environ(), "PATH="+t.condaBin+string(os.PathListSeparator)+os.Getenv("PATH"))
	}
	cmd.Dir = filepath.Join(checkout, SpecDir)
	return cmd
}

func (p *Project) lakeKey() []string {
	var key []string
	for _, name := range lakeFiles {
		key = append(key, p.lakeFiles[name])
	}
	return key
}

func (p *Project) writeLakePackage(draft string, modules []*Module) error {
	for name, content := range p.lakeFiles {
		if err := cache.WriteFile(draft, path.Join(SpecDir, name), []byte(content)); err != nil {
			return err
		}
	}
	for _, m := range modules {
		if err := cache.WriteFile(draft, m.Path(), []byte(m.Source)); err != nil {
			return err
		}
	}
	return nil
}
