package difftest

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

// ResultSuffix ends the name of a stored result. It is not .json, so that replaying a run's folder meets only tests.
const ResultSuffix = ".run"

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
	fmt.Fprint(whose, r.Implementation+r.Baseline, each.Of(r.Targets, func(t TargetResult) string { return t.Name }))
	name := fmt.Sprintf("seed-%d-shard-%d-of-%d-%08x%s", r.Seed, r.Shard, r.Shards, whose.Sum32(), ResultSuffix)
	return atomicfile.Write(filepath.Join(dir, name), append(text, '\n'))
}

// ReadResult reads what [Result.Write] has stored.
func ReadResult(path string) (*Result, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := source.Decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := file.ParseJSON()
	if err != nil {
		return nil, err
	}
	if format := root.Get("format"); format == nil || format.Text != fmt.Sprint(resultFormat) {
		return nil, fmt.Errorf("%s: this version of heartwood reads results of format %d alone", path, resultFormat)
	}
	var r Result
	if err := json.Unmarshal([]byte(file.Text), &r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if r.Shard < 1 || r.Shard > r.Shards {
		return nil, fmt.Errorf("%s: there is no shard %d of %d", path, r.Shard, r.Shards)
	}
	r.countNewAndOld() // the first results had neither count
	return &r, nil
}
