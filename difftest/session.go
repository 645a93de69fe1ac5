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
	// Implementation is engine (the default), lean, cedar-go, cedar-rust or exec:COMMAND;
	// or cedar-go@VERSION, cedar-go@DIR or cedar-rust@VERSION, which are built or installed on first use.
	Implementation string
	Timeout        time.Duration // DefaultTimeout if zero
	Log            io.Writer     // is told of installs and builds; may be nil
}

func (s Setup) implementation() string { return cmp.Or(s.Implementation, impl.Engine) }

// Session is an implementation and its references, each started when it is first needed. It is safe for concurrent use.
type Session struct {
	inner *trial.Session
}

// NewSession starts nothing yet. What it starts later ends with ctx, or with [Session.Close].
func NewSession(ctx context.Context, setup Setup) (*Session, error) {
	inner := trial.Setup{
		Implementation: setup.implementation(), Timeout: cmp.Or(setup.Timeout, DefaultTimeout), Log: setup.Log,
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
	wrong, err := s.inner.Try(ctx, target.inner, c)
	if len(wrong) > 0 {
		return published(wrong[0])
	} else if errors.Is(err, trial.ErrDiscarded) {
		return nil
	}
	return err
}

// CheckBriefly is [Session.Check] as a run does it. A target that needs the solver then asks a few of its questions
// about the case, where Check asks all, which can take a hundred times as long.
func (s *Session) CheckBriefly(ctx context.Context, target *Target, c gen.Case) error {
	outcome, err := s.inner.Judge(ctx, target.inner, c, trial.InRun(nil))
	if len(outcome.New) > 0 {
		return published(outcome.New[0].Disagreement)
	} else if errors.Is(err, trial.ErrDiscarded) {
		return nil
	}
	return err
}

// Serve answers the protocol of exec: implementations with the session's, until in ends or that misbehaves.
func (s *Session) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	setup := s.inner.Setup
	return impl.Serve(ctx, setup.Implementation, setup.Timeout, in, out, setup.Log)
}

// Serve answers the protocol of exec: implementations with the engine, until in ends.
func Serve(in io.Reader, out io.Writer) error { return impl.ServeEngine(in, out) }

// Releases returns the versions of cedar-go or cedar-rust that can be had and run, the oldest first.
func Releases(ctx context.Context, peer string) ([]string, error) { return impl.Releases(ctx, peer) }

// Disagreement is a failed check.
type Disagreement struct {
	// Kind says what the implementation does, as in "gives a wrong answer". Clue is the gist of a refusal's message,
	// and may be empty. Neither holds anything particular to the case.
	Kind, Clue string

	Summary   string // one line
	Reference string // what gave the expected answer
	Expected  string
	Actual    string
}

func (d *Disagreement) Error() string {
	return (&trial.Disagreement{Summary: d.Summary, Reference: d.Reference, Expected: d.Expected, Actual: d.Actual}).Error()
}

func published(d *trial.Disagreement) *Disagreement {
	return &Disagreement{Kind: d.Kind, Clue: d.Clue, Summary: d.Summary, Reference: d.Reference, Expected: d.Expected, Actual: d.Actual}
}
