package difftest

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/portable"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/gen"
)

// ErrAgrees is the error of [Session.Minimize] on a case that shows no disagreement.
var ErrAgrees = triage.ErrAgrees

// ErrNothingToCheck is the error of [Session.Replay] on a case that expects nothing of the implementation.
var ErrNothingToCheck = triage.ErrNothingToCheck

var errModelAsSubject = errors.New("the Lean model is the reference, so holding it to itself would check nothing: choose another --impl")

// Replay runs a stored case on the implementation: the check of the target that found it, if one did, then the test's
// shouldValidate and its requests. It returns what failed, or an error if the case could not be run.
// What the implementation does not support has failed.
func (s *Session) Replay(ctx context.Context, stored *corpus.Case) ([]*Disagreement, error) {
	failures, err := triage.Replay(ctx, s.inner, stored)
	return each.Of(failures, published), err
}

// Minimize returns the smallest case that it finds on which the implementation disagrees as it does on the stored one.
// A plain test is held to the model, not to the answers written in it, which would not fit a smaller case.
func (s *Session) Minimize(ctx context.Context, stored *corpus.Case) (*corpus.Case, error) {
	if s.inner.Setup.Implementation == impl.Lean {
		return nil, errModelAsSubject
	}
	return triage.Minimize(ctx, s.inner, stored)
}

// Describe returns a case as Cedar text, part by part.
func Describe(c gen.Case) string { return input.Describe(c) }

// DescribeStored returns as Cedar text the case of a finding, or else a test with what it expects.
func DescribeStored(stored *corpus.Case) string { return triage.DescribeStored(stored) }

// Exported is what became of a case in [Export].
type Exported struct {
	From string `json:"from"`
	Test string `json:"test,omitzero"` // its path; "" if the case was left out
	// Lost says why it was left out, or what its test does not show.
	Lost string `json:"lost,omitzero"`
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// uniqueNames names cases so that no two are alike, even where case and the kind of dash are ignored.
type uniqueNames []string

func (taken *uniqueNames) of(stored *corpus.Case) string {
	base := unsafeInName.ReplaceAllString(strings.TrimSuffix(filepath.Base(stored.Name()), ".json"), "-")
	key := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }
	name := base
	for n := 2; slices.Contains(*taken, key(name)); n++ {
		name = fmt.Sprint(base, "-", n)
	}
	*taken = append(*taken, key(name))
	return name
}

// Export writes cases into a folder in the layout of cedar-integration-tests, for Cedar's own runner and others.
func Export(dir string, cases []*corpus.Case) (outcomes []Exported, err error) {
	var names uniqueNames
	for _, stored := range cases {
		test, err := portable.Standardize(stored)
		if err != nil {
			outcomes = append(outcomes, Exported{From: stored.Name(), Lost: err.Error()})
			continue
		}
		path, err := test.Write(dir, names.of(stored))
		if err != nil {
			return outcomes, err
		}
		outcomes = append(outcomes, Exported{From: stored.Name(), Test: path, Lost: test.Lost})
	}
	return outcomes, nil
}
