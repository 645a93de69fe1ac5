package partial

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Loader is the caller's own store of entities.
type Loader interface {
	// Load answers for each of the uids, which are sorted and distinct. To leave one out is an error: it is never taken to
	// be absent, which could switch off a forbid. All the calls for one request should see one state of the store.
	Load(ctx context.Context, uids []value.EntityUID) (map[value.EntityUID]Loaded, error)
}

// Loaded is all about one entity.
type Loaded struct {
	Absent      bool        // there is no such entity
	Attrs, Tags value.Value // records; the zero Value is the empty one
	// Ancestors must be all of them, not only the parents. Nothing can check that.
	Ancestors []value.EntityUID
}

// Authorizer decides requests against a [Loader]. Any number of goroutines may share it.
type Authorizer struct {
	schema   *schema.Schema
	policies []*ast.Policy
	compiled *engine.PolicySet
	actions  *engine.Entities
	trees    sync.Map // from an environment to its []*core.Node
}

// NewAuthorizer returns an error unless the policies validate. They must not be changed afterwards.
func NewAuthorizer(s *schema.Schema, policies ast.PolicySet) (a *Authorizer, err error) {
	if err := engine.Validate(s, policies).Err(); err != nil {
		return nil, err
	}
	a = &Authorizer{schema: s}
	if a.policies, err = policies.Linked(); err != nil {
		return nil, err
	}
	if a.compiled, err = engine.NewPolicySet(policies); err != nil {
		return nil, err
	}
	if a.actions, err = engine.EntitiesOf(s); err != nil {
		return nil, err
	}
	return a, nil
}

// Authorize returns the response that the loader's whole store would give. The request and what is loaded must conform.
//
// It asks only for entities that the policies do read, for each once, and for no action. A round asks for the next one of
// every policy, so there are no more rounds than the largest policy has reads. With an error, the decision is Deny.
func (a *Authorizer) Authorize(ctx context.Context, loader Loader, request engine.Request) (engine.Response, error) {
	if err := request.Check(a.schema); err != nil {
		return engine.Response{}, err
	}
	if request.Context.Kind() == value.KindNone {
		request.Context = value.Record()
	}
	l := loading{asked: map[value.EntityUID]bool{}}
	l.store = a.actions
	l.request = Request{request.Principal.Type, &request.Principal.ID, request.Action, request.Resource.Type, &request.Resource.ID, request.Context}
	waiting, err := a.treesIn(l.request.environment(a.schema))
	for err == nil {
		waiting = l.advance(waiting)
		if len(waiting) == 0 {
			return a.compiled.Authorize(l.store, request), nil
		}
		err = l.load(ctx, loader)
	}
	return engine.Response{}, err
}

func (a *Authorizer) treesIn(environment schema.Environment) ([]*core.Node, error) {
	if trees, found := a.trees.Load(environment); found {
		return trees.([]*core.Node), nil
	}
	trees, err := lower(a.schema, a.policies, environment)
	if err == nil {
		a.trees.Store(environment, trees)
	}
	return trees, err
}

// loading is the state of one request.
type loading struct {
	reducer
	asked  map[value.EntityUID]bool
	wanted []value.EntityUID
}

// advance returns the trees that wait for an entity.
func (l *loading) advance(trees []*core.Node) (waiting []*core.Node) {
	for _, tree := range trees {
		if l.run(tree) == nil {
			waiting = append(waiting, tree)
		}
	}
	return waiting
}

// run evaluates in Cedar's order, to a value or an error. At an entity that is not loaded it wants that, and returns nil.
func (l *loading) run(n *core.Node) *core.Node {
	if len(n.Args) == 0 {
		return l.reduce(n)
	}
	args := make([]*core.Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = l.run(arg)
		switch op := n.Form.Op; {
		case args[i] == nil || args[i] == core.Error:
			return args[i]
		case op == ast.OpIf && args[0].Is(true):
			return l.run(n.Args[1])
		case op == ast.OpIf:
			return l.run(n.Args[2])
		case (op == ast.OpAnd || op == ast.OpOr) && (i == 1 || args[0].Is(op == ast.OpOr)):
			return args[i]
		}
	}
	if uid := args[0].Value.AsEntity(); n.Reads && !l.asked[uid] && !uid.IsAction() {
		l.wanted = append(l.wanted, uid)
		return nil
	}
	return l.evaluate(n.With(args...))
}

func (l *loading) load(ctx context.Context, loader Loader) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	slices.SortFunc(l.wanted, value.EntityUID.Compare)
	batch := slices.Compact(l.wanted)
	l.wanted = nil
	answers, err := loader.Load(ctx, slices.Clone(batch))
	if err != nil {
		return fmt.Errorf("cannot load entities: %w", err)
	}
	var found []engine.Entity
	for _, uid := range batch {
		answer, answered := answers[uid]
		if !answered {
			return fmt.Errorf("the loader gave no answer for `%s`; if there is no such entity, it must say so", uid)
		}
		l.asked[uid] = true
		if !answer.Absent {
			found = append(found, engine.Entity{UID: uid, Parents: answer.Ancestors, Attrs: answer.Attrs, Tags: answer.Tags})
		}
	}
	if l.store, err = l.store.Overlay(found...); err != nil {
		return fmt.Errorf("the loader's answer is bad: %w", err)
	}
	return nil
}
