//go:build shared

package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
)

// A run fails unless every engine gives the same decisions. No time is asserted.
func TestEnginesAgreeOnThePublishedModels(t *testing.T) {
	shared := os.Getenv("HEARTWOOD_SHARED")
	if shared == "" {
		t.Fatal("HEARTWOOD_SHARED is not set")
	}
	apps, err := app.ReadAll(filepath.Join(shared, "cedar-data", "oopsla2024"))
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	b := &bench{apps: apps, stages: []stage{{5, 1, 100, 100}, {headlineSize, 1, 300, 300}}, seed: 7, out: &out, progress: io.Discard}
	if err := b.run([]string{"requests", "uuids"}); err != nil {
		t.Fatal(err)
	}
	allowed := map[[2]string]int{} // at the headline size, by application and engine
	for _, r := range b.rows {
		if r.size == headlineSize {
			allowed[[2]string{r.app, r.Name}] = r.Allowed
		}
		if r.size == headlineSize && (r.Allowed < 30 || r.Allowed > 270) {
			t.Errorf("%s, %s: %d of 300 allowed, want a mix", r.app, r.Name, r.Allowed)
		}
	}
	for _, a := range apps {
		want := allowed[[2]string{a.Name, "heartwood"}]
		if got := allowed[[2]string{a.WithUUIDs().Name, "heartwood"}]; got != want {
			t.Errorf("%s: %d allowed with UUIDs, and %d without", a.Name, got, want)
		}
	}
	if allowed[[2]string{"tinytodo", "opa, closure"}] == 0 {
		t.Error("OPA with a closure has no row")
	}
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	var last struct{ Speedup map[string]map[string]float64 }
	if err := json.Unmarshal([]byte(lines[len(lines)-1]), &last); err != nil {
		t.Fatal(err)
	}
	for _, peer := range []string{"cedar-go", "opa", "openfga"} {
		for _, model := range []string{"gdrive", "github", "tinytodo"} {
			if last.Speedup[peer][model] <= 0 {
				t.Errorf("the last line has no ratio for %s on %s", peer, model)
			}
		}
	}
	plot := filepath.Join(t.TempDir(), "plot.svg")
	if err := b.plot(plot); err != nil {
		t.Fatal(err)
	}
	if svg, err := os.ReadFile(plot); err != nil || !strings.Contains(string(svg), "github with templates") {
		t.Errorf("the plot lacks a panel (%v)", err)
	}
}
