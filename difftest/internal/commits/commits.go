// Package commits searches a git repository's history for the first commit that fails a test. It only reads the
// repository, so the user's working tree, index and any bisection of their own stay as they are.
package commits

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// Repository is a folder within a git repository, and a scratch copy into which commits are unpacked.
type Repository struct {
	dir, prefix, scratch string
}

// Open returns the repository that a folder is in. The caller must close it.
func Open(ctx context.Context, dir string) (*Repository, error) {
	r := &Repository{dir: dir}
	var err error
	if r.prefix, err = r.git(ctx, "rev-parse", "--show-prefix"); err != nil {
		return nil, fmt.Errorf("%s is not in a git repository: %w", dir, err)
	}
	if r.scratch, err = os.MkdirTemp("", "heartwood-bisect-"); err != nil {
		return nil, err
	}
	return r, nil
}

// Close removes the scratch copy.
func (r *Repository) Close() { _ = os.RemoveAll(r.scratch) }

func (r *Repository) git(ctx context.Context, args ...string) (string, error) {
	cmd := child.Command(ctx, "git", append([]string{"-C", r.dir}, args...)...)
	if r.scratch != "" {
		cmd.Env = append(cmd.Environ(), "GIT_INDEX_FILE="+filepath.Join(r.scratch, "index"))
	}
	return child.Output(cmd)
}

// Resolve returns the commit that a revision names, in full.
func (r *Repository) Resolve(ctx context.Context, revision string) (string, error) {
	commit, err := r.git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	if err != nil {
		return "", errors.Join(fmt.Errorf("%s has no commit %q", r.dir, revision), ctx.Err())
	}
	return commit, nil
}

// Subject returns the first line of a commit's message.
func (r *Repository) Subject(ctx context.Context, commit string) (string, error) {
	return r.git(ctx, "log", "-1", "--no-show-signature", "--format=%s", commit)
}

// Unpack makes the scratch copy that of a commit, and returns the folder in it that stands for the user's.
func (r *Repository) Unpack(ctx context.Context, commit string) (string, error) {
	tree := filepath.Join(r.scratch, "tree")
	if err := os.MkdirAll(tree, 0o755); err != nil {
		return "", err
	}
	gitDir, err := r.git(ctx, "rev-parse", "--absolute-git-dir")
	if err != nil {
		return "", err
	}
	_, err = r.git(ctx, "-C", tree, "--git-dir", gitDir, "--work-tree", tree, "-c", "core.sparseCheckout=false",
		"-c", "core.splitIndex=false", "-c", "core.fsmonitor=false", "read-tree", "--reset", "-u", "--no-recurse-submodules", commit)
	return filepath.Join(tree, r.prefix), err
}

// CommonAncestor returns the commit from which two have parted, which is the first if that is an ancestor of the second.
func (r *Repository) CommonAncestor(ctx context.Context, a, b string) (string, error) {
	commit, err := r.git(ctx, "merge-base", a, b)
	if err != nil {
		return "", fmt.Errorf("%.12s and %.12s have no common ancestor; if the clone is shallow, run `git fetch --unshallow`", a, b)
	}
	return commit, nil
}

// Verdict is what a test says of a commit.
type Verdict int

// The verdicts.
const (
	Good Verdict = iota
	Bad
	Skip
)

// FirstBad returns the first commit after good that is bad, and any just before it that were skipped and so may be the first too.
func (r *Repository) FirstBad(ctx context.Context, good, bad string, test func(commit string) (Verdict, error)) (first string, skipped []string, err error) {
	goods := []string{good}
	for {
		listed, err := r.git(ctx, slices.Concat([]string{"rev-list", "--topo-order", bad, "--not"}, goods, []string{"--"})...)
		if err != nil {
			return "", nil, err
		}
		suspects := slices.DeleteFunc(strings.Fields(listed), func(commit string) bool { return commit == bad })
		untried := slices.DeleteFunc(slices.Clone(suspects), func(commit string) bool { return slices.Contains(skipped, commit) })
		if len(untried) == 0 {
			return bad, suspects, nil
		}
		middle := untried[len(untried)/2]
		switch verdict, err := test(middle); {
		case err != nil:
			return "", nil, err
		case verdict == Good:
			goods = append(goods, middle)
		case verdict == Bad:
			bad = middle
		default:
			skipped = append(skipped, middle)
		}
	}
}
