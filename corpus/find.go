package corpus

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// Find returns the test files among paths, in order. A file counts as it is. In a folder, at any depth, a test is
// a test.json, or any other .json file that names its policies. A folder may have none.
func Find(paths ...string) ([]string, error) {
	var tests []string
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, err
		}
		if !info.IsDir() {
			tests = append(tests, path)
			continue
		}
		// The final separator makes the walk follow path if it is a link.
		top := filepath.Clean(path) + string(filepath.Separator)
		err = filepath.WalkDir(top, func(file string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.IsDir() && file != top && strings.HasPrefix(entry.Name(), "."):
				return filepath.SkipDir
			case !entry.IsDir() && isTest(file):
				tests = append(tests, file)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return tests, nil
}

// isTest errs towards yes: a broken test must be reported, not passed over.
func isTest(path string) bool {
	if name := filepath.Base(path); name == testFile || name == FindingFile || filepath.Ext(name) != ".json" {
		return name == testFile
	}
	if exists(filepath.Join(filepath.Dir(path), FindingFile)) { // its files are broken if that is what was found
		return false
	}
	file, err := readFile(path)
	if err != nil {
		return true
	}
	root, err := file.ParseJSON()
	if err != nil {
		return true
	}
	requests := root.Get("requests")
	return root.Get("policies") != nil || root.Get("shouldValidate") != nil || requests != nil && requests.Kind == source.JSONArray
}
