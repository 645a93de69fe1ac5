package triage

import (
	"cmp"
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// worst returns the failure that does the most harm. One that differs from the baseline's only in how it is wrong comes last.
func worst(failures []trial.Failure) trial.Failure {
	rank := func(f trial.Failure) int {
		if f.Changed {
			return 100 + sign.Rank(sign.Harm(f.Disagreement))
		}
		return sign.Rank(sign.Harm(f.Disagreement))
	}
	return slices.MinFunc(failures, func(a, b trial.Failure) int { return cmp.Compare(rank(a), rank(b)) })
}

// ofKind returns the worst new failure of a kind on a variant of a case, if there is one.
func ofKind(ctx context.Context, s *trial.Session, target *trial.Target, c gen.Case, kind string) (f trial.Failure, fails bool, err error) {
	failures, err := s.NewFailures(ctx, target, c)
	failures = slices.DeleteFunc(failures, func(f trial.Failure) bool { return f.Kind != kind })
	if len(failures) == 0 {
		return f, false, err
	}
	return worst(failures), true, err
}

// diagnose narrows a failure down with a few checks, before it is minimized. With an error, it returns what it has.
func diagnose(ctx context.Context, s *trial.Session, f trial.Failure) (sign.Evidence, error) {
	if f.Kind == impl.Hangs { // each check would take the whole timeout
		return sign.Evidence{Failure: f}, nil
	}
	f, err := retarget(ctx, s, f)
	if err != nil {
		return sign.Evidence{Failure: f}, err
	}
	return blameSpelling(ctx, s, f)
}

// retarget hands a case to a target that lets more of it be minimized: to one that asks the model, if its own trusts
// the generator; and to one that needs no policy, if it may be the schema that is refused.
func retarget(ctx context.Context, s *trial.Session, f trial.Failure) (trial.Failure, error) {
	var others []string
	switch {
	case f.Target.EngineOnly || f.Case.Schema == nil || f.Case.Raw != nil:
	case f.Target.Fixed&shrink.Policies != 0:
		others = []string{"conformance", "validate"}
	case f.Kind == trial.RefusesGood && f.Request == 0:
		others = []string{"conformance"}
	}
	for _, name := range others {
		target, err := targets.Lookup(name)
		if err != nil {
			return f, err
		}
		if other, fails, err := ofKind(ctx, s, target, f.Case, f.Kind); err != nil {
			return f, err
		} else if fails {
			return other, nil
		}
	}
	return f, nil
}

// blameSpelling finds what is unusual in a case's text and makes it fail, or else spells the text plainly.
func blameSpelling(ctx context.Context, s *trial.Session, f trial.Failure) (sign.Evidence, error) {
	plain, spellings := shrink.Spellings(f.Case)
	if len(spellings) == 0 {
		return sign.Evidence{Failure: f}, nil
	}
	same := sameFault(f)
	for _, spelling := range append([]shrink.Spelling{{Case: plain}}, spellings...) {
		other, fails, err := same(ctx, s, spelling.Case)
		if err != nil {
			return sign.Evidence{Failure: f}, err
		} else if fails {
			return sign.Evidence{Failure: other, Spelling: spelling.Oddity}, nil
		}
	}
	return sign.Evidence{Failure: f}, nil
}

// faultTest reports whether a variant of a case still shows a fault, and returns the failure that does.
type faultTest func(context.Context, *trial.Session, gen.Case) (trial.Failure, bool, error)

// sameFault returns the test for a failure's fault: a new failure that is like it, and is no less plainly new.
func sameFault(f trial.Failure) faultTest {
	shows := showsFaultOf(f)
	return func(ctx context.Context, s *trial.Session, c gen.Case) (trial.Failure, bool, error) {
		failures, err := s.NewFailures(ctx, f.Target, c)
		failures = slices.DeleteFunc(failures, func(other trial.Failure) bool { return !shows(other) || other.Changed && !f.Changed })
		if len(failures) == 0 {
			return f, false, err
		}
		return worst(failures), true, err
	}
}

// showsFaultOf returns the test of whether another failure is of the same kind, breaks the same rule of the reference's,
// and does no less harm. What the implementation says of it plays no part.
func showsFaultOf(f trial.Failure) func(trial.Failure) bool {
	rule := sign.Rule(f)
	// The engine's own checks have no reference to name a rule, and their clues do not vary from run to run.
	needsClue := f.Target.EngineOnly || f.Kind == trial.AcceptsBad && rule == ""
	return func(other trial.Failure) bool {
		return other.Kind == f.Kind && (!needsClue || other.Clue == f.Clue) && (!f.WrongAllow || other.WrongAllow) && sign.Rule(other) == rule
	}
}
