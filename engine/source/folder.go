package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// FilesIn returns the files under a folder, at any depth, whose names end in one of the lower-case suffixes, sorted by path.
//
// It follows symbolic links, and lists a file that has several paths once. It passes over only .git, an editor's lock files
// (.#name) and macOS's resource forks (._name). A folder that cannot be listed is an error, and so is a link that leads nowhere,
// unless its extension shows it to be another kind of file.
func FilesIn(folder string, suffixes ...string) ([]string, error) {
	w := folderWalk{suffixes: suffixes, seen: map[string]bool{}}
	if err := w.visit(folder); err != nil {
		return nil, err
	}
	slices.SortFunc(w.files, func(a, b string) int { return strings.Compare(filepath.ToSlash(a), filepath.ToSlash(b)) })
	return w.files, nil
}

type folderWalk struct {
	suffixes []string
	seen     map[string]bool // absolute paths, with links resolved
	files    []string
}

func (w *folderWalk) visit(path string) error {
	name := strings.ToLower(path)
	wanted := slices.ContainsFunc(w.suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
	info, err := os.Stat(path)
	switch {
	case err != nil && (wanted || filepath.Ext(path) == ""):
		return cannotRead(path, err)
	case err != nil || !wanted && !info.IsDir():
		return nil
	}
	if first, err := w.isFirstVisit(path); err != nil || !first {
		return err
	}
	if !info.IsDir() {
		w.files = append(w.files, path)
		return nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return cannotRead(path, err)
	}
	for _, entry := range entries {
		if name := entry.Name(); name == ".git" || strings.HasPrefix(name, ".#") || strings.HasPrefix(name, "._") {
			continue
		}
		if err := w.visit(filepath.Join(path, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func (w *folderWalk) isFirstVisit(path string) (bool, error) {
	resolved, err := filepath.Abs(path)
	if err == nil {
		resolved, err = filepath.EvalSymlinks(resolved)
	}
	if err != nil {
		return false, cannotRead(path, err)
	}
	first := !w.seen[resolved]
	w.seen[resolved] = true
	return first, nil
}

func cannotRead(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}
