package lean

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/heartwood-authz/heartwood/internal/cache"
)

const (
	// jobs is how many modules are built at once. Each Lean takes over a gigabyte.
	jobs = 2
	// patience is how long Lean may take over one module, which usually needs seconds.
	patience = 30 * time.Minute
	// maxIdle is how long the cache keeps a build that nothing uses.
	maxIdle = 30 * 24 * time.Hour
)

// A module's entry in the cache holds its source and these.
const (
	modulesGroup = "lean/modules"
	libDir       = "lib"          // what Lean made of the module and of all that it imports
	messagesFile = "messages.txt" // what Lean printed
	runFile      = "run.lean"     // loads the module's code, for `lean --run`
)

// A Failure is Lean's refusal of the sources, as opposed to a failure to run Lean.
type Failure struct {
	// Messages holds Lean's own errors, warnings and goals.
	Messages string
}

func (f *Failure) Error() string { return f.Messages }

// Built is a module that Lean has accepted without a warning.
type Built struct {
	// Messages holds what its commands, such as #eval, printed.
	Messages string
	dir      string
}

type task struct {
	*Module
	entry string // in the cache
	stale bool   // the cache lacked it when the build began
	done  chan struct{}
	built Built // empty if this or an import failed
	err   error
}

type build struct {
	*Toolchain
	project *Project
	tasks   map[*Module]*task
	slots   *semaphore.Weighted
	stale   int
	started atomic.Int32
}

// Build checks the targets and all that they import, except what the cache already holds. If Lean
// refuses some modules, the others are still built, and the error is one *Failure for them all.
func (t *Toolchain) Build(ctx context.Context, p *Project, targets ...*Module) (map[*Module]Built, error) {
	order, err := p.Closure(targets...)
	if err != nil {
		return nil, err
	}
	b := &build{Toolchain: t, project: p, tasks: map[*Module]*task{}, slots: semaphore.NewWeighted(jobs)}
	for _, m := range order {
		b.plan(m)
	}
	if b.stale > 0 {
		cache.Prune(modulesGroup, maxIdle)
	}
	var running sync.WaitGroup
	for _, task := range b.tasks {
		running.Go(func() {
			defer close(task.done)
			task.built, task.err = b.run(ctx, task)
		})
	}
	running.Wait()

	built := map[*Module]Built{}
	var refusals []string
	for _, m := range order {
		task := b.tasks[m]
		if failure, ok := errors.AsType[*Failure](task.err); ok {
			refusals = append(refusals, failure.Messages)
		} else if task.err != nil {
			return nil, fmt.Errorf("cannot build %s: %w", m.Path(), task.err)
		}
		built[m] = task.built
	}
	if len(refusals) > 0 {
		return nil, &Failure{Messages: strings.Join(refusals, "\n")}
	}
	return built, nil
}

func (b *build) plan(m *Module) {
	key := []string{b.identity, m.Path(), m.Source}
	for _, in := range m.inputs {
		key = append(key, in.content)
	}
	for _, imported := range b.imports(m) {
		key = append(key, imported.entry)
	}
	entry := path.Join(modulesGroup, m.Name+"-"+cache.Key(key...))
	_, cached := cache.Lookup(entry)
	if !cached {
		b.stale++
	}
	b.tasks[m] = &task{Module: m, entry: entry, stale: !cached, done: make(chan struct{})}
}

func (b *build) imports(m *Module) []*task {
	var tasks []*task
	for _, name := range m.Imports {
		tasks = append(tasks, b.tasks[b.project.Module(name.Text)])
	}
	return tasks
}

func (b *build) run(ctx context.Context, task *task) (Built, error) {
	for _, imported := range b.imports(task.Module) {
		if <-imported.done; imported.built.dir == "" {
			return Built{}, nil // the import's task reports why
		}
	}
	builtHere := false
	dir, err := cache.Ensure(ctx, task.entry, func(draft string) error {
		builtHere = true
		if err := b.slots.Acquire(ctx, 1); err != nil {
			return err
		}
		defer b.slots.Release(1)
		b.report("lean [%d/%d] %s", b.started.Add(1), b.stale, task.Name)
		if err := b.lay(task.Module, draft); err != nil {
			return err
		}
		return b.check(ctx, task.Module, draft)
	})
	if err != nil {
		return Built{}, err
	}
	if task.stale && !builtHere {
		b.report("lean [%d/%d] %s, by another process", b.started.Add(1), b.stale, task.Name)
	}
	messages, err := os.ReadFile(filepath.Join(dir, messagesFile))
	if err != nil {
		return Built{}, err
	}
	return Built{Messages: string(messages), dir: dir}, nil
}

// lay fills a draft with all that Lean reads, so that an edit during the build cannot reach the cache.
func (b *build) lay(m *Module, draft string) error {
	for _, imported := range b.imports(m) {
		if err := shareTree(filepath.Join(imported.built.dir, libDir), filepath.Join(draft, libDir)); err != nil {
			return err
		}
	}
	return errors.Join(
		os.MkdirAll(filepath.Join(draft, libDir, path.Dir(m.stem)), 0o755),
		m.layInputs(draft),
		cache.WriteFile(draft, m.Path(), []byte(m.Source)),
		cache.WriteFile(draft, runFile, fmt.Appendf(nil, "module\nimport %s\nmeta import %[1]s\n", m.Quoted())),
	)
}

var complaint = regexp.MustCompile(`(?m)^.+\.lean:\d+:\d+: (error|warning)`)

func (b *build) check(ctx context.Context, m *Module, draft string) error {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("lean has not finished in %v", patience))
	defer cancel()
	olean := path.Join(libDir, m.stem+".olean")
	file := "./" + m.Path() // include_str fails in a file whose name has no folder
	cmd := b.command(ctx, "--root="+m.Root, "-o", olean, file)
	cmd.Dir = draft
	output, err := cmd.CombinedOutput()
	output = bytes.ReplaceAll(output, []byte(file), []byte(m.Path()))
	_, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case (err == nil || exited) && complaint.Match(output):
		return &Failure{Messages: strings.TrimSpace(string(output))}
	case err != nil:
		return fmt.Errorf("lean: %w\n%s", err, output)
	}
	// A command in the file can end Lean early, with any status.
	if _, err := os.Stat(filepath.Join(draft, olean)); err != nil {
		return &Failure{Messages: fmt.Sprintf("%s%s: error: Lean stopped before the end of the file", output, m.Path())}
	}
	return cache.WriteFile(draft, messagesFile, output)
}
