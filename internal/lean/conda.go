package lean

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// CondaPackage is conda-forge's build of the Lean in spec/lean/lean-toolchain, as name=version=build.
const CondaPackage = "lean4=4.33.0=h6c1889d_0"

// The package's folder is written, unquoted, into its C compiler's flags and into room of a fixed size in its programs.
var condaSafePath = regexp.MustCompile(`^[\pL\pN/._+@-]{1,150}$`)

// CondaObstacle says why Lean cannot come from conda-forge here, or is nil if it can.
func CondaObstacle() error {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		return errors.New("conda-forge's Lean is pinned only for Linux on x86-64")
	}
	dir, err := cache.RealDir()
	if err != nil {
		return err
	}
	if !condaSafePath.MatchString(dir) {
		return fmt.Errorf("conda-forge's Lean does not work under %q; set %s to a short path with no space or punctuation", dir, cache.Variable)
	}
	if _, err := exec.LookPath("micromamba"); err != nil && !CondaInstalled() {
		return errors.New("micromamba is not on the PATH")
	}
	return nil
}

// CondaInstalled reports whether the cache holds conda-forge's Lean.
func CondaInstalled() bool {
	entry, _, err := condaEntry()
	if err != nil {
		return false
	}
	_, ok := cache.Lookup(entry)
	return ok
}

// condaEntry is keyed by the cache's own path, since the package stops working if it is moved.
func condaEntry() (entry, prefix string, err error) {
	root, err := cache.RealDir()
	entry = "conda/" + cache.Key(CondaPackage, root)
	return entry, filepath.Join(root, entry, "env"), err
}

func (t *Toolchain) openConda(ctx context.Context) error {
	entry, prefix, err := condaEntry()
	if err != nil {
		return err
	}
	_, err = cache.Ensure(ctx, entry, func(draft string) error {
		t.report("installing %s from conda-forge", CondaPackage)
		return installConda(ctx, draft, prefix)
	})
	if err != nil {
		return fmt.Errorf("%w\nto take Lean from npm instead, set %s=%s", err, Variable, Wasm)
	}
	t.condaBin = filepath.Join(prefix, "bin")
	t.lean = []string{filepath.Join(t.condaBin, "lean")}
	t.identity, err = t.Version(ctx)
	return err
}

// installConda keeps micromamba's downloads in the draft, so that an install cut short cannot spoil the next.
func installConda(ctx context.Context, draft, finalPrefix string) error {
	scratch := filepath.Join(draft, "scratch")
	cmd := child.Command(ctx, "micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge",
		"--root-prefix", scratch, "--prefix", filepath.Join(draft, filepath.Base(finalPrefix)), "--relocate-prefix", finalPrefix, CondaPackage)
	cmd.Env = append(os.Environ(), "CONDA_PKGS_DIRS="+filepath.Join(scratch, "pkgs"))
	if _, err := child.Output(cmd); err != nil {
		return err
	}
	return os.RemoveAll(scratch)
}
