// Package cargo finds and runs the tools that build Rust Cedar from its crates.
package cargo

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/conda"
)

// How to get each tool.
const (
	InstallCargo  = "install Rust 1.89 or later from https://rustup.rs"
	InstallProtoc = "install it with `sudo apt-get install protobuf-compiler` or `brew install protobuf`"
)

// OptLevel is cargo's own variable for how much to optimize. With 0 a build is quicker, and what it builds is slower.
const OptLevel = "CARGO_PROFILE_DEV_OPT_LEVEL"

// ErrMissing says that there is no cargo.
var ErrMissing = errors.New("cargo is not on the PATH; " + InstallCargo)

// Protoc returns the path of the protobuf compiler, as Cedar's build script finds it.
func Protoc() (string, error) {
	path, err := exec.LookPath(cmp.Or(os.Getenv("PROTOC"), "protoc"))
	if err != nil {
		return "", errors.New("protoc is not on the PATH; " + InstallProtoc)
	}
	return path, nil
}

// Run runs cargo in a folder, and returns its output. It tells progress as cargo starts to compile each of Cedar's crates.
func Run(ctx context.Context, dir string, env []string, progress io.Writer, args ...string) ([]byte, error) {
	cmd := child.Command(ctx, "cargo", args...)
	var stdout bytes.Buffer
	stderr := &compileLog{progress: progress}
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, stderr
	cmd.Env = append(append(cmd.Environ(), "CARGO_TERM_COLOR=never", "CARGO_TERM_QUIET=false"), env...)
	switch err := cmd.Run(); {
	case errors.Is(err, exec.ErrNotFound):
		return nil, ErrMissing
	case err != nil:
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cargo: %w\n%s", err, strings.TrimSpace(stderr.rest.String()+stderr.pending)))
	}
	return stdout.Bytes(), nil
}

// compileLog keeps what cargo says besides its routine steps.
type compileLog struct {
	progress io.Writer
	pending  string
	rest     strings.Builder
}

var routineStep = regexp.MustCompile(`^ +(Compiling|Download\w+|Updating|Locking|Adding|Removing|Downgrading|Blocking) +(\S+ \S+)?`)

func (l *compileLog) Write(data []byte) (int, error) {
	lines := strings.SplitAfter(l.pending+string(data), "\n")
	l.pending = lines[len(lines)-1]
	for _, line := range lines[:len(lines)-1] {
		if step := routineStep.FindStringSubmatch(line); step == nil {
			l.rest.WriteString(line)
		} else if step[1] == "Compiling" && strings.HasPrefix(step[2], "cedar-") {
			fmt.Fprintln(l.progress, "  compiling", step[2])
		}
	}
	return len(data), nil
}

// Toolchain is what rustc says of itself.
type Toolchain struct {
	Host, LLVM, Sysroot string
}

// FindToolchain asks the rustc that cargo would use in a folder.
func FindToolchain(ctx context.Context, dir string) (Toolchain, error) {
	if _, err := exec.LookPath("cargo"); err != nil {
		return Toolchain{}, ErrMissing
	}
	ask := func(args ...string) (string, error) {
		cmd := child.Command(ctx, cmp.Or(os.Getenv("RUSTC"), "rustc"), args...)
		cmd.Dir = dir
		return child.Output(cmd)
	}
	about, err := ask("-vV")
	field := func(name string) string {
		_, rest, _ := strings.Cut(about, "\n"+name+": ")
		return strings.TrimSpace(strings.SplitN(rest, "\n", 2)[0])
	}
	if err != nil {
		return Toolchain{}, fmt.Errorf("%w\n%s", err, InstallCargo)
	}
	sysroot, err := ask("--print", "sysroot")
	return Toolchain{field("host"), field("LLVM version"), sysroot}, err
}

// CoverageTools returns the folder of an llvm-cov and an llvm-profdata of rustc's own LLVM, since no other reads its counters.
func (t Toolchain) CoverageTools(ctx context.Context, progress io.Writer) (string, error) {
	own := filepath.Join(t.Sysroot, "lib", "rustlib", t.Host, "bin")
	if _, err := exec.LookPath(filepath.Join(own, "llvm-cov")); err == nil {
		return own, nil
	}
	const advice = "measuring Rust needs LLVM's tools: run `rustup component add llvm-tools`"
	major, _, _ := strings.Cut(t.LLVM, ".")
	tools := conda.Package("llvm-tools=" + major)
	if tools.Obstacle() != nil {
		return "", errors.New(advice)
	}
	bin, err := tools.Install(ctx, progress)
	if err != nil {
		return "", fmt.Errorf("%s\n%w", advice, err)
	}
	return bin, nil
}
