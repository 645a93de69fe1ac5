package cache

import (
	"os"
	"path/filepath"
	"strings"
	"time"
)

const draftMark = ".draft-"

// removeDrafts removes what builds of the entry dir have left. The caller holds the entry's lock.
func removeDrafts(dir string) {
	parent, base := filepath.Split(dir)
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), base+draftMark) {
			_ = os.RemoveAll(filepath.Join(parent, entry.Name())) // a draft that stays does no harm
		}
	}
}

// Prune removes, as far as it can, the entries in the folder group that have not been used for maxAge.
func Prune(group string, maxAge time.Duration) {
	parent, ok := Lookup(group)
	if !ok {
		return
	}
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil || time.Since(info.ModTime()) < maxAge {
			continue
		}
		// The rename keeps anyone from finding half an entry.
		old := filepath.Join(parent, entry.Name())
		if os.Rename(old, old+draftMark) == nil {
			_ = os.RemoveAll(old + draftMark)
		}
	}
}
