package difftest

import (
	"context"
	"os"

	"github.com/heartwood-authz/heartwood/difftest/internal/coverage"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// Coverage is what a run reached of an implementation's own code. It has Statements, Reached, Packages, and against a baseline Changed.
type Coverage = coverage.Report

func (r *runner) prepareCoverage() (err error) {
	if r.Coverage {
		r.counters, err = os.MkdirTemp("", "heartwood-coverage-")
	}
	for _, session := range r.sessions {
		session.inner.Setup.Counters = r.counters
	}
	return err
}

// readCoverage ends the sessions, since the implementation writes its counters as it exits.
func (r *runner) readCoverage(ctx context.Context) (*Coverage, error) {
	for _, session := range r.sessions {
		session.Close()
	}
	return impl.Coverage(ctx, r.Implementation, r.Baseline, r.counters)
}
