package symcc_test

import (
	"errors"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/internal/z3"
	"github.com/heartwood-authz/heartwood/symcc"
)

// z3 may leave a question undecided, as when its model has a set that cannot be made finite, but never answers wrongly.
func TestZ3GivesTheSameVerdicts(t *testing.T) {
	path, err := z3.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	analyzer, s := newAnalyzer(t, symcc.Options{Use: symcc.Z3, Solver: "no-such-solver", Z3: path, Timeout: 2 * time.Second}), parseSchema(t, everything)
	undecided := 0
	for _, parts := range contradictions {
		for condition, want := range map[string]bool{parts[0]: false, "(" + parts[0] + ") && (" + parts[1] + ")": true} {
			result, err := analyzer.Check(t.Context(), symcc.NeverMatches, symcc.Question{Schema: s, Policies: parsePolicies(t, when(expand(condition)))})
			switch {
			case errors.Is(err, symcc.ErrNoAnswer):
				undecided++
				t.Log(condition, err)
			case err != nil || result.Holds != want:
				t.Errorf("never-matches is %v, %v, of %s", result.Holds, err, condition)
			}
		}
	}
	t.Logf("%d of %d are undecided", undecided, 2*len(contradictions))
	if undecided > len(contradictions)/2 {
		t.Error("that is more than a quarter")
	}
}
