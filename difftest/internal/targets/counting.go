package targets

import (
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

func countOperators(t *trial.Trial, c gen.Case) error {
	t.CountConditions(c)
	if !t.CountingOperators() {
		return nil
	}
	evaluated := tally.Counts{} // its own, since what hangs goes on writing
	if err := t.Guard(func() error { evaluated.AddOperators(c); return nil }); err != nil {
		return err
	}
	for name, n := range evaluated {
		t.Count(name, n)
	}
	return nil
}

func countResponses(t *trial.Trial, answer impl.Answer) {
	if answer.Refused {
		t.Count(tally.RefusedCases, 1)
	}
	for _, r := range answer.Responses {
		switch {
		case r.Refused:
			t.Count(tally.RefusedRequests, 1)
		case r.Results != nil:
			t.Count(tally.Expressions, len(r.Results))
		case r.Allowed:
			t.Count(tally.Allowed, 1)
		default:
			t.Count(tally.Denied, 1)
		}
		t.Count(tally.Erroring, min(len(r.Errors), 1))
		for _, e := range r.Errors {
			t.Count(tally.ErrorPrefix+e.Kind, 1)
		}
		for _, result := range r.Results {
			if result.Error != nil {
				t.Count(tally.ErrorPrefix+result.Error.Kind, 1)
			}
		}
	}
}
