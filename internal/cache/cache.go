// Package cache keeps what Heartwood installs and builds in the user's cache folder.
//
// An entry is a folder that is built once, under a lock, and renamed into place when it is whole. It
// never changes afterwards, so any number of processes and checkouts can share it.
package cache

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// Variable names the environment variable that overrides the cache folder.
const Variable = "HEARTWOOD_CACHE"

// Dir returns the absolute path of the cache folder, which need not exist yet.
func Dir() (string, error) {
	if dir := os.Getenv(Variable); dir != "" {
		return filepath.Abs(dir)
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("no cache folder: %w; set %s to a folder that you can write", err, Variable)
	}
	return filepath.Abs(filepath.Join(dir, "heartwood"))
}

// RealDir is Dir with the links in it followed, as far as it exists. Entries are under this path.
func RealDir() (string, error) {
	dir, err := Dir()
	if err != nil {
		return "", err
	}
	for absent := ""; ; dir, absent = filepath.Dir(dir), filepath.Join(filepath.Base(dir), absent) {
		if target, err := filepath.EvalSymlinks(dir); err == nil || dir == filepath.Dir(dir) {
			return filepath.Join(target, absent), err
		}
	}
}

// Key returns a short name that depends on every part and on where each one ends.
func Key(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(fmt.Appendf(nil, "%d:%s", len(part), part))
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Lookup returns the folder of the entry name, a relative path with slashes, if it has been built.
func Lookup(name string) (dir string, ok bool) {
	root, err := Dir()
	if err != nil {
		return "", false
	}
	// Lean from npm cannot follow a link at the top of the file system, such as macOS's /tmp.
	dir, err = filepath.EvalSymlinks(filepath.Join(root, filepath.FromSlash(name)))
	if err != nil {
		return "", false
	}
	now := time.Now()
	_ = os.Chtimes(dir, now, now) // only Prune reads this, and a read-only cache is still of use
	return dir, true
}

// Ensure returns the folder of the entry name. If there is none, build fills an empty draft, which
// becomes the entry unless build fails.
func Ensure(ctx context.Context, name string, build func(draft string) error) (string, error) {
	if dir, ok := Lookup(name); ok {
		return dir, nil
	}
	parent, err := makeParent(name)
	if err != nil {
		return "", unwritable(err)
	}
	dir := filepath.Join(parent, filepath.Base(name))
	unlock, err := lock(ctx, dir+".lock")
	if err != nil {
		return "", err
	}
	defer unlock()
	if dir, ok := Lookup(name); ok {
		return dir, nil
	}

	// A draft has a name of its own, in case the child of a killed process still writes to an old one.
	removeDrafts(dir)
	draft, err := os.MkdirTemp(parent, filepath.Base(dir)+draftMark)
	if err != nil {
		return "", unwritable(err)
	}
	defer removeDrafts(dir)
	if err := build(draft); err != nil {
		return "", err
	}
	if err := os.Chmod(draft, 0o755); err != nil {
		return "", unwritable(err)
	}
	if err := os.Rename(draft, dir); err != nil {
		return "", unwritable(err)
	}
	return dir, nil
}

func makeParent(name string) (string, error) {
	root, err := Dir()
	if err != nil {
		return "", err
	}
	parent := filepath.Dir(filepath.Join(root, filepath.FromSlash(name)))
	if err := os.MkdirAll(parent, 0o755); err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(parent)
}

func unwritable(err error) error {
	return fmt.Errorf("cannot write the cache: %w; set %s to a folder that you can write", err, Variable)
}

// WriteFile writes the file name, a relative path with slashes, and the folders above it in a draft.
func WriteFile(draft, name string, data []byte) error {
	file := filepath.Join(draft, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		return err
	}
	return os.WriteFile(file, data, 0o644)
}

// Workshop returns a folder that, unlike an entry, is changed by each user in turn. The caller must release it.
func Workshop(ctx context.Context, name string) (dir string, release func(), err error) {
	parent, err := makeParent(name)
	if err != nil {
		return "", nil, unwritable(err)
	}
	dir = filepath.Join(parent, filepath.Base(name))
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", nil, unwritable(err)
	}
	release, err = lock(ctx, dir+".lock")
	return dir, release, err
}
