package cache

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

func emptyCache(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "mon café [1]")
	t.Setenv(Variable, dir)
	return dir
}

func fill(draft string) error { return WriteFile(draft, "a/b", []byte("whole")) }

func TestManyAtOnceBuildOnce(t *testing.T) {
	emptyCache(t)
	var builds atomic.Int32
	var group errgroup.Group
	for range 8 {
		group.Go(func() error {
			dir, err := Ensure(t.Context(), "group/entry", func(draft string) error {
				builds.Add(1)
				time.Sleep(50 * time.Millisecond)
				return fill(draft)
			})
			if err == nil {
				_, err = os.Stat(filepath.Join(dir, "a", "b"))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil || builds.Load() != 1 {
		t.Fatalf("%d builds, error %v; want one build", builds.Load(), err)
	}
}

func TestFailedOrKilledBuildLeavesNothing(t *testing.T) {
	root := emptyCache(t)
	killed := filepath.Join(root, "entry"+draftMark+"1")
	if err := fill(killed); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("cut short")
	_, err := Ensure(t.Context(), "entry", func(draft string) error { return errors.Join(fill(draft), failure) })
	if !errors.Is(err, failure) {
		t.Fatalf("got %v, want the build's error", err)
	}
	if left, _ := os.ReadDir(root); len(left) != 1 || left[0].Name() != "entry.lock" {
		t.Fatalf("the cache holds %v, want only the lock", left)
	}
	if _, err := Ensure(t.Context(), "entry", fill); err != nil {
		t.Fatal(err)
	}
}

func TestWaitingCanBeCancelled(t *testing.T) {
	emptyCache(t)
	_, err := Ensure(t.Context(), "entry", func(string) error {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		_, err := Ensure(ctx, "entry", fill)
		return err
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
}

func TestUnwritableCacheSaysWhatToSet(t *testing.T) {
	if err := os.WriteFile(emptyCache(t), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := Ensure(t.Context(), "entry", fill); err == nil || !strings.Contains(err.Error(), Variable) {
		t.Fatalf("got %v, want an error that names %s", err, Variable)
	}
}

func TestPruneKeepsWhatWasUsed(t *testing.T) {
	emptyCache(t)
	longAgo := time.Now().Add(-48 * time.Hour)
	for _, name := range []string{"group/used", "group/idle"} {
		dir, err := Ensure(t.Context(), name, fill)
		if err := errors.Join(err, os.Chtimes(dir, longAgo, longAgo)); err != nil {
			t.Fatal(err)
		}
	}
	Lookup("group/used")
	Prune("group", 24*time.Hour)
	_, used := Lookup("group/used")
	_, idle := Lookup("group/idle")
	if !used || idle {
		t.Fatalf("kept used: %v, kept idle: %v", used, idle)
	}
}
