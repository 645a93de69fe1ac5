package difftest

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

// runSuffix ends the name of a stored result. It is not .json, so that replaying a run's folder meets only tests.
const runSuffix = ".run"

// Write stores the result in a run's folder, under a name that no other seed or shard has.
func (r *Result) Write(dir string) error {
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	whose := fnv.New32a()
	fmt.Fprint(whose, r.Implementation, each(r.Targets, func(t TargetResult) string { return t.Name }))
	name := fmt.Sprintf("seed-%d-shard-%d-of-%d-%08x%s", r.Seed, r.Shard, r.Shards, whose.Sum32(), runSuffix)
	return atomicfile.Write(filepath.Join(dir, name), append(text, '\n'))
}
