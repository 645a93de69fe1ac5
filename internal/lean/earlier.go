package lean

import (
	"os"
	"path/filepath"
	"time"
)

// lakeOutput is where lake leaves its work, within a checkout.
var lakeOutput = filepath.Join(SpecDir, ".lake", "build")

// familyFile, in a build, names the Lean and the lakefile that it was made with.
const familyFile = "family"

// startFromEarlierBuild copies into a draft the modules of the newest build beside it that is of the same family.
// Lake compares hashes, so it then compiles only what differs. Without such a build, it compiles everything.
func startFromEarlierBuild(draft, family string) error {
	if earlier := newestBuild(filepath.Dir(draft), family); earlier != "" {
		for _, part := range []string{"ir", "lib"} {
			err := os.CopyFS(filepath.Join(draft, lakeOutput, part), os.DirFS(filepath.Join(earlier, lakeOutput, part)))
			if err != nil { // another run may have pruned it meanwhile
				return os.RemoveAll(filepath.Join(draft, lakeOutput))
			}
		}
	}
	return nil
}

func newestBuild(folder, family string) (newest string) {
	entries, _ := os.ReadDir(folder) // what cannot be read is no help, and no harm
	var latest time.Time
	for _, entry := range entries {
		build := filepath.Join(folder, entry.Name())
		named, _ := os.ReadFile(filepath.Join(build, familyFile))
		info, err := entry.Info()
		if err == nil && string(named) == family && info.ModTime().After(latest) {
			newest, latest = build, info.ModTime()
		}
	}
	return newest
}
