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
	if err := b.run([]string{"requests"}); err != nil {
		t.Fatal(err)
	}
	for _, r := range b.rows {
		if r.size == headlineSize && (r.Allowed < 30 || r.Allowed > 270) {
			t.Errorf("%s, %s: %d of 300 allowed, want a mix", r.app, r.Name, r.Allowed)
		}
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
