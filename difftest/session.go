package difftest

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// DefaultTimeout is how long an implementation may take over one case before it counts as hung.
const DefaultTimeout = 10 * time.Second

// Setup says what a session tests.
type Setup struct {
	// Implementation is engine (the default), lean, cedar-go, cedar-rust or exec:COMMAND.
	Implementation string
	Timeout        time.Duration // DefaultTimeout if zero
	Log            io.Writer     // is told of installs and builds; may be nil
}

// Session is an implementation and its references, each started when it is first needed. It is safe for concurrent use.
type Session struct {
	inner *trial.Session
}

// NewSession starts nothing yet. What it starts later ends with ctx, or with [Session.Close].
func NewSession(ctx context.Context, setup Setup) (*Session, error) {
	inner := trial.Setup{
		Implementation: cmp.Or(setup.Implementation, impl.Engine), Timeout: cmp.Or(setup.Timeout, DefaultTimeout), Log: setup.Log,
	}
	if inner.Log == nil {
		inner.Log = io.Discard
	}
	if err := impl.CheckName(inner.Implementation); err != nil {
		return nil, err
	}
	return &Session{trial.NewSession(ctx, inner)}, nil
}

// Close ends the session's processes.
func (s *Session) Close() { s.inner.Close() }

// Check runs a target's check on one case. It returns a *[Disagreement], or an error if the check could not be made.
func (s *Session) Check(ctx context.Context, target *Target, c gen.Case) error {
	err := s.inner.Try(ctx, target.inner, c, nil)
	if d, disagrees := errors.AsType[*trial.Disagreement](err); disagrees {
		return published(d)
	} else if errors.Is(err, trial.ErrDiscarded) {
		return nil
	}
	return err
}
