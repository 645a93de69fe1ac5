package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	trialPackage = "./difftest/internal/faults/trial"
	resultFile   = "result.json"
)

// Order is what a faulty build is to do.
type Order struct {
	Faults  []string // which are planted, if the build has several
	Watched []string // whose functions a probe sums up
	Targets []string
	Seed    uint64
	Cases   int
	Out     string
	// Probe, if not nil, takes the place of Cases, and leaves no result.
	Probe  *Steps
	Memory string // where probes keep Rust Cedar's answers for one another
}

// Run carries out the order in this process, with a borrowed oracle, and leaves the result in the folder Out.
func (o Order) Run(ctx context.Context, queries io.Writer, answers io.Reader) error {
	ctx, err := oracle.Borrow(ctx, queries, answers)
	if err != nil {
		return err
	}
	if o.Probe != nil {
		return o.probe(ctx)
	}
	result, err := difftest.Run(ctx, difftest.Options{Targets: o.Targets, Seed: o.Seed, Cases: o.Cases, Out: o.Out, StopAtFirst: true})
	// A fault that makes the engine hang is a finding, and also ends the run with an error.
	if result == nil || err != nil && len(result.Findings) == 0 {
		return err
	}
	data, err := json.Marshal(result)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(o.Out, resultFile), data, 0o644)
}

// WriteOverlay puts changed files into a folder, and returns the file for the go command's -overlay flag.
func WriteOverlay(root, folder string, files map[string]string) (string, error) {
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for name, text := range files {
		patched := filepath.Join(folder, strings.ReplaceAll(name, "/", "-")+".txt") // so that the folder is no package
		if err := os.WriteFile(patched, []byte(text), 0o644); err != nil {
			return "", err
		}
		overlay.Replace[filepath.Join(root, name)] = patched
	}
	data, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	path := filepath.Join(folder, "overlay.json")
	return path, os.WriteFile(path, data, 0o644)
}

// build compiles the harness with the files in place of those on disk, and returns the program.
func (c *Campaign) build(ctx context.Context, files map[string]string, tiny bool) (string, error) {
	folder, err := os.MkdirTemp(c.scratch, "")
	if err != nil {
		return "", err
	}
	overlayFile, err := WriteOverlay(c.Root, folder, files)
	if err != nil {
		return "", err
	}
	program := filepath.Join(folder, "trial.exe")
	cmd := child.Command(ctx, "go", "build", "-overlay", overlayFile, "-buildvcs=false", "-tags", map[bool]string{true: "tiny"}[tiny], "-ldflags=-s -w", "-o", program, trialPackage)
	cmd.Dir, cmd.Env = c.Root, append(os.Environ(), "GOGC=400") // a faster build, in more memory
	_, err = child.Output(cmd)
	return program, err
}

// errLean is a failure of the oracle's, which says nothing of a fault.
var errLean = errors.New("the model failed")

// execute has a build carry out an order, and returns the processor time that it took, without the model's.
func execute(ctx context.Context, program string, order Order, lender *oracle.Lender) (time.Duration, error) {
	argument, err := json.Marshal(order)
	if err != nil {
		return 0, err
	}
	cmd := child.Command(ctx, program, string(argument))
	cmd.Env = append(os.Environ(), choiceVariable+"="+strings.Join(order.Faults, ","), watchVariable+"="+strings.Join(order.Watched, ","), "GOGC=400")
	build, err := child.StartPiped(cmd)
	if err != nil {
		return 0, err
	}
	leanErr := lender.Serve(build.Out, build.In)
	switch exit := build.StopAfter(time.Minute); {
	case leanErr != nil:
		return 0, fmt.Errorf("the run failed: %w: %w", errLean, leanErr)
	case !exit.Success:
		return 0, fmt.Errorf("the run failed: %s\n%s", exit.Status, exit.Stderr)
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}

// result reads the outcome that the child process wrote for this order.
func (o Order) result() (*difftest.Result, error) {
	data, err := os.ReadFile(filepath.Join(o.Out, resultFile))
	if err != nil {
		return nil, err
	}
	var result difftest.Result
	return &result, json.Unmarshal(data, &result)
}
