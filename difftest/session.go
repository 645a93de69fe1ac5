package difftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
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
	setup    Setup
	lifetime context.Context
	end      context.CancelFunc

	lock      sync.Mutex
	resources map[string]*resource
}

type resource struct {
	once   sync.Once
	closer io.Closer
	err    error
}

// NewSession starts nothing yet. What it starts later ends with ctx, or with [Session.Close].
func NewSession(ctx context.Context, setup Setup) (*Session, error) {
	setup.Implementation, setup.Timeout = cmp.Or(setup.Implementation, impl.Engine), cmp.Or(setup.Timeout, DefaultTimeout)
	if setup.Log == nil {
		setup.Log = io.Discard
	}
	if err := impl.CheckName(setup.Implementation); err != nil {
		return nil, err
	}
	s := &Session{setup: setup, resources: map[string]*resource{}}
	s.lifetime, s.end = context.WithCancel(ctx)
	return s, nil
}

// Close ends the session's processes.
func (s *Session) Close() {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, r := range s.resources {
		if r.once.Do(func() { r.err = context.Canceled }); r.err == nil {
			_ = r.closer.Close() // a failure that matters has already failed a check
		}
	}
	s.end()
}

// shared returns what the session holds under a name, and opens it the first time.
func shared[T io.Closer](s *Session, name string, open func(lifetime context.Context) (T, error)) (T, error) {
	s.lock.Lock()
	r := s.resources[name]
	if r == nil {
		r = &resource{}
		s.resources[name] = r
	}
	s.lock.Unlock()
	r.once.Do(func() { r.closer, r.err = open(s.lifetime) })
	opened, _ := r.closer.(T)
	return opened, r.err
}

func (s *Session) open(name string) (impl.Implementation, error) {
	return shared(s, name, func(lifetime context.Context) (impl.Implementation, error) {
		if name == s.setup.Implementation || name == impl.Lean {
			return impl.Open(lifetime, name, s.setup.Timeout, s.setup.Log)
		}
		reference, err := impl.Open(lifetime, name, max(s.setup.Timeout, time.Minute), s.setup.Log)
		return parsingReference{reference}, err
	})
}

// subject returns the implementation under test.
func (s *Session) subject() (impl.Implementation, error) { return s.open(s.setup.Implementation) }

func (s *Session) model() (*impl.Model, error) {
	opened, err := s.open(impl.Lean)
	model, _ := opened.(*impl.Model)
	return model, err
}

// Check runs a target's check on one case. It returns a *[Disagreement], or an error if the check could not be made.
func (s *Session) Check(ctx context.Context, target *Target, c gen.Case) error {
	if err := s.try(ctx, target, c, nil); !errors.Is(err, errDiscarded) {
		return err
	}
	return nil
}

// errDiscarded says that a case does not meet the premise of a target's claim. Such cases are counted apart.
var errDiscarded = errors.New("the case does not meet the target's premise")

// trial is one check of one case.
type trial struct {
	*Session
	ctx    context.Context
	counts tally.Counts // nil while minimizing, when counting is wasted
}

// count adds to a figure that the run prints for the target.
func (t *trial) count(name string, n int) { t.counts.Add(name, n) }

// guard runs code of the engine's, so that a hang in it is a finding.
func (t *trial) guard(run func() error) error { return impl.Guard(t.ctx, t.setup.Timeout, run) }

// errHarness is a panic in this process that the implementation, which runs in another, cannot have caused.
var errHarness = errors.New("the harness has a bug")

// try makes a disagreement of a panic of the engine's, or of a misbehaving implementation.
func (s *Session) try(ctx context.Context, target *Target, c gen.Case, counts tally.Counts) (err error) {
	defer func() {
		if cause := recover(); cause != nil && s.setup.Implementation != impl.Engine {
			err = fmt.Errorf("%w: %v\n%s", errHarness, cause, debug.Stack())
		} else if cause != nil {
			err = &impl.Misbehaviour{Kind: impl.Crashes, Detail: fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())}
		}
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
			err = &Disagreement{Kind: bad.Kind, Summary: "the implementation " + bad.Kind, Reference: "the claim", Expected: "an answer", Actual: bad.Detail}
		}
	}()
	return target.check(&trial{s, ctx, counts}, c)
}
