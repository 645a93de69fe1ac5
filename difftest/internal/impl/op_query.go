package impl

import (
	"context"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Query is the name of the operation.
const Query = "query"

// What a query can list.
const (
	Principals = "principal"
	Resources  = "resource"
	Actions    = "action"
)

// Listing asks what is allowed in the place of one part of each of a case's requests.
type Listing struct {
	gen.Case
	For         string
	HideContext bool // for Actions
	Via         string
}

// Listed is the answer for one request, in the implementation's order.
type Listed struct {
	Allowed, Undecided []value.EntityUID
}

// Lists has one for each request.
type Lists []Listed

func (l Lists) String() (text string) {
	sorted := func(uids []value.EntityUID) []value.EntityUID {
		return slices.SortedFunc(slices.Values(uids), value.EntityUID.Compare)
	}
	for _, listed := range l {
		text += fmt.Sprintln("allowed:", sorted(listed.Allowed), "undecided:", sorted(listed.Undecided))
	}
	return text
}

// Query lists principals, resources or actions.
func (i Implementation) Query(ctx context.Context, l Listing) (With[Lists], error) {
	return withContent[Lists](listing.ask(ctx, i, l))
}

type listQuery struct {
	protocol.Query
	For            string `json:"for"`
	UnknownContext bool   `json:"unknownContext,omitzero"`
}

type listReply struct {
	protocol.Reply
	Lists []wireList `json:"lists"`
}

type wireList struct {
	Allowed   []protocol.UID `json:"allowed"`
	Undecided []protocol.UID `json:"undecided,omitzero"`
}

var listing = define(operation[Listing, *listQuery, *listReply]{
	name:   Query,
	offers: []string{Query},
	needs:  func(l Listing) []string { return []string{Query + "/" + l.For} },
	write: func(l Listing) (*listQuery, error) {
		query := &listQuery{protocol.Query{Via: l.Via}, l.For, l.HideContext}
		putData(&query.Query, l.Case, Form{})
		return query, putPolicies(&query.Query, l.Case, Form{})
	},
	read: func(l Listing, given *listReply) (Answer, error) {
		if len(given.Lists) != len(l.Requests) || slices.ContainsFunc(given.Lists, func(l wireList) bool { return l.Allowed == nil }) {
			return Answer{}, fmt.Errorf(`it does not have one of "lists", with "allowed", for each of the %d requests`, len(l.Requests))
		}
		var lists Lists
		for _, list := range given.Lists {
			lists = append(lists, Listed{engineUIDs(list.Allowed), engineUIDs(list.Undecided)})
		}
		return Answer{Content: lists}, nil
	},
	byEngine: engineQuery,
	policies: func(l *Listing) *ast.PolicySet { return &l.Policies },
	examples: func() (all []example[Listing]) {
		for i, uid := range []value.EntityUID{alice, plan, view} {
			part := []string{Principals, Resources, Actions}[i]
			reply := fmt.Sprintf(`{"lists": [{"allowed": [{"type": %q, "id": %q}]}]}`, uid.Type, uid.ID)
			all = append(all, example[Listing]{"each " + part, Listing{Case: exampleCase(true), For: part}, reply})
		}
		return all
	},
})

func init() { engineRoutes[Query] = []string{viaChanges} }

func engineQuery(query *listQuery) (*listReply, error) {
	l, err := load(&query.Query)
	if err == nil && query.Via == viaChanges {
		l.entities, err = storeByChanges(l.entities)
	}
	if err != nil {
		return nil, err
	}
	reply := &listReply{}
	for _, given := range query.Requests {
		request, err := l.request(given)
		if err != nil {
			return nil, err
		} else if query.UnknownContext {
			request.Context = value.Value{}
		}
		var allowed, undecided []value.EntityUID
		switch query.For {
		case Principals:
			allowed = l.compiled.AllowedPrincipals(l.entities, request)
		case Resources:
			allowed = l.compiled.AllowedResources(l.entities, request)
		default:
			allowed, undecided, err = partial.Actions(l.schema, l.policies, l.entities, request.Principal, request.Resource, request.Context)
		}
		if err != nil {
			return nil, err
		}
		reply.Lists = append(reply.Lists, wireList{wireUIDs(allowed), wireUIDs(undecided)})
	}
	return reply, nil
}

// storeByChanges returns the same store as a change to one that lacks a third of the entities, and so the ancestors through those.
func storeByChanges(store *engine.Entities) (*engine.Entities, error) {
	var early, late []engine.Entity
	for entity := range store.All() {
		if crc32.ChecksumIEEE([]byte(entity.UID.String()))%3 == 0 {
			late = append(late, entity)
		} else {
			early = append(early, entity)
		}
	}
	built, err := engine.EntitiesOf(nil, early...)
	if err != nil {
		return nil, err
	}
	return built.Overlay(late...)
}
