package difftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/repro"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// ExportIssues writes a report in Markdown for each group of findings, with a test as [ExportTests] writes it.
// It tries each on so many of its peer's newest releases. A negative number stands for all, but for the crate, whose
// builds take minutes, for one.
func ExportIssues(ctx context.Context, setup Setup, dir string, cases []*corpus.Case, releases int) (outcomes []Exported, err error) {
	e := exporter{setup: setup}
	defer e.close()
	byPath, byPeer := map[string]*corpus.Case{}, map[string][]triage.Finding{}
	var peers []string
	for _, stored := range cases {
		if stored.Finding == nil {
			outcomes = append(outcomes, Exported{From: stored.Name(), Lost: "it is a plain test, which `minimize` can make a finding of"})
			continue
		}
		f := triage.OfStored(stored.Finding)
		peer, _, _ := strings.Cut(cmp.Or(setup.Implementation, stored.Finding.Implementation), "@")
		if f.Case = stored.Name(); byPeer[peer] == nil {
			peers = append(peers, peer)
		}
		byPath[f.Case], byPeer[peer] = stored, append(byPeer[peer], f)
	}
	var files uniqueNames
	for _, peer := range peers {
		groups := triage.Group(byPeer[peer])
		firsts := make([]*corpus.Case, len(groups))
		for i, group := range groups {
			firsts[i] = byPath[group[0].Case]
		}
		affected, err := releasesAffected(ctx, setup, peer, firsts, releases)
		if err != nil {
			return nil, err
		}
		for i, group := range groups {
			issue := repro.Issue{Finding: firsts[i].Finding, Releases: affected[i], Commit: triage.FirstBadCommit(firsts[i])}
			if issue.Language, issue.Test, err = e.testFile(ctx, peer, firsts[i]); err != nil {
				return nil, fmt.Errorf("%s: %w", firsts[i].Name(), err)
			}
			path := filepath.Join(dir, files.of(firsts[i])+".md")
			for j, member := range group {
				outcome := Exported{From: member.Case, Test: path}
				if j > 0 {
					issue.Others = append(issue.Others, cmp.Or(member.Title, member.Cause))
				} else if issue.Language == "" {
					outcome.Lost = "the report has no test: " + issue.Test
				}
				outcomes = append(outcomes, outcome)
			}
			if err := writeExported(path, []byte(issue.Markdown())); err != nil {
				return nil, err
			}
		}
	}
	return outcomes, nil
}

// testFile returns no language, and the reason for a text, if there can be no test.
func (e *exporter) testFile(ctx context.Context, peer string, stored *corpus.Case) (name, text string, _ error) {
	at := slices.IndexFunc(languages, func(l language) bool { return l.suits(peer) })
	if at < 0 {
		return "", "only cedar-go and Rust Cedar have tests written in their API", nil
	}
	test, err := e.test(ctx, languages[at], stored)
	if errors.Is(err, repro.ErrNone) {
		return "", err.Error(), nil
	} else if err != nil {
		return "", "", err
	}
	file, err := languages[at].assemble([]string{test})
	return languages[at].name, string(file), err
}

// releasesAffected says of each case on which releases it fails as it was found to.
func releasesAffected(ctx context.Context, setup Setup, peer string, cases []*corpus.Case, newest int) ([]string, error) {
	sentences := make([]string, len(cases))
	if newest == 0 || !slices.ContainsFunc(languages, func(l language) bool { return l.suits(peer) }) {
		return sentences, nil
	}
	versions, err := Releases(ctx, peer)
	if err != nil {
		return nil, err
	}
	if newest < 0 && peer == impl.CedarCrate {
		newest = 1
	}
	untried := ""
	if 0 < newest && newest < len(versions) {
		versions, untried = versions[len(versions)-newest:], "; earlier ones were not tried"
	}
	steps := make([][]BisectStep, len(cases))
	for _, version := range versions {
		setup.Implementation = peer + "@" + version
		session, err := NewSession(ctx, setup)
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(cases) && err == nil; i++ {
			var step BisectStep
			step, err = stepIn(ctx, session, version, func(s *trial.Session) (*trial.Disagreement, error) { return triage.ShowsItsFault(ctx, s, cases[i]) })
			if errors.Is(err, ErrNothingToCheck) {
				step, err = BisectStep{Version: version, Result: unsupported}, nil
			}
			steps[i] = append(steps[i], step)
		}
		if session.Close(); err != nil {
			return nil, err
		}
	}
	for i := range cases {
		sentences[i] = describeSteps(steps[i]) + untried
	}
	return sentences, nil
}

// describeSteps joins neighbours with one result, as in "passes in 1.0 to 1.2; fails in 1.3".
func describeSteps(steps []BisectStep) string {
	var spans []string
	for len(steps) > 0 {
		end := slices.IndexFunc(steps, func(s BisectStep) bool { return s.Result != steps[0].Result })
		if end < 0 {
			end = len(steps)
		}
		span := steps[0].Result + " in " + steps[0].Version
		if end > 1 {
			span += " to " + steps[end-1].Version
		}
		spans, steps = append(spans, span), steps[end:]
	}
	return strings.Join(spans, "; ")
}
