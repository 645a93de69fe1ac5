package trial

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// Setup says what a session tests.
type Setup struct {
	Implementation string
	Baseline       string        // "" if there is none
	Timeout        time.Duration // for one question
	Log            io.Writer     // is told of installs and builds
	Counters       string        // a folder for the subject's coverage, or ""
	Memory         string        // a folder for [Recall], or ""
}

// Session is an implementation and its references, each started when it is first needed. It is safe for concurrent use.
type Session struct {
	Setup Setup

	*resources
	swapped bool
	pace    impl.Pace
	scout   *Session // if not nil, it holds the subject
}

type resources struct {
	lifetime context.Context
	end      context.CancelFunc

	lock   sync.Mutex
	byName map[string]*resource
}

type resource struct {
	once   sync.Once
	closer io.Closer
	err    error
}

// NewSession starts nothing yet. What it starts later ends with ctx, or with [Session.Close].
func NewSession(ctx context.Context, setup Setup) *Session {
	s := &Session{Setup: setup, resources: &resources{byName: map[string]*resource{}}}
	s.lifetime, s.end = context.WithCancel(ctx)
	return s
}

// Close ends the session's processes.
func (s *Session) Close() {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, r := range s.byName {
		r.once.Do(func() { r.err = context.Canceled })
		if r.err == nil {
			_ = r.closer.Close() // a failure that matters has already failed a check
		}
	}
	s.end()
}

// Shared returns what the session holds under a name, and opens it the first time. The session closes it.
func Shared[T io.Closer](s *Session, name string, open func(lifetime context.Context) (T, error)) (T, error) {
	s.lock.Lock()
	r := s.byName[name]
	if r == nil {
		r = &resource{}
		s.byName[name] = r
	}
	s.lock.Unlock()
	r.once.Do(func() { r.closer, r.err = open(s.lifetime) })
	opened, _ := r.closer.(T)
	return opened, r.err
}

// Subject returns the implementation under test.
func (s *Session) Subject() (impl.Implementation, error) {
	if s.Setup.Implementation == impl.Lean {
		model, err := s.Model()
		if err != nil {
			return impl.Implementation{}, err
		}
		return model.Implementation, nil
	}
	subject, err := cmp.Or(s.scout, s).open(s.Setup.Implementation, s.swapped)
	subject.Pace = s.pace
	return subject, err
}

// open keeps the subject and the baseline in processes of their own, even if they have one name.
func (s *Session) open(name string, isBaseline bool) (impl.Implementation, error) {
	return Shared(s, fmt.Sprint("implementation ", isBaseline), func(lifetime context.Context) (impl.Implementation, error) {
		if s.Setup.Counters != "" && !isBaseline {
			return impl.OpenMeasured(lifetime, name, s.Setup.Counters, s.Setup.Timeout, s.Setup.Log)
		}
		return impl.Open(lifetime, name, s.Setup.Timeout, s.Setup.Log)
	})
}

// Swapped returns the session with its subject and its baseline exchanged, so that what was mended is new in it.
// The two share their processes.
func (s *Session) Swapped() *Session {
	swapped := *s
	swapped.Setup.Implementation, swapped.Setup.Baseline, swapped.swapped = s.Setup.Baseline, s.Setup.Implementation, !s.swapped
	return &swapped
}

// Measuring returns the session with no baseline, and with a subject of its own that leaves its coverage in a folder once it is stopped.
func (s *Session) Measuring(counters string) (_ *Session, stop func()) {
	measuring := *s
	measuring.Setup.Baseline, measuring.Setup.Counters = "", counters
	measuring.scout = NewSession(s.lifetime, measuring.Setup)
	return &measuring, measuring.scout.Close
}

// Hurried returns the session with little patience for its subject and its baseline: see [impl.Hurried].
// The two share their processes.
func (s *Session) Hurried() *Session {
	hurried := *s
	hurried.pace = impl.Hurried
	return &hurried
}

// Model returns the Lean model.
func (s *Session) Model() (*impl.Model, error) {
	return Shared(s, "model", func(lifetime context.Context) (*impl.Model, error) { return impl.OpenModel(lifetime, s.Setup.Log) })
}

// Start starts all that a target needs.
func (s *Session) Start(target *Target) error {
	_, err := s.Subject()
	if err == nil && s.Setup.Baseline != "" {
		_, err = s.Baseline()
	}
	if err == nil && !s.Offers(target) {
		return nil
	}
	if err == nil && !target.Standalone {
		_, err = s.Model()
	}
	if err == nil && target.NeedsSolver {
		_, err = s.Solver()
	}
	if err == nil && target.Prepare != nil {
		err = target.Prepare(s)
	}
	return err
}
