// Package repro writes a finding as a test in the implementation's own API, and as a report to file.
package repro

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// Reproducer is one question that an implementation answers wrongly.
type Reproducer struct {
	Name, Title string // the name is fit for an identifier
	Repeats     int    // more than 1 if it fails by chance

	query query
	// expected is the engine's answer, which has passed the same check. An open question, such as a conversion, has other right ones.
	expected, actual impl.Answer
	// completions has, for a partial evaluation, the whole requests, on which the policies that are satisfied are determining.
	completions *Reproducer
	allowed     []bool // the decision on each of those
}

// query has the keys of every operation, and of a step.
type query struct {
	protocol.Query
	To, For, Check, ID, PrincipalType, ResourceType string
	LineWidth, IndentWidth, Back                    int
	Level                                           *int
	IgnoreContext, UnknownContext                   bool
	Principals, Actions, Resources, UIDs            []protocol.UID
	Action                                          protocol.UID
	Contexts                                        []json.RawMessage
	Steps                                           []query
	Other                                           *query
	Request                                         struct {
		Principal, Action, Resource partialUID
		Context                     json.RawMessage
		UnknownAttributes           []string
	}
}

type partialUID struct {
	Type string
	ID   *string
}

// ErrNone is why a case has no reproducer. Any other error ends an export.
var ErrNone = errors.New("")

func none(format string, args ...any) error {
	return fmt.Errorf("%w%s", ErrNone, fmt.Sprintf(format, args...))
}

// Of runs a stored finding on the session's implementation, and returns the question at fault.
func Of(ctx context.Context, s *trial.Session, stored *corpus.Case, name string) (*Reproducer, error) {
	f := stored.Finding
	if f == nil {
		return nil, none("it is a plain test, which `minimize` can make a finding of")
	}
	target, err := targets.Lookup(f.Target)
	if err != nil || !target.Suits(s.Setup.Implementation) {
		return nil, none("its target, %s, does not test %s", f.Target, s.Setup.Implementation)
	}
	engine, err := impl.Open(ctx, impl.Engine, s.Setup.Timeout, io.Discard)
	if err != nil {
		return nil, err
	}
	r := &Reproducer{Name: name, Title: printable.Line(cmp.Or(f.Title, f.Cause)), Repeats: 1}
	if 0 < f.FailureRate && f.FailureRate < 1 {
		const miss = 1e-6
		r.Repeats = int(math.Ceil(math.Log(miss) / math.Log(1-f.FailureRate)))
	}
	isItsFault := func(d *trial.Disagreement) bool { return strings.HasPrefix(f.Cause, trial.WithoutRoute(d.Kind)) }
	var culprit *trial.Culprit
	for try := 0; try < r.Repeats && culprit == nil && ctx.Err() == nil; try++ {
		culprit, err = s.FindCulprit(ctx, target, input.OfFinding(f), engine, isItsFault)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, none("%v", err)
	} else if culprit == nil {
		return nil, none("it does not fail so with %s", s.Setup.Implementation)
	}
	if r.actual = culprit.Answer; culprit.Right != nil {
		r.expected = *culprit.Right
		return r, json.Unmarshal([]byte(culprit.Question.Line()), &r.query)
	}
	return r, r.ask(ctx, engine, culprit.Question)
}

// ask fills in the query and what is expected of it.
func (r *Reproducer) ask(ctx context.Context, engine impl.Implementation, q impl.Question) (err error) {
	if err := json.Unmarshal([]byte(q.Line()), &r.query); err != nil {
		return err
	}
	switch in := q.Input().(type) {
	case impl.Partial:
		return r.complete(ctx, engine, in)
	case impl.Batch:
		if in.IgnoreContext {
			return r.allowedInSomeContext(ctx, engine, in)
		}
	}
	if r.expected, err = engine.Answer(ctx, q, impl.Patient); errors.Is(err, errors.ErrUnsupported) {
		return none("the engine cannot say what is right: %v", err)
	}
	return err
}

func (r *Reproducer) complete(ctx context.Context, engine impl.Implementation, p impl.Partial) error {
	whole := p.Case
	whole.Requests = p.Completions()
	decided, err := engine.Authorize(ctx, whole, impl.Form{UncheckedRequests: true})
	if err != nil {
		return err
	}
	r.allowed = each.Of(decided.Responses, func(response impl.Response) bool { return response.Allowed })
	whole.Policies.Policies = each.Of(whole.Policies.Policies, func(policy *ast.Policy) *ast.Policy {
		permit := *policy
		permit.Effect = ast.Permit
		return &permit
	})
	r.completions = &Reproducer{}
	return r.completions.ask(ctx, engine, impl.Authorization(whole, impl.Form{UncheckedRequests: true}))
}

func (r *Reproducer) allowedInSomeContext(ctx context.Context, engine impl.Implementation, b impl.Batch) error {
	contexts := each.Of(b.Requests, func(request ast.Request) *ast.Expr { return request.Context })
	b.Contexts, b.IgnoreContext = contexts, false
	all, err := engine.Batch(ctx, b)
	for responses := range slices.Chunk(all.Responses, max(len(contexts), 1)) {
		r.allowed = append(r.allowed, slices.ContainsFunc(responses, func(response impl.Response) bool { return response.Allowed }))
	}
	return err
}

// isAbout reports whether a request is one that the implementation got wrong, or may be. A test leaves out the others.
func (r *Reproducer) isAbout(request int) bool {
	if len(r.actual.Responses) != len(r.expected.Responses) {
		return true
	}
	return summary(r.actual.Responses[request]) != summary(r.expected.Responses[request]) || len(r.expected.Responses[request].Results) > 0 ||
		slices.EqualFunc(r.actual.Responses, r.expected.Responses, func(a, b impl.Response) bool { return summary(a) == summary(b) })
}

// summary is a response as the tests' helpers word it.
func summary(r impl.Response) string {
	if r.Refused {
		return "refused"
	}
	erroring := each.Of(r.Errors, func(e impl.PolicyError) string { return e.ID })
	return fmt.Sprintf("%s by [%s], errors in [%s]", decision(r.Allowed), strings.Join(r.Determining, " "), strings.Join(erroring, " "))
}

func decision(allowed bool) string { return map[bool]string{true: "allow", false: "deny"}[allowed] }

// lines gathers the statements of a test.
type lines []string

func (l *lines) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

func joined[T any](items []T, spell func(T) string) string {
	return strings.Join(each.Of(items, spell), ", ")
}
