package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/history"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// Remember enters the report's findings in a history file, which it creates or replaces. The page and the summary then
// say which are new tonight, back again or mended.
//
// A group that was not seen is mended only if its cases pass. Unless a run has replayed them, they are replayed now: on the
// setup's implementation if it names one, and else on the one that the runs name, which starts any exec: command in them.
func (r *Report) Remember(ctx context.Context, path string, setup difftest.Setup) error {
	h, err := history.Read(path)
	if err != nil {
		return err
	}
	r.history = h
	if night := r.night(); h.Night != night {
		h.Night = night
		if err := r.enterNight(ctx, setup, time.Now().UTC().Truncate(time.Second)); err != nil {
			return err
		}
	}
	return h.Write(path)
}

func (r *Report) night() string {
	hash := sha256.New()
	for _, run := range r.runs {
		fmt.Fprintln(hash, wholeOf(run), run.Shard, run.Version, run.Seconds)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

func (r *Report) enterNight(ctx context.Context, setup difftest.Setup, now time.Time) error {
	seen := map[*history.Group]bool{}
	for _, g := range r.groups() {
		remembered := r.remembered(g)
		if len(remembered) == 0 {
			remembered = []*history.Group{{Title: g.Title, State: history.New, FirstSeen: now}}
			r.history.Groups, seen[remembered[0]] = append(r.history.Groups, remembered[0]), true
		}
		for _, earlier := range remembered {
			if !seen[earlier] {
				sawAgain(earlier)
			}
			seen[earlier], earlier.LastSeen, earlier.Implementation = true, now, g.Implementation
		}
		absorb(remembered[0], g)
	}
	replayer := replayer{setup: setup, sessions: map[string]*trial.Session{}}
	defer replayer.close()
	for _, g := range r.history.Groups {
		runs := r.runsFor(g.Implementation)
		if seen[g] {
			continue
		}
		switch fails, err := replayer.stillFails(ctx, g, runs); {
		case ctx.Err() != nil:
			return errors.New("the report was interrupted")
		case err == nil && fails:
			sawAgain(g)
			g.LastSeen = now
		case g.IsMended():
			g.State = history.MendedEarlier
		case err == nil:
			g.State, g.MendedAt = history.Mended, now
		default:
			g.State = history.Unchecked
			if setup.Log != nil && len(runs) > 0 {
				fmt.Fprintf(setup.Log, "warning: cannot tell whether %q is mended: %s\n", g.Title, printable.Line(err.Error()))
			}
		}
	}
	return nil
}

func sawAgain(g *history.Group) {
	if g.IsMended() {
		g.State, g.MendedAt = history.Back, time.Time{}
	} else {
		g.State = history.Open
	}
}

// absorb adds tonight's signatures and cases to a remembered group.
func absorb(into *history.Group, tonight group) {
	into.Harm = tonight.Harm
	for _, member := range tonight.members {
		if name := cmp.Or(member.Signature, member.Cause); !slices.Contains(into.Signatures, name) {
			into.Signatures = append(into.Signatures, name)
		}
		if member.stored == nil {
			continue
		}
		found := member.stored.Finding
		into.Cases = append(slices.DeleteFunc(into.Cases, func(c *corpus.Finding) bool {
			return cmp.Or(c.Signature, c.Cause) == cmp.Or(found.Signature, found.Cause)
		}), found)
	}
}

// remembered returns the history's groups that share a signature or the title with one of tonight's, the oldest first.
func (r *Report) remembered(tonight group) (found []*history.Group) {
	if r.history == nil {
		return nil
	}
	for _, g := range r.history.Groups {
		runs := r.runsFor(g.Implementation)
		isOfIt := g.Implementation == tonight.Implementation || len(runs) > 0 && runs[0].Implementation == tonight.Implementation
		shares := slices.ContainsFunc(tonight.members, func(f *finding) bool {
			return f.Title == g.Title || slices.Contains(g.Signatures, cmp.Or(f.Signature, f.Cause))
		})
		if isOfIt && shares {
			found = append(found, g)
		}
	}
	return found
}

// runsFor returns tonight's runs of an implementation: by its name, or else those of the only one of its family, such as a
// later release or another folder.
func (r *Report) runsFor(implementation string) []*difftest.Result {
	where := func(keep func(name string) bool) []*difftest.Result {
		return slices.DeleteFunc(slices.Clone(r.runs), func(run *difftest.Result) bool { return !keep(run.Implementation) })
	}
	if exact := where(func(name string) bool { return name == implementation }); len(exact) > 0 {
		return exact
	}
	kin := where(func(name string) bool { return history.Family(name) == history.Family(implementation) })
	if len(slices.Compact(each.Of(kin, func(run *difftest.Result) string { return run.Implementation }))) > 1 {
		return nil
	}
	return kin
}

// replayer starts each implementation once, and only if a case needs it.
type replayer struct {
	setup    difftest.Setup
	sessions map[string]*trial.Session
}

func (p replayer) close() {
	for _, session := range p.sessions {
		session.Close()
	}
}

func (p replayer) stillFails(ctx context.Context, g *history.Group, runs []*difftest.Result) (bool, error) {
	if len(runs) == 0 || len(g.Cases) == 0 {
		return false, errors.New("there is no run of its implementation, or no case of it")
	}
	var unchecked error
	for _, found := range g.Cases {
		fails, err := p.replay(ctx, found, runs)
		if fails {
			return true, nil
		}
		unchecked = cmp.Or(unchecked, err)
	}
	return false, unchecked
}

func (p replayer) replay(ctx context.Context, found *corpus.Finding, runs []*difftest.Result) (fails bool, err error) {
	for _, run := range runs {
		if fails, replayed := run.Replayed[history.CaseName(found)]; replayed {
			return fails, nil
		}
	}
	name := cmp.Or(p.setup.Implementation, runs[0].Implementation)
	if p.sessions[name] == nil {
		p.sessions[name] = trial.NewSession(ctx, trial.Setup{
			Implementation: name, Timeout: cmp.Or(p.setup.Timeout, difftest.DefaultTimeout), Log: cmp.Or[io.Writer](p.setup.Log, io.Discard),
		})
	}
	subject, err := p.sessions[name].Subject()
	if err != nil {
		return false, err
	}
	if p.setup.Implementation == "" && subject.Version() != runs[0].Version {
		return false, fmt.Errorf("the run tested %s, and this is now %s", runs[0].Version, subject.Version())
	}
	wrong, err := triage.ShowsItsFault(ctx, p.sessions[name], &corpus.Case{Path: "its case", Finding: found})
	return wrong != nil, err
}

// since words a group's past, or is "" with no history.
func (r *Report) since(tonight group) string {
	remembered := r.remembered(tonight)
	switch {
	case len(remembered) == 0:
		return ""
	case slices.ContainsFunc(remembered, func(g *history.Group) bool { return g.State == history.Back }):
		return "back again"
	case remembered[0].State == history.New:
		return "new tonight"
	}
	return "since " + remembered[0].FirstSeen.Format(time.DateOnly)
}

// unseenView is a remembered group that is not among tonight's findings.
type unseenView struct {
	Title, Harm, State, FirstSeen, LastSeen string
}

func (r *Report) unseen() (views []unseenView) {
	if r.history == nil {
		return nil
	}
	var tonight []*history.Group
	for _, g := range r.groups() {
		tonight = append(tonight, r.remembered(g)...)
	}
	words := map[history.State]string{
		history.Mended: "mended", history.Back: "back again", history.Open: "still fails", history.Unchecked: "not replayed",
	}
	for _, g := range r.history.Groups {
		if words[g.State] != "" && !slices.Contains(tonight, g) {
			views = append(views, unseenView{g.Title, g.Harm, words[g.State], g.FirstSeen.Format(time.DateOnly), g.LastSeen.Format(time.DateOnly)})
		}
	}
	return views
}

// News returns a line for each group that is new tonight, back again, mended or not replayed, after [Report.Remember].
func (r *Report) News() (lines []string) {
	for _, g := range r.groups() {
		if since := r.since(g); since != "" && !strings.HasPrefix(since, "since") {
			lines = append(lines, since+": "+g.Title)
		}
	}
	for _, g := range r.unseen() {
		lines = append(lines, g.State+": "+g.Title)
	}
	return lines
}
