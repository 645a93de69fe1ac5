package partial

import (
	"fmt"
	"slices"
	"sort"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/expose"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ActionQuery asks what a principal may do to a resource. An action is passed over if it does not apply to the two,
// or the context does not fit it.
type ActionQuery struct {
	Principal, Resource value.EntityUID
	// Context is a record, or the zero Value if it is unknown.
	Context value.Value
	// ContextJSON, if it is not nil, takes the place of Context. It is read anew for each action, whose type says which
	// of its strings are entities and extension values.
	ContextJSON *source.File
	// Page's limit counts the allowed and the undecided actions together.
	Page engine.Page
}

// ActionListing is one page of the actions that are not denied. Each list is sorted.
type ActionListing struct {
	Allowed []value.EntityUID
	// Undecided is the actions that may depend on an unknown context, and those that are allowed only because a forbid
	// met an error. They must not be shown as permitted.
	Undecided []value.EntityUID
	Errors    []engine.ListingError // by policy, in the order in which they were met; the entities in them are actions
	// Misfit is nil unless some actions apply and the context fits none of those. Then it is why it does not fit the first.
	Misfit error
	Next   *engine.Page // nil on the last page
}

// Actions is [ListActions] with no pages, and without the errors of evaluation.
func Actions(s *schema.Schema, policies ast.PolicySet, entities *engine.Entities, principal, resource value.EntityUID, context value.Value) (allowed, undecided []value.EntityUID, err error) {
	listing, err := ListActions(s, policies, entities, ActionQuery{Principal: principal, Resource: resource, Context: context})
	return listing.Allowed, listing.Undecided, err
}

// ListActions lists what a principal may do to a resource. The store must have been made with the schema.
// It is an error if a policy does not typecheck for an action that is asked about.
//
// Each call checks all the policies and links. A service checks them once, and calls [Authorizer.ListActions].
func ListActions(s *schema.Schema, policies ast.PolicySet, entities *engine.Entities, query ActionQuery) (ActionListing, error) {
	asked, misfit, err := query.requests(s, nil)
	if err != nil {
		return ActionListing{}, err
	}
	environments := make([]schema.Environment, len(asked))
	for i := range asked {
		environments[i] = environmentOf(s, &asked[i])
	}
	if err := Typecheck(s, policies, environments...); err != nil {
		return ActionListing{}, err
	}
	policies.Links = linksInScope(policies.Links, entities, query)
	a, err := compile(s, policies)
	if err != nil {
		return ActionListing{}, err
	}
	return a.list(new(actionSearch), entities, asked, query.Page, misfit)
}

// linksInScope leaves out the links that no action can make apply, which is cheaper than to index them.
func linksInScope(links []ast.Link, entities *engine.Entities, query ActionQuery) (kept []ast.Link) {
	if len(links) == 0 {
		return nil
	}
	within := map[value.EntityUID]bool{query.Principal: true, query.Resource: true}
	for _, entity := range entities.Slice(engine.Request{Principal: query.Principal, Resource: query.Resource}, 1) {
		for _, ancestor := range entity.Parents {
			within[ancestor] = true
		}
	}
	for i := range links {
		if link := &links[i]; (link.Resource == nil || within[*link.Resource]) && (link.Principal == nil || within[*link.Principal]) {
			kept = append(kept, *link)
		}
	}
	return kept
}

// ListActions lists what a principal may do to a resource. The store must have been made with the schema.
func (a *Authorizer) ListActions(entities *engine.Entities, query ActionQuery) (ActionListing, error) {
	search := actionSearches.Get().(*actionSearch)
	defer actionSearches.Put(search)
	asked, misfit, err := query.requests(a.schema, search.requests[:0])
	if err != nil {
		return ActionListing{}, err
	}
	search.requests = asked
	return a.list(search, entities, asked, query.Page, misfit)
}

// requests appends one for each action that is asked about. An unknown context stays the zero Value.
func (q *ActionQuery) requests(s *schema.Schema, asked []engine.Request) (_ []engine.Request, misfit, err error) {
	for _, uid := range [...]value.EntityUID{q.Principal, q.Resource} {
		if err := conform.Name(s, uid); err != nil {
			return nil, nil, fmt.Errorf("the request: %w", err)
		}
	}
	var context *source.JSON
	if q.ContextJSON != nil {
		if context, err = q.ContextJSON.ParseJSON(); err == nil {
			err = q.ContextJSON.Expect(context, source.JSONObject, "the context")
		}
		if err != nil {
			return nil, nil, err
		}
	}
	for _, action := range s.Actions() {
		if !slices.Contains(action.Principals, q.Principal.Type) || !slices.Contains(action.Resources, q.Resource.Type) {
			continue
		}
		if request, err := q.request(s, action, context); err == nil {
			asked = append(asked, request)
		} else if misfit == nil {
			misfit = err
		}
	}
	if len(asked) > 0 {
		misfit = nil
	}
	return asked, misfit, nil
}

// request returns an error if the context does not fit the action.
func (q *ActionQuery) request(s *schema.Schema, action *schema.Action, context *source.JSON) (engine.Request, error) {
	request := engine.Request{Principal: q.Principal, Action: action.UID, Resource: q.Resource, Context: q.Context}
	if context != nil {
		declared, err := cedarjson.DecodeContext(q.ContextJSON, context, s, action.UID)
		if err != nil {
			return request, err
		}
		evaluated, err := engine.NewRequest(ast.Request{Context: declared, File: q.ContextJSON})
		if err != nil {
			return request, err
		}
		request.Context = evaluated.Context
	}
	if request.Context.Kind() == value.KindNone {
		return request, nil
	}
	return request, request.Check(s)
}

func environmentOf(s *schema.Schema, r *engine.Request) schema.Environment {
	return schema.Environment{Principal: r.Principal.Type, Action: s.Action(r.Action), Resource: r.Resource.Type}
}

// actionSearch is the working memory of one listing.
type actionSearch struct {
	slicing.Search
	requests []engine.Request
	failed   []slicing.Outcome // for one action
}

var actionSearches = sync.Pool{New: func() any { return new(actionSearch) }}

func (a *Authorizer) list(search *actionSearch, entities *engine.Entities, asked []engine.Request, page engine.Page, misfit error) (ActionListing, error) {
	listing := ActionListing{Misfit: misfit}
	asked = asked[sort.Search(len(asked), func(i int) bool { return asked[i].Action.Compare(page.After) > 0 }):]
	errorAt := map[string]int{}
	for i := range asked {
		known, err := a.evaluate(search, entities, &asked[i])
		if err != nil {
			return ActionListing{}, err
		}
		decision, decided := known.decision()
		if listed := len(listing.Allowed) + len(listing.Undecided); !decided || decision == engine.Allow {
			if page.Limit > 0 && listed == page.Limit {
				listing.Next = new(page)
				break
			}
			page.After = asked[i].Action
			if decided && !known[ast.Forbid].fails {
				listing.Allowed = append(listing.Allowed, page.After)
			} else {
				listing.Undecided = append(listing.Undecided, page.After)
			}
		}
		listing.addErrors(asked[i].Action, search.failed, errorAt)
	}
	return listing, nil
}

func (l *ActionListing) addErrors(action value.EntityUID, failed []slicing.Outcome, errorAt map[string]int) {
	slices.SortFunc(failed, func(a, b slicing.Outcome) int { return a.Order - b.Order })
	for _, o := range slices.CompactFunc(failed, func(a, b slicing.Outcome) bool { return a.Entry == b.Entry }) {
		if _, met := errorAt[o.ID]; !met {
			errorAt[o.ID] = len(l.Errors)
			err := &engine.EvalError{Kind: engine.ErrorKind(o.Err.Kind), Message: o.Err.Message, File: o.File, Span: o.Err.Span}
			l.Errors = append(l.Errors, engine.ListingError{PolicyID: o.ID, Effect: o.Effect, First: action, Err: err})
		}
		l.Errors[errorAt[o.ID]].Count++
	}
}

// evaluate runs the compiled code of the policies whose scope the request meets. Only one that comes to an unknown context
// is evaluated in part.
func (a *Authorizer) evaluate(search *actionSearch, entities *engine.Entities, request *engine.Request) (known tally, err error) {
	env := &search.Env
	env.Begin(expose.Store(entities), request.Context)
	search.failed = search.failed[:0]
	for _, entry := range search.Slice(expose.Index(a.compiled), entitiesOf(request)) {
		var verdict eval.Verdict
		reached := true
		if request.Context.Kind() == value.KindNone {
			verdict, reached = entry.Conjuncts.WithoutContext(env)
		} else {
			verdict = entry.Condition(env)
		}
		outcome := [...]Outcome{eval.No: Unsatisfied, eval.Yes: Satisfied, eval.Failed: Fails}[verdict]
		if !reached {
			if outcome, env.Err, err = a.reduce(entry.ID, entities, request); err != nil {
				return known, err
			}
		}
		if known.add(entry.Effect, outcome); outcome == Fails {
			search.failed = append(search.failed, slicing.Outcome{Entry: entry, Err: env.TakeError()})
		}
	}
	return known, nil
}

// reduce evaluates the conditions of a policy with all known but the context.
func (a *Authorizer) reduce(id string, entities *engine.Entities, request *engine.Request) (Outcome, *eval.Error, error) {
	tree, err := a.bodyOf(id).treeIn(a.schema, environmentOf(a.schema, request))
	if err != nil {
		return Open, nil, err
	}
	r := reducer{store: entities, request: Request{
		PrincipalType: request.Principal.Type, PrincipalID: &request.Principal.ID, Action: request.Action,
		ResourceType: request.Resource.Type, ResourceID: &request.Resource.ID,
	}}
	left := r.reduce(tree)
	if left != core.Error {
		r.failure = nil
	}
	return outcomeOf(left), r.failure, nil
}
