// Package report merges the folders that runs have left, and words them for a person: as one HTML page, or as Markdown.
package report

import (
	"cmp"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/history"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
)

// Report is the runs and the stored findings in some folders.
type Report struct {
	// Problems says why the folders do not hold whole runs: a missing or incomplete shard, or a file that cannot be read.
	Problems []string

	runs     []*difftest.Result
	findings map[findingKey]*finding
	known    *difftest.Known
	history  *history.History // nil unless it was asked for
}

// findingKey has a finding's signature, or its cause if it has none.
type findingKey struct{ implementation, name string }

func keyOf(implementation string, f difftest.Finding) findingKey {
	return findingKey{implementation, cmp.Or(f.Signature, f.Cause)}
}

func completed(f difftest.Finding) difftest.Finding {
	return difftest.Finding(triage.Completed(triage.Finding(f)))
}

// finding is one signature over all the runs of an implementation.
type finding struct {
	difftest.Finding
	stored *corpus.Case // the smallest of those that do the most harm; nil if none can be read
}

// Load reads the results and cases in each folder, at any depth. If known is not nil, it says which findings are known,
// in place of the runs. What is wrong with the folders is in the report's Problems.
func Load(dirs []string, known *difftest.Known) *Report {
	r := &Report{findings: map[findingKey]*finding{}, known: known}
	for _, dir := range dirs {
		if err := r.loadFolder(dir); err != nil {
			r.Problems = append(r.Problems, err.Error())
		}
	}
	slices.SortStableFunc(r.runs, func(a, b *difftest.Result) int {
		return cmp.Or(cmp.Compare(a.Implementation, b.Implementation), cmp.Compare(a.Seed, b.Seed), a.Shards-b.Shards, a.Shard-b.Shard)
	})
	r.checkShards()
	return r
}

// Empty reports whether there is neither a run nor a finding to show.
func (r *Report) Empty() bool { return len(r.runs)+len(r.findings) == 0 }

// NewFindings returns how many groups of findings are not known.
func (r *Report) NewFindings() (count int) {
	for _, group := range r.groups() {
		if group.IsNew() {
			count++
		}
	}
	return count
}

func (r *Report) loadFolder(dir string) error {
	var results, cases []string
	top := filepath.Clean(dir) + string(filepath.Separator) // so that the walk follows dir if it is a link
	err := filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != top && strings.HasPrefix(entry.Name(), "."):
			return filepath.SkipDir
		case !entry.IsDir() && filepath.Ext(path) == difftest.ResultSuffix:
			results = append(results, path)
		case entry.Name() == corpus.FindingFile:
			cases = append(cases, filepath.Dir(path))
		}
		return nil
	})
	for _, path := range results {
		r.loadRun(path)
	}
	for _, path := range cases {
		r.loadCase(path)
	}
	if err != nil {
		return fmt.Errorf("there is no run in %s: %w", dir, err)
	} else if len(results) == 0 {
		return fmt.Errorf("there is no run in %s", dir)
	}
	return nil
}

func (r *Report) loadRun(path string) {
	run, err := difftest.ReadResult(path)
	if err != nil {
		r.Problems = append(r.Problems, err.Error())
		return
	}
	// The same folder may have been given twice, or copied.
	if slices.ContainsFunc(r.runs, func(other *difftest.Result) bool {
		return wholeOf(other) == wholeOf(run) && other.Shard == run.Shard && other.Seconds == run.Seconds && other.Stopped == run.Stopped
	}) {
		return
	}
	r.runs = append(r.runs, run)
	switch name := fmt.Sprintf("shard %d of %s", run.Shard, wholeOf(run)); {
	case run.Stopped != "":
		r.Problems = append(r.Problems, name+" is incomplete: "+run.Stopped)
	case run.Cases == 0:
		r.Problems = append(r.Problems, name+" checked no case")
	case run.Disagreements > 0 && len(run.Findings)+len(run.OldFindings)+len(run.UncoveredFindings) == 0:
		r.Problems = append(r.Problems, name+" has disagreements but lists no finding")
	}
	for _, f := range slices.Concat(run.Findings, run.UncoveredFindings) {
		r.add(run.Implementation, f)
	}
}

func (r *Report) add(implementation string, f difftest.Finding) *finding {
	if r.known != nil {
		f.Known = r.known.Has(f.Signature) || r.known.Has(f.Cause) || f.FailureRate > 0 && r.known.Has(sign.ByChance(f.Signature))
	}
	f = completed(f)
	key := keyOf(implementation, f)
	if seen := r.findings[key]; seen != nil {
		seen.Count, seen.Known = seen.Count+f.Count, seen.Known && f.Known
		seen.Uncovered = seen.Uncovered && f.Uncovered
		if sign.Rank(f.Harm) < sign.Rank(seen.Harm) {
			seen.Harm = f.Harm
		}
	} else {
		r.findings[key] = &finding{Finding: f}
	}
	return r.findings[key]
}

// loadCase also takes a case that no run lists, since a run may be killed between storing the one and the other.
func (r *Report) loadCase(path string) {
	stored, err := corpus.Read(path, "")
	if err != nil {
		r.Problems = append(r.Problems, err.Error())
	}
	if err != nil || stored.Finding == nil {
		return
	}
	found := stored.Finding
	listed := completed(difftest.Finding(triage.OfStored(found)))
	f := r.findings[keyOf(found.Implementation, listed)]
	if f == nil {
		f = r.add(found.Implementation, listed)
	}
	if f.stored == nil || cmp.Or(sign.Rank(found.Harm)-sign.Rank(f.stored.Finding.Harm), stored.Size()-f.stored.Size()) < 0 {
		f.stored = stored
	}
}

// whole is what the shards of one run have in common.
type whole struct {
	implementation, baseline, targets string
	seed                              uint64
	shards                            int
}

func wholeOf(run *difftest.Result) whole {
	w := whole{implementation: run.Implementation, baseline: run.Baseline, seed: run.Seed, shards: run.Shards}
	for _, target := range run.Targets {
		w.targets += target.Name + " "
	}
	return w
}

func (w whole) String() string {
	if w.baseline != "" {
		return fmt.Sprintf("%d (%s against %s, seed %d)", w.shards, w.implementation, w.baseline, w.seed)
	}
	return fmt.Sprintf("%d (%s, seed %d)", w.shards, w.implementation, w.seed)
}

func (r *Report) checkShards() {
	var wholes []whole
	present := map[whole][]int{}
	for _, run := range r.runs {
		w := wholeOf(run)
		if present[w] == nil {
			wholes = append(wholes, w)
		}
		present[w] = append(present[w], run.Shard)
	}
	const maxListed = 100
	for _, w := range wholes {
		for shard, missing := 1, 0; shard <= w.shards && missing < maxListed; shard++ {
			if !slices.Contains(present[w], shard) {
				r.Problems, missing = append(r.Problems, fmt.Sprintf("shard %d of %s is missing", shard, w)), missing+1
			}
		}
	}
}
