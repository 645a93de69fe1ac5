package measure

import (
	"errors"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// byPosition is an engine that looks only at a request's position.
type byPosition contestant.Decide

func (b byPosition) Hold([]app.Request) contestant.Decide { return contestant.Decide(b) }
func (byPosition) Close()                                 {}

func evens(position int) (bool, error) { return position%2 == 0, nil }

func TestNothingIsTimedUnlessAllAgree(t *testing.T) {
	for want, second := range map[string]byPosition{
		"first and second disagree":  func(position int) (bool, error) { return position%2 == 0 || position == 9, nil },
		"the first allows it: true":  func(position int) (bool, error) { return position%2 == 0 && position != 8, nil },
		"no such attribute, it says": func(position int) (bool, error) { return position%2 == 0, errors.New("no such attribute, it says") },
	} {
		runners := []Runner{{Engine: byPosition(evens), Result: &Result{Name: "first"}}, {Engine: second, Result: &Result{Name: "second"}}}
		err := Heat(runners, make([]app.Request, 10), make([]app.Request, 10))
		if err == nil || !strings.Contains(err.Error(), want) || len(runners[0].Result.Times) > 0 {
			t.Errorf("the error is %v, with %d times; want %q and none", err, len(runners[0].Result.Times), want)
		}
	}
}

var garbage []byte

func TestHeatCounts(t *testing.T) {
	wasteful := func(position int) (bool, error) {
		garbage = make([]byte, 64)
		return evens(position)
	}
	all, few := &Result{}, &Result{}
	runners := []Runner{{Engine: byPosition(evens), Result: all}, {Engine: byPosition(wasteful), Result: few, Limit: 100}}
	if err := Heat(runners, make([]app.Request, 1000), make([]app.Request, 10)); err != nil {
		t.Fatal(err)
	}
	if len(all.Times) != 1000 || all.Allowed != 500 || len(few.Times) != 100 || few.Allowed != 50 || few.Allocations.Median() < 1 {
		t.Errorf("%d times with %d allowed; %d with %d, and %v allocations", len(all.Times), all.Allowed, len(few.Times), few.Allowed, few.Allocations)
	}
}

type holder struct {
	byPosition
	memory []byte
}

func TestLoadTellsKeptFromGarbage(t *testing.T) {
	costs, err := Loads(3, func() (contestant.Engine, error) {
		garbage = make([]byte, 4<<20)
		garbage = nil
		return holder{memory: make([]byte, 1<<20)}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if c := costs[0]; c.Kept < 0.9*(1<<20) || c.Kept > 1.1*(1<<20) || c.Allocated < 5<<20 {
		t.Errorf("%+v, want 1 MiB kept of 5", c)
	}
}

func TestQuantiles(t *testing.T) {
	if s := (Samples{5, 1, 4, 2, 3}); s.Quantile(0) != 1 || s.Median() != 3 || s.Quantile(0.99) != 5 || s.Quantile(1) != 5 {
		t.Errorf("%v, %v, %v and %v; want 1, 3, 5 and 5", s.Quantile(0), s.Median(), s.Quantile(0.99), s.Quantile(1))
	}
}
