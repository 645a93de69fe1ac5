package lean

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// Variable names the environment variable that chooses a Kind.
const Variable = "HEARTWOOD_LEAN"

// A Kind is a place that Lean comes from.
type Kind string

// The kinds of toolchain.
const (
	Lake  Kind = "lake"
	Conda Kind = "conda"
	Wasm  Kind = "wasm"
)

// Choose returns the kind of toolchain that Open uses.
func Choose() (Kind, error) {
	_, noLake := exec.LookPath("lake")
	noConda := CondaPackage.Obstacle()
	switch asked := Kind(os.Getenv(Variable)); {
	case asked == Lake && noLake != nil:
		return "", fmt.Errorf("%s is lake, but lake is not on the PATH; install elan, or unset %[1]s", Variable)
	case asked == Lake, asked == "" && noLake == nil:
		return Lake, nil
	case asked == Conda && noConda != nil:
		return "", fmt.Errorf("%s is conda, but %w", Variable, noConda)
	case asked == Conda, asked == "" && noConda == nil:
		return Conda, nil
	case asked == Wasm, asked == "":
		return Wasm, nil
	default:
		return "", fmt.Errorf("%s is %q; it must be lake, conda or wasm", Variable, asked)
	}
}

// A Toolchain is a working Lean. It is safe for concurrent use.
type Toolchain struct {
	Kind Kind

	identity string   // what a module's build depends on, besides its sources
	lean     []string // the command
	condaBin string   // the folder of programs, if the Kind is Conda

	progressLock sync.Mutex
	progress     io.Writer
}

// Open finds Lean, after installing it if need be. Slow steps, here and later, write a line to progress.
func Open(ctx context.Context, p *Project, progress io.Writer) (*Toolchain, error) {
	kind, err := Choose()
	if err != nil {
		return nil, err
	}
	t := &Toolchain{Kind: kind, progress: progress}
	switch kind {
	case Lake:
		err = t.openLake(ctx, p)
	case Conda:
		err = t.openConda(ctx)
	case Wasm:
		err = t.openWasm(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot set up Lean: %w", err)
	}
	return t, nil
}

// Version starts Lean and returns what it says of itself.
func (t *Toolchain) Version(ctx context.Context) (string, error) {
	cmd := t.command(ctx, "--version")
	cmd.Dir = string(os.PathSeparator)
	output, err := cmd.CombinedOutput()
	version := strings.TrimSpace(string(output))
	if !strings.HasPrefix(version, "Lean (version") { // not the status: here Lean from npm makes garbage of it
		return "", fmt.Errorf("lean --version: %w", errors.Join(err, fmt.Errorf("it printed %.2000q", version)))
	}
	return version, nil
}

// Oracle builds the model's oracle, and returns a command that runs it.
func (t *Toolchain) Oracle(ctx context.Context, p *Project) (*exec.Cmd, error) {
	const module, lakeTarget = "Oracle.Main", "oracle"
	main := p.Module(module)
	if main == nil {
		return nil, fmt.Errorf("%s has no module %s", SpecDir, module)
	}
	switch {
	case os.Getenv(InterpretVariable) != "":
		return t.inBuilt(ctx, p, main, "--run", runFile)
	case t.Kind == Wasm:
		return t.wasmProgram(ctx, p, main)
	default:
		return t.compiledProgram(ctx, p, main, lakeTarget)
	}
}

// command returns a Lean that finds the project's modules in libDir under its working folder. The path
// is relative because the cache's may hold the character that separates those of LEAN_PATH.
func (t *Toolchain) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := child.Command(ctx, t.lean[0], slices.Concat(t.lean[1:], args)...)
	cmd.Env = append(os.Environ(), "LEAN_PATH="+libDir, "LEAN_PROGRAM=", "NODE_OPTIONS=")
	return cmd
}

func (t *Toolchain) report(format string, args ...any) {
	t.progressLock.Lock()
	defer t.progressLock.Unlock()
	fmt.Fprintf(t.progress, format+"\n", args...)
}
