package faults

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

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
	shared   map[bool]func() (string, error) // the program that has several faults to choose from, and its tiny build
	combined map[string]bool                 // those faults
	own      sync.Map                        // the other faults' programs
}

// Prepare makes the build that most of the faults share. Call [Campaign.Close] afterwards, even if it fails.
func (c *Campaign) Prepare(ctx context.Context, faults []Fault) (err error) {
	if c.scratch, err = os.MkdirTemp("", "heartwood-faults-"); err != nil {
		return err
	}
	var files map[string]string
	files, c.combined = combine(c.Root, faults, false)
	c.shared = map[bool]func() (string, error){}
	for _, tiny := range []bool{false, true} {
		c.shared[tiny] = sync.OnceValues(func() (string, error) { return c.build(ctx, files, tiny) })
	}
	if _, err = c.shared[false](); err != nil {
		return fmt.Errorf("the source, or one of the faults, no longer compiles: %w", err)
	}
	return nil
}

// SharesABuild reports whether a fault can be planted together with others.
func (c *Campaign) SharesABuild(f Fault) bool { return c.combined[f.Name] || f.isInLean() }

// TinyShare is how many times fewer cases a survivor gets on the build whose tuning constants are tiny.
const TinyShare = 4

func (c *Campaign) budget(solver, tiny bool) int {
	cases := c.Cases
	if solver && c.SolverCases > 0 {
		cases = min(cases, c.SolverCases)
	}
	if tiny {
		return max(cases/TinyShare, 1)
	}
	return cases
}

// Close removes the builds.
func (c *Campaign) Close() { _ = os.RemoveAll(c.scratch) }

// program returns a build that has the faults, which must share one unless there is only one.
func (c *Campaign) program(ctx context.Context, tiny bool, planted ...Fault) (string, error) {
	if len(planted) != 1 || c.SharesABuild(planted[0]) {
		return c.shared[tiny]()
	}
	f := planted[0]
	once, _ := c.own.LoadOrStore(fmt.Sprint(f.Name, tiny), sync.OnceValues(func() (string, error) {
		files, err := f.Apply(c.Root)
		if err != nil {
			return "", err
		}
		program, err := c.build(ctx, files, tiny)
		if err != nil {
			return "", fmt.Errorf("%s: %s no longer compiles: %w", f.place, f.Name, err)
		}
		return program, nil
	}))
	return once.(func() (string, error))()
}

// Outcome is how a fault fared. It is found if it has a Target.
type Outcome struct {
	Fault
	Target string
	Cases  int           // that were checked, over all targets
	Tiny   bool          // only the build with tiny tuning constants shows it
	Time   time.Duration // of the processor, until its case was minimized and stored; the model's is left out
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

// Try plants a fault, and runs the targets until one finds it. A survivor is then tried on the tiny build.
func (c *Campaign) Try(ctx context.Context, f Fault) Outcome {
	usual := c.try(ctx, f, false)
	if usual.Target != "" || usual.Err != nil || f.isInLean() {
		return usual
	}
	if tiny := c.try(ctx, f, true); tiny.Target != "" || tiny.Err != nil {
		return tiny
	}
	return usual
}

func (c *Campaign) try(ctx context.Context, f Fault, tiny bool) Outcome {
	program, err := c.program(ctx, tiny, f)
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
	order := Order{Faults: []string{f.Name}, Targets: c.targets(f.NeedsSolver()), Cases: c.budget(f.NeedsSolver(), tiny)}
	result, spent, err := c.run(ctx, program, lender, f.Name, order)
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
	return Outcome{Fault: f, Target: first.Target, Cases: first.After, Tiny: tiny, Time: spent, Size: size}
}

// Control runs the source as it is on all the cases that found the faults. If it fails on one, the finds prove nothing.
func (c *Campaign) Control(ctx context.Context, outcomes []Outcome) error {
	for _, kind := range [][2]bool{{false, false}, {true, false}, {false, true}, {true, true}} {
		solver, tiny, most := kind[0], kind[1], 0
		for _, o := range outcomes {
			if o.Target != "" && o.NeedsSolver() == solver && o.Tiny == tiny {
				most = max(most, o.Cases)
			}
		}
		if most == 0 {
			continue
		}
		// Cases that were set aside are not in that count, and those in hand finish in any order.
		name, cases := fmt.Sprint("control-", map[bool]string{false: "engine", true: "symcc"}[solver]), min(most+most/4+100, c.budget(solver, tiny))
		program, _ := c.shared[tiny]() // a fault that was found has built it, or one of its own
		result, _, err := c.run(ctx, program, c.Lender, name, Order{Targets: c.targets(solver), Cases: cases})
		if err != nil {
			return fmt.Errorf("with no fault planted: %w", err)
		}
		if len(result.Findings) > 0 {
			return fmt.Errorf("with no fault planted, %s finds a disagreement: see %s", result.Findings[0].Target, filepath.Join(c.Out, name))
		}
	}
	return nil
}

func (c *Campaign) run(ctx context.Context, program string, lender *oracle.Lender, name string, order Order) (*difftest.Result, time.Duration, error) {
	order.Seed, order.Out = c.Seed, filepath.Join(c.Out, name)
	if err := errors.Join(os.RemoveAll(order.Out), os.MkdirAll(order.Out, 0o755)); err != nil {
		return nil, 0, err
	}
	spent, err := execute(ctx, program, order, lender)
	if err != nil {
		return nil, 0, err
	}
	result, err := order.result()
	return result, spent, err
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
