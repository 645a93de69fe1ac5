package main

import (
	"fmt"
	"io"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

// meter shows a run's progress: as a bar on a terminal, and elsewhere as a line now and then.
type meter struct {
	out      io.Writer
	cases    int           // 0 if the run has no limit of cases
	duration time.Duration // 0 if it has none of time

	started, shown time.Time
	bar            *progressbar.ProgressBar
}

const barSteps = 1000

func newMeter(out io.Writer, cases int, duration time.Duration) *meter {
	return &meter{out: out, cases: cases, duration: duration}
}

func (m *meter) update(cases, disagreements int) {
	now := time.Now()
	if m.started.IsZero() {
		m.started, m.shown = now, now
		if isTerminal(m.out) {
			m.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(verbatim(m.out)), progressbar.OptionSetWidth(20),
				progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionClearOnFinish())
		} else {
			fmt.Fprintln(m.out, "Testing")
		}
	}
	elapsed := now.Sub(m.started)
	interval := min(max(elapsed/10, 5*time.Second), time.Minute) // a night's log stays short
	if m.bar != nil {
		interval = 100 * time.Millisecond
	}
	if now.Sub(m.shown) < interval {
		return
	}
	m.shown = now
	status := printable.Count(cases, "case") + ", " + printable.Count(disagreements, "disagreement")
	if m.bar == nil {
		fmt.Fprintf(m.out, "%3.0f%%  %s  %s\n", 100*m.done(cases, elapsed), elapsed.Round(time.Second), status)
		return
	}
	m.bar.Describe(status)
	_ = m.bar.Set(int(m.done(cases, elapsed) * (barSteps - 1))) // a bar that cannot be drawn is no loss
}

// done is the share of the run that is behind it.
func (m *meter) done(cases int, elapsed time.Duration) (share float64) {
	if m.cases > 0 {
		share = float64(cases) / float64(m.cases)
	}
	if m.duration > 0 {
		share = max(share, float64(elapsed)/float64(m.duration))
	}
	return min(share, 1)
}

func (m *meter) finish() {
	if m.bar != nil {
		_ = m.bar.Finish() // as above
	}
}
