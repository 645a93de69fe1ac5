package difftest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/commits"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// What a release or a commit does with a case.
const (
	passes      = "passes"
	fails       = "fails"
	unsupported = "unsupported"
	cannotRun   = "cannot run"
)

// BisectStep is what one release or commit does with a case.
type BisectStep struct {
	Version string `json:"version"`
	Result  string `json:"result"` // passes, fails, unsupported or cannot run
	Detail  string `json:"detail,omitzero"`
}

// ReleaseHistory is what each release of a peer does with a case.
type ReleaseHistory struct {
	Implementation string          `json:"implementation"`
	Releases       []BisectStep    `json:"releases"`
	Changes        []ReleaseChange `json:"changes"`
}

// ReleaseChange is two releases that disagree on a case, with none between them that can run it.
type ReleaseChange struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Result string `json:"result"` // of To
}

// BisectReleases replays a case on every release of the setup's peer, since a fault may come, go and come back.
// It tells progress of each. It is an error if no release can check the case.
func BisectReleases(ctx context.Context, setup Setup, stored *corpus.Case, progress func(BisectStep)) (*ReleaseHistory, error) {
	history := &ReleaseHistory{Implementation: setup.Implementation}
	versions, err := Releases(ctx, history.Implementation)
	if err != nil {
		return nil, err
	}
	for _, version := range versions {
		setup.Implementation = history.Implementation + "@" + version
		step, err := stepOn(ctx, setup, version, func(s *trial.Session) (*trial.Disagreement, error) { return anyFailure(ctx, s, stored) })
		if err != nil {
			return nil, err
		}
		history.Releases = append(history.Releases, step)
		progress(step)
	}
	decided := slices.DeleteFunc(slices.Clone(history.Releases), func(s BisectStep) bool { return s.Result != passes && s.Result != fails })
	if len(decided) == 0 {
		return nil, fmt.Errorf("none of the %s of %s could check the case", printable.Count(len(versions), "release"), history.Implementation)
	}
	history.Changes = changesIn(decided)
	return history, nil
}

func changesIn(decided []BisectStep) []ReleaseChange {
	changes := []ReleaseChange{}
	for i, step := range decided[1:] {
		if step.Result != decided[i].Result {
			changes = append(changes, ReleaseChange{decided[i].Version, step.Version, step.Result})
		}
	}
	return changes
}

func anyFailure(ctx context.Context, s *trial.Session, stored *corpus.Case) (*trial.Disagreement, error) {
	failures, err := triage.Replay(ctx, s, stored)
	if at := slices.IndexFunc(failures, func(d *trial.Disagreement) bool { return d.Kind != trial.LacksSupport }); at >= 0 {
		return failures[at], err
	} else if len(failures) > 0 {
		return nil, &impl.Unsupported{What: strings.TrimPrefix(failures[0].Actual, "not supported: ")}
	}
	return nil, err
}

// stepOn returns an error only if the search cannot go on.
func stepOn(ctx context.Context, setup Setup, version string, replay func(*trial.Session) (*trial.Disagreement, error)) (BisectStep, error) {
	session, err := NewSession(ctx, setup)
	if err != nil {
		return BisectStep{}, err
	}
	defer session.Close()
	return stepIn(ctx, session, version, replay)
}

func stepIn(ctx context.Context, session *Session, version string, replay func(*trial.Session) (*trial.Disagreement, error)) (BisectStep, error) {
	firstLine := func(text string) string { return strings.SplitN(text, "\n", 2)[0] }
	if _, err := session.inner.Subject(); err != nil {
		return BisectStep{version, cannotRun, firstLine(err.Error())}, ctx.Err()
	}
	switch wrong, err := replay(session.inner); {
	case ctx.Err() != nil:
		return BisectStep{}, errInterrupted
	case errors.Is(err, errors.ErrUnsupported):
		return BisectStep{version, unsupported, firstLine(err.Error())}, nil
	case errors.Is(err, ErrNothingToCheck):
		return BisectStep{}, err
	case err != nil:
		return BisectStep{version, cannotRun, firstLine(err.Error())}, nil
	case wrong != nil:
		return BisectStep{version, fails, fmt.Sprintf("%s: %.80s", wrong.Kind, firstLine(wrong.Actual))}, nil
	}
	return BisectStep{Version: version, Result: passes}, nil
}

// FirstBadCommit is the result of [BisectCommits].
type FirstBadCommit struct {
	Commit  string `json:"commit"`
	Subject string `json:"subject"`
	// Skipped has the commits just before it that could not be run. The fault may have come with any of them.
	Skipped []string     `json:"skipped"`
	Steps   []BisectStep `json:"steps"`
}

// BisectCommits finds the first commit after good on which a case fails in the way that it was found to. The setup's
// implementation is a peer's checkout, such as cedar-go@DIR, in which nothing is changed. It tells progress of each step.
func BisectCommits(ctx context.Context, setup Setup, stored *corpus.Case, good, bad string, progress func(BisectStep)) (*FirstBadCommit, error) {
	peer, dir, _ := strings.Cut(setup.Implementation, "@")
	if info, err := os.Stat(dir); err != nil || !info.IsDir() || strings.HasPrefix(peer, impl.ExecPrefix) {
		return nil, fmt.Errorf("a search of commits needs a checkout, as in --impl cedar-go@DIR, not %q", setup.Implementation)
	}
	repository, err := commits.Open(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer repository.Close()
	setup.Log = io.Discard // each step is a build
	search := commitSearch{repository: repository, setup: setup, peer: peer, stored: stored, progress: progress}
	if good, bad, err = search.checkEnds(ctx, good, bad); err != nil {
		return nil, err
	}
	first, skipped, err := repository.FirstBad(ctx, good, bad, func(commit string) (commits.Verdict, error) { return search.test(ctx, commit) })
	if err != nil {
		return nil, err
	}
	subject, err := repository.Subject(ctx, first)
	return &FirstBadCommit{Commit: first, Subject: subject, Skipped: append([]string{}, skipped...), Steps: search.steps}, err
}

type commitSearch struct {
	repository *commits.Repository
	setup      Setup
	peer       string
	stored     *corpus.Case
	progress   func(BisectStep)
	steps      []BisectStep
}

// test takes a commit that lacks what the case needs as good, since it cannot have the fault.
func (s *commitSearch) test(ctx context.Context, commit string) (commits.Verdict, error) {
	dir, err := s.repository.Unpack(ctx, commit)
	if err != nil {
		return commits.Skip, err
	}
	s.setup.Implementation = s.peer + "@" + dir
	step, err := stepOn(ctx, s.setup, commit, func(session *trial.Session) (*trial.Disagreement, error) {
		return triage.ShowsItsFault(ctx, session, s.stored)
	})
	if err != nil {
		return commits.Skip, err
	}
	step.Detail = strings.ReplaceAll(step.Detail, dir, fmt.Sprintf("%.12s", commit))
	s.steps = append(s.steps, step)
	s.progress(step)
	return map[string]commits.Verdict{passes: commits.Good, unsupported: commits.Good, fails: commits.Bad, cannotRun: commits.Skip}[step.Result], nil
}

// checkEnds returns the commits to search between, once the one is seen to pass and the other to fail.
func (s *commitSearch) checkEnds(ctx context.Context, goodRevision, badRevision string) (good, bad string, err error) {
	good, goodErr := s.repository.Resolve(ctx, goodRevision)
	bad, badErr := s.repository.Resolve(ctx, badRevision)
	if err := errors.Join(goodErr, badErr); err != nil {
		return "", "", err
	}
	fork, err := s.repository.CommonAncestor(ctx, good, bad)
	if err != nil {
		return "", "", err
	} else if fork != good {
		goodRevision = fmt.Sprintf("%.12s, where %s and %s part", fork, goodRevision, badRevision)
	}
	for _, end := range []struct {
		commit, name, otherwise string
		want                    commits.Verdict
	}{
		{bad, badRevision, "the case does not fail at %s, so no commit up to it is at fault; is the change not committed yet?", commits.Bad},
		{fork, goodRevision, "the case already fails at %s: give an earlier --good", commits.Good},
	} {
		switch verdict, err := s.test(ctx, end.commit); {
		case err != nil:
			return "", "", err
		case verdict == commits.Skip:
			return "", "", fmt.Errorf("the case cannot be run at %s: %s", end.name, s.steps[len(s.steps)-1].Detail)
		case verdict != end.want:
			return "", "", fmt.Errorf(end.otherwise, end.name)
		}
	}
	return fork, bad, nil
}
