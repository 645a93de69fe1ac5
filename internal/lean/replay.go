package lean

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// replaysGroup has an empty entry for each build of a module that leanchecker has accepted.
const replaysGroup = "lean/replays"

// Replay has leanchecker put each declaration of the built modules through the kernel again, in a process
// that runs none of their code. It needs a native Lean. The error is a *Failure if the kernel refuses any.
func (t *Toolchain) Replay(ctx context.Context, built map[*Module]Built) error {
	var lock sync.Mutex
	var refusals []string
	var prune sync.Once
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	for m, build := range built {
		group.Go(func() error {
			_, err := cache.Ensure(ctx, replaysGroup+"/"+filepath.Base(build.dir), func(string) error {
				prune.Do(func() { cache.Prune(replaysGroup, maxIdle) })
				t.report("leanchecker %s", m.Name)
				return t.replay(ctx, m, build)
			})
			failure, refused := errors.AsType[*Failure](err)
			if !refused {
				return err
			}
			lock.Lock()
			defer lock.Unlock()
			refusals = append(refusals, failure.Messages)
			return nil
		})
	}
	if err := group.Wait(); err != nil || len(refusals) == 0 {
		return err
	}
	slices.Sort(refusals)
	return &Failure{Messages: strings.Join(refusals, "\n")}
}

func (t *Toolchain) replay(ctx context.Context, m *Module, build Built) error {
	ctx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("leanchecker has not finished %s in %v", m.Name, patience))
	defer cancel()
	bin := filepath.Dir(t.lean[0])
	cmd := child.Command(ctx, filepath.Join(bin, "leanchecker"), m.Quoted())
	cmd.Dir = build.dir
	// It takes the name as a prefix, and would replay all the imports under it at once.
	cmd.Env = append(os.Environ(), "LEAN_PATH="+libDir, "LEAN_SYSROOT="+filepath.Dir(bin), "LEAN_NUM_THREADS=1")
	output, err := cmd.CombinedOutput()
	_, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case exited && strings.Contains(string(output), "leanchecker found a problem"):
		return &Failure{Messages: fmt.Sprintf("%s: error: %s", m.Path(), strings.TrimSpace(string(output)))}
	case err != nil:
		return fmt.Errorf("cannot replay %s: leanchecker: %w\n%s", m.Path(), err, output)
	}
	return nil
}
