// Package z3 finds the second SMT solver, and installs it from conda-forge or with apt where it is missing.
package z3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/apt"
	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/conda"
)

// Variable is the environment variable that names the solver.
const Variable = "Z3"

// CondaPackage is conda-forge's build.
const CondaPackage conda.Package = "libz3=5.1.0=h72167e9_1"

const advice = "install it with `sudo apt-get install z3`, or set " + Variable + " to its path"

// ErrMissing says that no z3 is named, on the PATH or in the cache.
var ErrMissing = errors.New("z3 is not on the PATH; " + advice)

// Find returns the solver's path: the one given if that is not empty, else the one in [Variable], else z3 on the PATH,
// else the one in the cache.
func Find(given string) (string, error) {
	named := cmp.Or(given, os.Getenv(Variable))
	path, err := exec.LookPath(cmp.Or(named, "z3"))
	switch {
	case err == nil:
		return path, nil
	case named != "":
		return "", fmt.Errorf("cannot run %s as z3: %w; %s", named, errors.Unwrap(err), advice)
	}
	if bin, installed := CondaPackage.Installed(); installed {
		return filepath.Join(bin, "z3"), nil
	}
	return "", ErrMissing
}

// Open is [Find], but puts conda-forge's build into the cache if there is none and that can be done.
func Open(ctx context.Context, given string, progress io.Writer) (string, error) {
	path, err := Find(given)
	if !errors.Is(err, ErrMissing) || CondaPackage.Obstacle() != nil {
		return path, err
	}
	bin, err := CondaPackage.Install(ctx, progress)
	if err != nil {
		return "", errors.Join(err, ErrMissing)
	}
	return filepath.Join(bin, "z3"), nil
}

// Ensure is [Open], and then tries apt, which changes the machine.
func Ensure(ctx context.Context, progress io.Writer) (string, error) {
	path, err := Open(ctx, "", progress)
	if !errors.Is(err, ErrMissing) {
		return path, err
	}
	if aptErr := apt.Install(ctx, "z3", progress); aptErr != nil {
		return "", errors.Join(aptErr, err)
	}
	return Find("")
}

// Version returns the version that the solver at path reports, such as "4.8.12".
func Version(ctx context.Context, path string) (string, error) {
	printed, err := child.Output(child.Command(ctx, path, "--version"))
	if err != nil {
		return "", err
	}
	words := strings.Fields(printed)
	if len(words) < 3 || words[0] != "Z3" {
		return "", fmt.Errorf("%s is not z3: asked for its version, it said %.80q", path, printed)
	}
	return words[2], nil
}
