package difftest

import (
	"context"
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/gen"
)

const referenceCrashes = "a document on which the reference crashes"

// Such a document is counted and set aside. Past both of these, the reference is broken and the run fails.
const (
	toleratedCrashes      = 10
	toleratedCrashPercent = 1
)

func referenceWorked(targets []TargetResult) error {
	crashes, cases := 0, 0
	for _, t := range targets {
		if n := t.Counts[tally.UnsupportedPrefix+gist(referenceCrashes)]; n > 0 {
			crashes, cases = crashes+n, cases+t.Cases+n
		}
	}
	if crashes > toleratedCrashes && crashes*100 > cases*toleratedCrashPercent {
		return fmt.Errorf("the reference for the parsers crashed on %d of %d cases; `heartwood diff --impl cedar-rust` shows how", crashes, cases)
	}
	return nil
}

// parsingReference is an implementation whose parsers another is held to. What it does wrong is not the other's fault.
type parsingReference struct {
	impl.Implementation
}

func (r parsingReference) Parse(ctx context.Context, c gen.Case) (impl.Answer, error) {
	answer, err := r.Implementation.Parse(impl.Unhurried(ctx), c)
	switch bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); {
	case !misbehaved:
		return answer, err
	case bad.Kind == impl.Crashes:
		return answer, &impl.Unsupported{What: referenceCrashes}
	default:
		return answer, fmt.Errorf("the reference, %s, %s: %s", r.Version(), bad.Kind, bad.Detail)
	}
}
