package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Page asks for a part of a sorted listing. The zero Page is all of it.
type Page struct {
	Limit int // the most entities to list, or 0 for no limit
	// After is the cursor: only later names are listed. It need not exist, so it stays good while the store changes.
	After value.EntityUID
}

// Listing is one page of the entities that are allowed, and the errors that were met on the way.
type Listing struct {
	Allowed []value.EntityUID // sorted
	// Doubtful is those of Allowed for which a forbid met an error. Cedar ignores such a forbid; to fail closed, leave them out.
	Doubtful []value.EntityUID
	Errors   []ListingError // one for each policy that met any, in the order of the set
	Next     *Page          // nil on the last page
}

// Err returns all the errors as one, or nil.
func (l Listing) Err() error {
	errs := make([]error, len(l.Errors))
	for i, failure := range l.Errors {
		errs[i] = failure
	}
	return errors.Join(errs...)
}

// ListingError is a policy that could not be evaluated for some of the entities that a listing tried, listed or not.
type ListingError struct {
	PolicyID string
	Effect   ast.Effect
	Count    int             // of those entities
	First    value.EntityUID // of those entities
	Err      *EvalError      // for the first
}

func (e ListingError) Error() string {
	text := fmt.Sprintf("%v\n  in %s %#q, for `%s`", e.Err, e.Effect, e.PolicyID, e.First)
	if e.Count > 1 {
		text += fmt.Sprintf(" (and %d more)", e.Count-1)
	}
	return text
}

// Unwrap returns the first error.
func (e ListingError) Unwrap() error { return e.Err }

// ListResources is [PolicySet.AllowedResources] by pages, and with the errors that [PolicySet.Authorize] would give.
// It tries the store's entities in the order of their ids, and stops once the page is full.
func (s *PolicySet) ListResources(entities *Entities, request Request, page Page) Listing {
	return s.list(entities, &request, eval.Resource, &request.Resource, page)
}

// ListPrincipals is [PolicySet.ListResources] for the principal.
func (s *PolicySet) ListPrincipals(entities *Entities, request Request, page Page) Listing {
	return s.list(entities, &request, eval.Principal, &request.Principal, page)
}

// list tries each entity in the open place, which is a part of the request.
func (s *PolicySet) list(entities *Entities, request *Request, sought int, open *value.EntityUID, page Page) (listing Listing) {
	var after *string
	if page.After.Type > open.Type {
		return listing
	} else if page.After.Type == open.Type {
		after = &page.After.ID
	}
	var search slicing.Listing
	request.begin(&search.Env, entities)
	search.OpenWithErrors(&s.index, sought)
	failures := listingErrors{entities: entities, request: request}
	for candidate := range search.Env.Store.InOrder(open.Type, after) {
		allowed, failed := search.Try(candidate)
		if !allowed && len(failed) == 0 {
			continue
		}
		*open = candidate.Ref.AsEntity()
		if allowed && page.Limit > 0 && len(listing.Allowed) == page.Limit {
			listing.Next = &Page{Limit: page.Limit, After: listing.Allowed[page.Limit-1]}
			break
		}
		forbidFailed := failures.add(*open, failed)
		if allowed {
			listing.Allowed = append(listing.Allowed, *open)
		}
		if allowed && forbidFailed {
			listing.Doubtful = append(listing.Doubtful, *open)
		}
	}
	listing.Errors = failures.inOrder()
	return listing
}

// listingErrors counts errors by policy. A listing does not word them, so the first of each policy is met again to get that.
type listingErrors struct {
	entities *Entities
	request  *Request
	env      *eval.Env
	byOrder  map[int]*ListingError
}

func (l *listingErrors) add(uid value.EntityUID, failed []*slicing.Entry) (anyForbid bool) {
	for _, entry := range failed {
		if l.env == nil {
			l.env, l.byOrder = new(eval.Env), map[int]*ListingError{}
		}
		if l.byOrder[entry.Order] == nil {
			l.request.begin(l.env, l.entities)
			entry.Condition(l.env)
			l.byOrder[entry.Order] = &ListingError{
				PolicyID: entry.ID, Effect: entry.Effect, First: uid, Err: evalError(l.env.TakeError(), entry.File),
			}
		}
		l.byOrder[entry.Order].Count++
		anyForbid = anyForbid || entry.Effect == ast.Forbid
	}
	return anyForbid
}

func (l *listingErrors) inOrder() (all []ListingError) {
	for _, order := range slices.Sorted(maps.Keys(l.byOrder)) {
		all = append(all, *l.byOrder[order])
	}
	return all
}
