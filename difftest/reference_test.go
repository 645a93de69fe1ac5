package difftest

import (
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

func TestWithoutNodeADefaultRunNamesTheTargetsThatNeedIt(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("HEARTWOOD_CACHE", t.TempDir())
	session, err := NewSession(t.Context(), Setup{})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	all := slices.DeleteFunc(slices.Clone(targets.All()), func(target *trial.Target) bool { return target.NeedsSolver || target.IsUnitTest })
	r := &runner{sessions: []*Session{session}, targets: all, exhausted: map[int]bool{}}
	r.Implementation = "engine"
	if err := r.planTargets(t.Context()); err != nil {
		t.Fatal(err)
	}
	var results []TargetResult
	for _, target := range all {
		results = append(results, TargetResult{Name: target.Name})
	}
	var needNode []string
	for _, untested := range r.untested(results) {
		if strings.Contains(untested.Reason, "needs Node") {
			needNode = append(needNode, untested.Target)
		}
	}
	if want := []string{"format-layout", "format-width", "misleading-text"}; !slices.Equal(needNode, want) {
		t.Errorf("got %v, want %v", needNode, want)
	}
}
