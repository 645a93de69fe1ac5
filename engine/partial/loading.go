package partial

import (
	"context"
	"iter"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/expose"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Authorize returns the response that the loader's whole store would give. The request and what is loaded must conform.
//
// It asks only for entities that the policies do read, for each once, and for no action. A round asks for the next one of
// every policy, so there are no more rounds than the largest policy has reads. With an error, the decision is Deny.
func (a *Authorizer) Authorize(ctx context.Context, loader Loader, request engine.Request) (engine.Response, error) {
	if err := request.Check(a.schema); err != nil {
		return engine.Response{}, err
	}
	l := loadings.Get().(*loading)
	defer l.release()
	l.context, l.Env.Source = request.Context, &l.entities
	l.Env.Begin(expose.Store(a.actions), l.context)
	for l.advance(l.Start(expose.Index(a.compiled), entitiesOf(&request))); len(l.entities.wanted) > 0; l.advance(l.Resume()) {
		if err := l.entities.load(ctx, a.schema, loader); err != nil {
			return engine.Response{}, err
		}
	}
	expose.Decide(&l.response, l.outcomes)
	return l.response, nil
}

// loading is the working memory of one request.
type loading struct {
	slicing.Loading
	context    value.Value
	entities   loadedEntities
	unfinished []evaluation
	outcomes   []slicing.Outcome
	response   engine.Response
}

var loadings = sync.Pool{New: func() any { return new(loading) }}

// evaluation is a policy whose scope is met, and whose conditions wait for an entity.
type evaluation struct {
	entry    *slicing.Entry
	restarts int
	paused   *coroutine
}

// A policy starts again in each round, which is fastest for the usual few reads. But that is quadratic in the reads, so past
// this many it gets a coroutine.
const maxRestarts = tuning.MaxRestarts

// coroutine is an evaluation that goes on from where it stopped.
type coroutine struct {
	env     eval.Env
	verdict eval.Verdict
	resume  func() (_ struct{}, paused bool)
	stop    func()
}

func entitiesOf(r *engine.Request) slicing.Request {
	return slicing.Request{Principal: &r.Principal, Action: &r.Action, Resource: &r.Resource}
}

// advance takes the unfinished policies, and some new ones, each to its end or to the first entity that is not loaded.
func (l *loading) advance(reached []*slicing.Entry) {
	for _, entry := range reached {
		l.unfinished = append(l.unfinished, evaluation{entry: entry})
	}
	kept := 0
	for i := range l.unfinished {
		if e := &l.unfinished[i]; !l.finish(e) {
			l.unfinished[kept] = *e
			kept++
		}
	}
	clear(l.unfinished[kept:])
	l.unfinished = l.unfinished[:kept]
}

// finish reports whether the policy has reached its end.
func (l *loading) finish(e *evaluation) bool {
	if e.restarts < maxRestarts {
		e.restarts++
		l.Env.Blocked = false
		verdict := e.entry.Condition(&l.Env)
		if !l.Env.Blocked {
			l.outcomes = appendOutcome(l.outcomes, e.entry, verdict, &l.Env)
		}
		return !l.Env.Blocked
	}
	if e.paused == nil {
		e.paused = l.newCoroutine(e.entry)
	}
	if _, paused := e.paused.resume(); paused {
		return false
	}
	l.outcomes = appendOutcome(l.outcomes, e.entry, e.paused.verdict, &e.paused.env)
	return true
}

func (l *loading) newCoroutine(entry *slicing.Entry) *coroutine {
	c := new(coroutine)
	c.env.Begin(l.Env.Store, l.context)
	c.env.Vars, c.env.Source = l.Env.Vars, l.Env.Source
	c.resume, c.stop = iter.Pull(func(suspend func(struct{}) bool) {
		c.env.Suspend = suspend
		c.verdict = entry.Condition(&c.env)
	})
	return c
}

func appendOutcome(outcomes []slicing.Outcome, entry *slicing.Entry, verdict eval.Verdict, env *eval.Env) []slicing.Outcome {
	switch verdict {
	case eval.Yes:
		return append(outcomes, slicing.Outcome{Entry: entry})
	case eval.Failed:
		return append(outcomes, slicing.Outcome{Entry: entry, Err: env.TakeError()})
	default:
		return outcomes
	}
}

// release ends the coroutines that an error has left, and keeps nothing that was loaded.
func (l *loading) release() {
	for _, e := range l.unfinished {
		if e.paused != nil {
			e.paused.stop()
		}
	}
	clear(l.unfinished)
	l.unfinished, l.outcomes, l.response = l.unfinished[:0], l.outcomes[:0], engine.Response{}
	l.entities.reset()
	loadings.Put(l)
}
