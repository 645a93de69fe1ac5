// Package crate builds the adapter in the folder adapter against a release of Rust Cedar's crates, or a working copy.
package crate

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/cache"
)

// The crates that the adapter names.
const (
	library   = "cedar-policy"
	formatter = "cedar-policy-formatter"
	analyser  = "cedar-policy-symcc"
)

// crates are all that are Cedar's own. Each is a folder of its repository, in the releases that have it.
var crates = []string{library, "cedar-policy-core", "cedar-policy-validator", formatter, analyser}

var releaseNumber = regexp.MustCompile(`^v?(\d+\.\d+\.\d+)$`)

// Source is one Rust Cedar to build the adapter against.
type Source struct {
	name     string            // as it is shown
	release  string            // "" for a working copy
	identity string            // differs whenever its code does
	dir      string            // of a working copy
	files    map[string][]byte // of a working copy, by their paths with slashes
}

// Find takes a release's number or a folder. With "" it finds the release of the adapter's lock file.
func Find(which string) (Source, error) {
	if which == "" {
		which = DefaultRelease()
	}
	if number := releaseNumber.FindStringSubmatch(which); number != nil {
		return Source{name: number[1], release: number[1], identity: number[1]}, nil
	}
	files, err := readWorkingCopy(which)
	if err != nil {
		return Source{}, err
	}
	var contents []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		contents = append(contents, name, string(files[name]))
	}
	identity := cache.Key(contents...)
	return Source{name: fmt.Sprintf("in %s (sources %.8s)", which, identity), identity: identity, dir: which, files: files}, nil
}

// readWorkingCopy reads the crates, and the files of the workspace that they inherit from or include.
func readWorkingCopy(dir string) (map[string][]byte, error) {
	if _, err := os.Stat(filepath.Join(dir, library, "Cargo.toml")); err != nil {
		return nil, fmt.Errorf("%s is neither a release, such as %s, nor a folder with %s/Cargo.toml in it", dir, DefaultRelease(), library)
	}
	files := map[string][]byte{}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case err != nil:
		case slices.Contains(crates, name):
			err = readTree(filepath.Join(dir, name), name, files)
		case name == "Cargo.toml" || path.Ext(name) == ".md" && name[0] != '.':
			files[name], err = os.ReadFile(filepath.Join(dir, name))
		}
	}
	return files, err
}

// readTree leaves out what is built or hidden, and an editor's links to nowhere.
func readTree(dir, as string, files map[string][]byte) error {
	return fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := name == "target" || name != "." && strings.HasPrefix(path.Base(name), ".")
		if err != nil || entry.IsDir() && !hidden {
			return err
		} else if entry.IsDir() {
			return fs.SkipDir
		}
		if info, err := os.Stat(filepath.Join(dir, name)); hidden || err != nil || !info.Mode().IsRegular() {
			return nil
		}
		files[path.Join(as, name)], err = os.ReadFile(filepath.Join(dir, name))
		return err
	})
}

// mirror makes a folder hold just these files. It writes only those that differ, since cargo goes by their times:
// so it builds no more than it must, and is never misled by a file that has changed and kept an old time.
func mirror(dir string, files map[string][]byte) error {
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if _, wanted := files[name]; err != nil || entry.IsDir() || wanted {
			return err
		}
		return os.Remove(filepath.Join(dir, name))
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for name, text := range files {
		if old, err := os.ReadFile(filepath.Join(dir, name)); err == nil && bytes.Equal(old, text) {
			continue
		}
		if err := cache.WriteFile(dir, name, text); err != nil {
			return err
		}
	}
	return nil
}
