// Package conda installs programs from conda-forge into the cache, with the user's micromamba.
package conda

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// A Package is one build for Linux on x86-64, as name=version=build.
type Package string

// A package's folder is written, unquoted, into its C compiler's flags, and into room of a fixed size in its programs.
var safePath = regexp.MustCompile(`^[\pL\pN/._+@-]{1,150}$`)

// Obstacle says why the package cannot be used here, or is nil if it can.
func (p Package) Obstacle() error {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		return errors.New("conda-forge's builds are pinned only for Linux on x86-64")
	}
	dir, err := cache.RealDir()
	if err != nil {
		return err
	}
	if !safePath.MatchString(dir) {
		return fmt.Errorf("conda-forge's builds do not work under %q; set %s to a short path with no space or punctuation", dir, cache.Variable)
	}
	if _, installed := p.Installed(); installed {
		return nil
	}
	if _, err := exec.LookPath("micromamba"); err != nil {
		return errors.New("micromamba is not on the PATH")
	}
	return nil
}

// Installed returns the folder of the package's programs, if it is in the cache.
func (p Package) Installed() (bin string, ok bool) {
	entry, prefix, err := p.place()
	if err == nil {
		_, ok = cache.Lookup(entry)
	}
	return filepath.Join(prefix, "bin"), ok
}

// place is keyed by the cache's own path, since a package stops working if it is moved.
func (p Package) place() (entry, prefix string, err error) {
	root, err := cache.RealDir()
	entry = "conda/" + cache.Key(string(p), root)
	return entry, filepath.Join(root, entry, "env"), err
}

// Install returns the folder of the package's programs, after installing it if need be.
func (p Package) Install(ctx context.Context, progress io.Writer) (bin string, err error) {
	entry, prefix, err := p.place()
	if err != nil {
		return "", err
	}
	_, err = cache.Ensure(ctx, entry, func(draft string) error {
		fmt.Fprintf(progress, "installing %s from conda-forge\n", p)
		// The downloads stay in the draft, so that an install cut short cannot spoil the next.
		scratch := filepath.Join(draft, "scratch")
		cmd := child.Command(ctx, "micromamba", "create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge",
			"--root-prefix", scratch, "--prefix", filepath.Join(draft, filepath.Base(prefix)), "--relocate-prefix", prefix, string(p))
		cmd.Env = append(os.Environ(), "CONDA_PKGS_DIRS="+filepath.Join(scratch, "pkgs"))
		if _, err := child.Output(cmd); err != nil {
			return fmt.Errorf("cannot install %s: %w", p, err)
		}
		return os.RemoveAll(scratch)
	})
	return filepath.Join(prefix, "bin"), err
}
