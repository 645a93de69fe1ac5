package lean

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// share gives the file from, which never changes, a second name, unless that name is taken.
func share(from, to string) error {
	if err := os.Link(from, to); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	data, err := os.ReadFile(from) // not every file system has hard links
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o644)
}

// shareTree shares every file under the folder from.
func shareTree(from, to string) error {
	return fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(to, name), 0o755)
		default:
			return share(filepath.Join(from, name), filepath.Join(to, name))
		}
	})
}
