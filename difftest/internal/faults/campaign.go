package faults

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
)

// Campaign tries faults, each on the same cases.
type Campaign struct {
	Root string // the module's folder, as an absolute path
	Out  string // an absolute path, which gets a folder for each fault with its minimized case
	Seed uint64
	// Cases is how many a fault may take, and SolverCases how many of the solver's, which are far slower.
	Cases, SolverCases int
	// Targets, if not empty, replace the ordinary ones.
	Targets []string
	Lender  *oracle.Lender

	scratch  string
	shared   string          // the program that has several faults to choose from
	combined map[string]bool // those faults
}

// Prepare makes the build that most of the faults share. Call [Campaign.Close] afterwards, even if it fails.
func (c *Campaign) Prepare(ctx context.Context, faults []Fault) (err error) {
	if c.scratch, err = os.MkdirTemp("", "heartwood-faults-"); err != nil {
		return err
	}
	var files map[string]string
	files, c.combined = combine(c.Root, faults)
	if c.shared, err = build(ctx, c.Root, c.scratch, files); err != nil {
		return fmt.Errorf("the source, or one of the faults, no longer compiles: %w", err)
	}
	return nil
}

func (c *Campaign) budget(solver bool) int {
	if solver && c.SolverCases > 0 {
		return min(c.Cases, c.SolverCases)
	}
	return c.Cases
}

// Close removes the builds.
func (c *Campaign) Close() { _ = os.RemoveAll(c.scratch) }

// program returns a build that has the fault.
func (c *Campaign) program(ctx context.Context, f Fault) (string, error) {
	if c.combined[f.Name] || f.isInLean() {
		return c.shared, nil
	}
	files, err := f.Apply(c.Root)
	if err != nil {
		return "", err
	}
	folder, err := os.MkdirTemp(c.scratch, "")
	if err != nil {
		return "", err
	}
	program, err := build(ctx, c.Root, folder, files)
	if err != nil {
		return "", fmt.Errorf("%s: %s no longer compiles: %w", f.place, f.Name, err)
	}
	return program, nil
}

// Outcome is how a fault fared. It is found if it has a Target.
type Outcome struct {
	Fault
	Target string
	Cases  int // that were checked, over all targets
	Size   Size
	Err    error // it does not apply or compile, or the run failed
}

// Size measures a minimized case.
type Size struct {
	Policies int // with links and bare expressions
	Entities int
	Bytes    int // of a document given as text
}

// NeedsSolver reports whether the fault lies where only the solver's targets look.
func (f Fault) NeedsSolver() bool {
	return slices.ContainsFunc(f.edits, func(e edit) bool {
		return strings.HasPrefix(e.file, "symcc/") || strings.HasPrefix(e.file, "spec/lean/Oracle/Smt/")
	})
}

func (c *Campaign) targets(solver bool) (names []string) {
	if len(c.Targets) > 0 || !solver {
		return c.Targets
	}
	for _, target := range difftest.Targets() {
		if strings.HasPrefix(target.Name, "symcc-") {
			names = append(names, target.Name)
		}
	}
	return names
}

// Try plants a fault, and runs the targets until one finds it.
func (c *Campaign) Try(ctx context.Context, f Fault) Outcome {
	program, err := c.program(ctx, f)
	if err != nil {
		return Outcome{Fault: f, Err: err}
	}
	lender := c.Lender
	if f.isInLean() {
		model, err := c.faultyOracle(ctx, f)
		if err != nil {
			return Outcome{Fault: f, Err: err}
		}
		defer func() { _ = model.Close() }() // a failure of Lean's has already failed the run
		lender = &oracle.Lender{Oracle: model}
	}
	result, err := c.run(ctx, program, lender, f.Name, Order{Faults: []string{f.Name}, Targets: c.targets(f.NeedsSolver()), Cases: c.budget(f.NeedsSolver())})
	if err != nil {
		return Outcome{Fault: f, Err: fmt.Errorf("%s: %s: %w", f.place, f.Name, err)}
	}
	if len(result.Findings) == 0 {
		return Outcome{Fault: f, Cases: result.Cases}
	}
	first := slices.MinFunc(result.Findings, func(a, b difftest.Finding) int { return a.After - b.After })
	if first.Case == "" {
		return Outcome{Fault: f, Err: fmt.Errorf("%s: %s: its case was not stored: %s", f.place, f.Name, result.Stopped)}
	}
	size, err := sizeOf(filepath.Join(c.Out, f.Name, filepath.FromSlash(first.Case)))
	if err != nil {
		return Outcome{Fault: f, Err: fmt.Errorf("%s: %s: its stored case cannot be read: %w", f.place, f.Name, err)}
	}
	return Outcome{Fault: f, Target: first.Target, Cases: first.After, Size: size}
}

// Control runs the source as it is on all the cases that found the faults. If it fails on one, the finds prove nothing.
func (c *Campaign) Control(ctx context.Context, outcomes []Outcome) error {
	for _, solver := range []bool{false, true} {
		most := 0
		for _, o := range outcomes {
			if o.Target != "" && o.NeedsSolver() == solver {
				most = max(most, o.Cases)
			}
		}
		if most == 0 {
			continue
		}
		// Cases that were set aside are not in that count, and those in hand finish in any order.
		name, cases := fmt.Sprint("control-", map[bool]string{false: "engine", true: "symcc"}[solver]), min(most+most/4+100, c.budget(solver))
		result, err := c.run(ctx, c.shared, c.Lender, name, Order{Targets: c.targets(solver), Cases: cases})
		if err != nil {
			return fmt.Errorf("with no fault planted: %w", err)
		}
		if len(result.Findings) > 0 {
			return fmt.Errorf("with no fault planted, %s finds a disagreement: see %s", result.Findings[0].Target, filepath.Join(c.Out, name))
		}
	}
	return nil
}

func (c *Campaign) run(ctx context.Context, program string, lender *oracle.Lender, name string, order Order) (*difftest.Result, error) {
	order.Seed, order.Out = c.Seed, filepath.Join(c.Out, name)
	if err := errors.Join(os.RemoveAll(order.Out), os.MkdirAll(order.Out, 0o755)); err != nil {
		return nil, err
	}
	if err := execute(ctx, program, order, lender); err != nil {
		return nil, err
	}
	return order.result()
}

func sizeOf(folder string) (Size, error) {
	stored, err := corpus.Read(folder, "")
	if err != nil {
		return Size{}, err
	}
	if stored.Finding == nil {
		return Size{}, errors.New("it has no finding")
	}
	in := stored.Finding.Input
	return Size{
		Policies: max(len(in.Policies.Policies)+len(in.Policies.Links), len(in.Other.Policies)+len(in.Other.Links)) + len(in.Exprs),
		Entities: len(in.Entities),
		Bytes:    len(in.RawText),
	}, nil
}
