package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// table is a Markdown table whose columns also line up as text.
type table struct {
	out   io.Writer
	title string
	lines []string
}

func (b *bench) table(title string, headings ...string) *table {
	return &table{b.out, title, []string{"| " + strings.Join(headings, "\t| ") + "\t|", strings.Repeat("|-\t", len(headings)) + "|"}}
}

func (t *table) add(cells ...any) {
	var line strings.Builder
	for _, cell := range cells {
		fmt.Fprintf(&line, "| %v\t", cell)
	}
	t.lines = append(t.lines, line.String()+"|")
}

func (t *table) print() {
	aligned := tabwriter.NewWriter(t.out, 0, 0, 1, ' ', 0)
	fmt.Fprintf(aligned, "\n## %s\n\n%s\n", t.title, strings.Join(t.lines, "\n"))
	_ = aligned.Flush() // like every other write of the report
}

// number gives three significant digits, or all of the whole part.
func number(x float64) string {
	switch magnitude := math.Abs(x); {
	case magnitude >= 100 || x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 0, 64)
	case magnitude >= 10:
		return strconv.FormatFloat(x, 'f', 1, 64)
	default:
		return strconv.FormatFloat(x, 'f', 2, 64)
	}
}

func scaled(x float64, units ...string) string {
	if math.IsNaN(x) {
		return ""
	}
	for math.Abs(x) >= 1000 && len(units) > 1 {
		x, units = x/1000, units[1:]
	}
	return number(x) + " " + units[0]
}

func duration(nanoseconds float64) string { return scaled(nanoseconds, "ns", "µs", "ms", "s") }
func size(bytes float64) string           { return scaled(bytes, "B", "kB", "MB", "GB") }

func allowedShare(r *measure.Result) string {
	return fmt.Sprintf("%.0f%%", 100*float64(r.Allowed)/float64(len(r.Times)))
}

func (b *bench) printRequests(a *app.App) {
	t := b.table(a.Name, "size", "engine", "requests", "allowed", "median", "p99", "mean, no clock", "allocations", "load", "memory")
	for _, r := range b.rows {
		if r.app == a.Name {
			t.add(r.size, r.Name, len(r.Times), allowedShare(r.Result), duration(r.Times.Median()), duration(r.Times.Quantile(0.99)),
				duration(r.Unclocked.Median()), number(math.Round(10*r.Allocations.Median())/10), duration(r.Loads.Median()), size(r.Kept.Median()))
		}
	}
	t.print()
}

// goal is a measured figure, and what it should be.
type goal struct {
	what, target string
	measured     float64
	holds        bool
}

func (b *bench) atLeast(target, measured float64, format string, args ...any) {
	b.goals = append(b.goals, goal{fmt.Sprintf(format, args...), fmt.Sprint("≥ ", target), measured, measured >= target})
}

func (b *bench) atMost(target, measured float64, format string, args ...any) {
	b.goals = append(b.goals, goal{fmt.Sprintf(format, args...), fmt.Sprint("≤ ", target), measured, measured <= target})
}

func (b *bench) printGoals() {
	t := b.table("Goals", "what", "measured", "goal", "verdict")
	for _, g := range b.goals {
		verdict := "MISSED"
		if g.holds {
			verdict = "holds"
		}
		t.add(g.what, number(g.measured), g.target, verdict)
	}
	t.print()
}

func (b *bench) printSpeedups() error {
	speedups := map[string]map[string]float64{}
	for _, a := range b.apps {
		for _, peer := range peersOn(a) {
			if speedups[peer.Name] == nil {
				speedups[peer.Name] = map[string]float64{}
			}
			speedups[peer.Name][a.Name] = math.Round(10*b.speedup(a, headlineSize, contestant.Heartwood, peer)) / 10
		}
	}
	fmt.Fprintln(b.out)
	return json.NewEncoder(b.out).Encode(map[string]any{"speedup": speedups})
}
