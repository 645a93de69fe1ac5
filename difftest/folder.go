package difftest

import (
	"encoding/json"
	"fmt"
	"hash/fnv"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

// ResultSuffix ends the name of a stored result. It is not .json, so that replaying a run's folder meets only tests.
const ResultSuffix = ".run"

// A run that is killed leaves a result that is at most this old.
const checkpointInterval = 30 * time.Second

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
	fmt.Fprint(whose, r.Implementation, each.Of(r.Targets, func(t TargetResult) string { return t.Name }))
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
	return &r, nil
}

// checkpoint stores the run so far as one that has not ended, which is what is left if it is killed.
func (r *runner) checkpoint() error { return r.save(r.snapshot("it was killed, or is still going")) }

func (r *runner) snapshot(stopped string) *Result {
	r.lock.Lock()
	defer r.lock.Unlock()
	result := r.result
	result.Stopped, result.Findings = stopped, slices.Clone(result.Findings)
	result.Targets = each.Of(result.Targets, func(t TargetResult) TargetResult {
		t.Counts = maps.Clone(t.Counts)
		return t
	})
	if !r.started.IsZero() {
		result.Seconds = time.Since(r.started).Seconds()
	}
	result.total()
	return &result
}

func (r *runner) save(result *Result) error {
	if r.Out == "" || !r.KeepResult && len(result.Findings) == 0 {
		return nil
	}
	return result.Write(r.Out)
}
