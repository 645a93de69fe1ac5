package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// view is what the templates show.
type view struct {
	Verdict  string
	Failed   bool
	Problems []string
	Groups   []groupView
	Parts    []partView // the same groups, by the part of Cedar at fault
	Unseen   []unseenView
	Varies   varying
	Runs     []*difftest.Result
	Totals   []totals // for each implementation
}

// HasRows reports whether anything is new, old or mended.
func (v view) HasRows() bool {
	return len(v.Groups) > 0 || slices.ContainsFunc(v.Totals, func(t totals) bool { return len(t.OldFindings)+len(t.MendedFindings) > 0 })
}

// varying says which of the findings' columns are worth showing, since they are not the same in every row.
type varying struct {
	Implementation, Status, Harm, Since bool
}

type partView struct {
	Name   string
	Groups []groupView
}

// Status says whether the group fails a run, and if not why.
func (g group) Status() string {
	switch {
	case g.Known:
		return "known"
	case g.Uncovered:
		return "uncovered"
	}
	return "new"
}

type groupView struct {
	group
	Since  string // what the history says of it
	Number int
	First  caseView
	Alike  []caseView
}

type caseView struct {
	Signature string
	Count     int
	Finding   *corpus.Finding // nil if its case is not in the folders
	Sections  []input.Section
	Graph     *graph
	Replay    string
	Commit    string // the first bad one, if it was looked for
}

type totals struct {
	*difftest.Result
	Operators, Errors, Lacking []bar
}

type bar struct {
	Name         string
	Count, Width int // Width is in percent of the longest
}

// Verdict says in a line what the report comes to.
func (r *Report) Verdict() string {
	fresh := r.NewFindings()
	parts := []string{printable.Count(fresh, "new finding")}
	if fresh == 0 {
		parts[0] = "No new finding"
	}
	statuses := map[string]int{}
	for _, g := range r.groups() {
		statuses[g.Status()]++
	}
	for _, status := range []string{"uncovered", "known"} {
		if statuses[status] > 0 {
			parts = append(parts, fmt.Sprint(statuses[status], " ", status))
		}
	}
	all := difftest.Merge(r.runs...)
	if old := sumOf(all.OldFindings); slices.ContainsFunc(r.runs, func(run *difftest.Result) bool { return run.Baseline != "" }) {
		parts = append(parts, printable.Count(old, "old disagreement"), printable.Number(all.Mended)+" mended")
	}
	text := strings.Join(parts, ", ") + ", in " + printable.Count(all.Cases, "case")
	if all.Unsupported > 0 {
		text += " (" + printable.Number(all.Unsupported) + " more not supported)"
	}
	if len(r.Problems) > 0 {
		text = "Incomplete. " + text
	}
	return text
}

func sumOf(headlines []difftest.Headline) (cases int) {
	for _, h := range headlines {
		cases += h.Count
	}
	return cases
}

func (r *Report) view() view {
	v := view{Verdict: r.Verdict(), Failed: r.NewFindings()+len(r.Problems) > 0, Problems: r.Problems, Runs: r.runs}
	for i, g := range r.groups() {
		shown := groupView{group: g, Since: r.since(g), Number: i + 1, First: viewOf(g.members[0])}
		for _, other := range g.members[1:] {
			shown.Alike = append(shown.Alike, viewOf(other))
		}
		if g.Known && slices.ContainsFunc(v.Groups, func(other groupView) bool { return other.IsNew() && other.Title == g.Title }) {
			shown.Title += triage.OtherCases
		}
		v.Groups = append(v.Groups, shown)
	}
	v.Parts, v.Unseen = byPart(v.Groups), r.unseen()
	byImplementation := map[string][]*difftest.Result{}
	for _, run := range r.runs {
		byImplementation[run.Implementation] = append(byImplementation[run.Implementation], run)
	}
	for _, name := range slices.Sorted(maps.Keys(byImplementation)) {
		t := totalsOf(byImplementation[name])
		t.OldFindings = triage.ApartFrom(r.findingsOf(name), t.OldFindings)
		t.Old = t.Uncovered + sumOf(t.OldFindings) // counted anew, since another list may have judged the findings
		for _, g := range v.Groups {
			if g.Implementation == name && g.Known && !g.Uncovered {
				t.Old = min(t.Old+g.Count, t.Disagreements)
			}
		}
		t.New = t.Disagreements - t.Old
		v.Totals = append(v.Totals, t)
	}
	v.Varies = varying{
		Implementation: len(v.Totals) > 1 || varies(v.Groups, func(g groupView) string { return g.Implementation }),
		Status:         varies(v.Groups, groupView.Status), Harm: varies(v.Groups, func(g groupView) string { return g.Harm }), Since: r.history != nil,
	}
	return v
}

func varies(groups []groupView, column func(groupView) string) bool {
	return len(slices.Compact(each.Of(groups, column))) > 1
}

// byPart puts first the part that has the first group, which is the worst.
func byPart(groups []groupView) (parts []partView) {
	for _, g := range groups {
		at := slices.IndexFunc(parts, func(part partView) bool { return part.Name == g.Part })
		if at < 0 {
			at, parts = len(parts), append(parts, partView{Name: g.Part})
		}
		parts[at].Groups = append(parts[at].Groups, g)
	}
	return parts
}

func (r *Report) findingsOf(implementation string) (findings []triage.Finding) {
	for key, f := range r.findings {
		if key.implementation == implementation {
			findings = append(findings, triage.Finding(f.Finding))
		}
	}
	return findings
}

// HasBaseline reports whether any run had one. With none, the columns about it are left out.
func (v view) HasBaseline() bool {
	return slices.ContainsFunc(v.Runs, func(run *difftest.Result) bool { return run.Baseline != "" })
}

func viewOf(f *finding) caseView {
	v := caseView{Signature: cmp.Or(f.Signature, f.Cause), Count: f.Count}
	if f.stored != nil {
		c := input.OfFinding(f.stored.Finding)
		v.Finding, v.Sections, v.Graph, v.Replay = f.stored.Finding, input.Sections(c), draw(c), f.stored.ReplayCommand()
		v.Commit = triage.FirstBadCommit(f.stored)
	}
	return v
}

func totalsOf(runs []*difftest.Result) totals {
	merged := difftest.Merge(runs...)
	merged.Version = distinctOf(runs, func(run *difftest.Result) string { return cmp.Or(run.Version, run.Implementation) })
	merged.BaselineVersion = distinctOf(runs, func(run *difftest.Result) string { return cmp.Or(run.BaselineVersion, run.Baseline) })
	all := tally.Counts{}
	for _, target := range merged.Targets {
		all.Merge(target.Counts)
	}
	t := totals{Result: merged, Errors: bars(all, tally.ErrorPrefix), Lacking: bars(all, tally.UnsupportedPrefix)}
	if len(bars(all, tally.OperatorPrefix)) > 0 {
		for _, name := range tally.Operators() { // one that was never applied is the news
			all[tally.OperatorPrefix+name] += 0
		}
		t.Operators = bars(all, tally.OperatorPrefix)
	}
	return t
}

// distinctOf lists the different things that runs say, so that a merge of two versions does not read as one.
func distinctOf(runs []*difftest.Result, say func(*difftest.Result) string) string {
	said := slices.Compact(slices.Sorted(slices.Values(each.Of(runs, say))))
	return strings.Join(slices.DeleteFunc(said, func(text string) bool { return text == "" }), " and ")
}

func bars(counts tally.Counts, prefix string) []bar {
	var chosen []bar
	for name, n := range counts {
		if rest, has := strings.CutPrefix(name, prefix); has {
			chosen = append(chosen, bar{Name: rest, Count: n})
		}
	}
	slices.SortFunc(chosen, func(a, b bar) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Name, b.Name)) })
	for i := range chosen {
		chosen[i].Width = 100 * chosen[i].Count / max(chosen[0].Count, 1)
	}
	return chosen
}

func visible(text string) string { return printable.String(strings.TrimRight(text, "\n")) }

// clipped keeps the start of a text that is longer than the limit, in characters.
func clipped(limit int, text string) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}
