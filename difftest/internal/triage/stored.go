package triage

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/portable"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

const casesFolder = "cases"

// storable makes a stored case of a failure. If the model can no longer be asked, it returns the error, and a case
// that has the finding and an empty test.
func storable(ctx context.Context, s *trial.Session, e sign.Evidence, cause, origin string) (*corpus.Case, error) {
	name := sign.Of(e)
	stored := &corpus.Case{Finding: &corpus.Finding{
		Target: e.Target.Name, Implementation: s.Setup.Implementation, Origin: origin,
		Signature: name.Signature, Title: name.Title, Harm: sign.Harm(e.Disagreement), Cause: cause,
		Summary: e.Summary, Reference: e.Reference, Expected: e.Expected, Actual: e.Actual, Input: input.Stored(e.Case),
		Part: name.Part, Rule: name.Rule, Needs: name.Needs, FailureRate: e.FailureRate, BaselineAnswer: e.BaselineAnswer,
		NoFault: sign.NoFault(s.Setup.Implementation, e),
	}}
	if e.BaselineAnswer != "" {
		if baseline, err := s.Baseline(); err == nil { // it has answered
			stored.Finding.Baseline = baseline.Version()
		}
	}
	subject, err := s.Subject()
	if err != nil {
		return stored, err
	}
	stored.Finding.Version = subject.Version()
	model, err := s.Model()
	if err == nil {
		stored.Test, err = portable.Test(ctx, model, e.Case)
	}
	return stored, err
}

// store writes a failure's case into a run's folder, also after an interrupt, and returns its path within that.
func (l *Ledger) store(ctx context.Context, s *trial.Session, e sign.Evidence, cause, origin string) (string, error) {
	stored, modelErr := storable(context.WithoutCancel(ctx), s, e, cause, origin)
	stored.Finding.Uncovered = l.Uncovered
	_, err := corpus.Write(filepath.Join(l.Out, casesFolder), stored)
	if _, misprinted := errors.AsType[*json.MarshalerError](err); misprinted { // by the engine, which writes the test but not the finding
		stored.Test = corpus.Test{}
		_, err = corpus.Write(filepath.Join(l.Out, casesFolder), stored)
	}
	if err != nil {
		return "", fmt.Errorf("%w\nthe case, which `%s` meets again, was:\n%s%s", err, origin, input.Describe(e.Case), e.Error())
	}
	return casesFolder + "/" + filepath.Base(filepath.Dir(stored.Path)), modelErr
}

// The errors of [Minimize] and [Replay] that are about the case.
var (
	ErrAgrees         = errors.New("there is no disagreement to keep")
	ErrNothingToCheck = errors.New("has nothing to check")
)

// Minimize returns the smallest case that it finds on which the implementation disagrees as it does on the stored one.
func Minimize(ctx context.Context, s *trial.Session, stored *corpus.Case) (*corpus.Case, error) {
	attempts, err := attemptsAt(stored, s.Setup.Implementation)
	if err != nil {
		return nil, err
	}
	unchecked := fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.Setup.Implementation)
	for _, attempt := range attempts {
		outcome, err := JudgeStored(ctx, s, stored, attempt.Target, attempt.Case)
		_, unsupported := errors.AsType[*impl.Unsupported](err)
		switch {
		case len(outcome.New) > 0:
			return minimized(ctx, s, worst(outcome.New))
		case err == nil:
			unchecked = nil
		case unsupported && unchecked != nil:
			unchecked = err
		case !trial.IsUnchecked(err):
			return nil, err
		}
	}
	if unchecked != nil {
		return nil, unchecked
	}
	return nil, fmt.Errorf("%s agrees with the Lean model on %s, so %w", s.Setup.Implementation, stored.Path, ErrAgrees)
}

// JudgeStored judges a stored case by a target. One that fails by chance is run until it does, within reason.
func JudgeStored(ctx context.Context, s *trial.Session, stored *corpus.Case, target *trial.Target, c gen.Case) (outcome trial.Outcome, err error) {
	for run := 0; run < runsOf(stored) && err == nil && len(outcome.New)+len(outcome.Old) == 0; run++ {
		outcome, err = s.Judge(ctx, target, c, trial.Mode{})
	}
	return outcome, err
}

func minimized(ctx context.Context, s *trial.Session, f trial.Failure) (*corpus.Case, error) {
	found, err := diagnose(ctx, s, f)
	if err != nil {
		return nil, err
	}
	smallest, err := minimize(ctx, s, found, minimizeLimit)
	if err != nil {
		return nil, err
	}
	return storable(ctx, s, smallest, causeOf(found, smallest).String(), "")
}

// attemptsAt lists the ways in which a stored case may fail: by the target that found it, then as a test.
func attemptsAt(stored *corpus.Case, implementation string) (attempts []trial.Failure, err error) {
	add := func(name string, c gen.Case) {
		if target, lookupErr := targets.Lookup(name); lookupErr != nil {
			err = fmt.Errorf("%s: %w", stored.Path, lookupErr)
		} else if target.Suits(implementation) {
			attempts = append(attempts, trial.Failure{Target: target, Case: c})
		}
	}
	if stored.Finding != nil {
		add(stored.Finding.Target, input.OfFinding(stored.Finding))
	}
	test := input.OfTest(stored.Test)
	if len(test.Requests) > 0 {
		add("authorize", test)
		if slices.ContainsFunc(stored.Test.Requests, func(r corpus.Request) bool { return r.Unchecked }) {
			add("authorize", shrink.WithoutSchema(test)) // with it, both sides would refuse the request
		}
		add("authorize-json", test)
	}
	if test.Schema != nil {
		add("validate", test)
	}
	return attempts, err
}

// FirstBadCommit returns the commit and its subject, if `bisect --json` has been saved as bisect.json in a case's folder.
func FirstBadCommit(stored *corpus.Case) string {
	var found struct{ Commit, Subject string }
	data, _ := os.ReadFile(filepath.Join(stored.Name(), "bisect.json"))
	if json.Unmarshal(data, &found) != nil {
		return ""
	}
	return strings.TrimSpace(found.Commit + " " + found.Subject)
}
