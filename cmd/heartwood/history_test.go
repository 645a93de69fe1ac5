package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestAHistorySaysWhatIsNewMendedAndBack(t *testing.T) {
	const plus = "`+` on a Long and a Long gives the wrong Long"
	history := filepath.Join(t.TempDir(), "history.json")
	night := func(faults []adaptertest.Fault, status int, more ...string) (report func() outcome) {
		out := t.TempDir()
		heartwood(t, "", append([]string{"diff", "--impl", adaptertest.Impl(faults...), "--seed", "1", "--jobs", "1", "--out", out}, more...)...).want(t, status)
		return func() outcome {
			return heartwood(t, "", "report", out, "--history", history, "-o", filepath.Join(out, "report.html"))
		}
	}
	broken := []adaptertest.Fault{adaptertest.PlusIsMinus}
	finds, misses := []string{"--target", "evaluate", "--cases", "40"}, []string{"--target", "roles", "--cases", "1"}

	first := night(broken, 5, finds...)
	first().want(t, 0, "new tonight: "+plus)
	first().want(t, 0, "new tonight: "+plus) // the same night again
	if second := night(broken, 5, finds...)(); strings.Contains(second.stdout, plus) {
		t.Errorf("it is news twice: %s", second.stdout)
	}
	night(broken, 0, misses...)().want(t, 0, "still fails: "+plus)
	night(nil, 0, misses...)().want(t, 0, "mended: "+plus)
	// No case that this run draws shows the fault, so it is the history's that fails it.
	night(broken, 0, "--target", "evaluate", "--cases", "1")
	night(broken, 5, "--target", "evaluate", "--cases", "1", "--history", history)().want(t, 0, "back again: "+plus)

	for text, want := range map[string]string{`{"format": 2, "groups": []}`: "format 1 alone", `{"format": 1, "groups": [`: "history.json:1:", `[]`: "no history"} {
		if err := os.WriteFile(history, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if first().want(t, 1, want); contentOf(t, history) != text {
			t.Errorf("%s was overwritten", text)
		}
	}
}
