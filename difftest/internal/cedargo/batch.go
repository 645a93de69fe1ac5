package cedargo

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/batch"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	operations["batch"], offers = handler(authorizeBatch), append(offers, "batch")
}

type batchQuery struct {
	protocol.Query
	Principals, Actions, Resources []protocol.UID
	Contexts                       []json.RawMessage
	IgnoreContext                  bool
}

func authorizeBatch(query *batchQuery) (reply protocol.Reply, _ error) {
	policies, policiesErr := readPolicies(query.Policies)
	entities, entitiesErr := plainReader{}.entities(query.Entities)
	parts, partsErr := partsOf(query)
	if err := errors.Join(policiesErr, entitiesErr, partsErr); err != nil {
		return reply, err
	}
	request := batch.Request{Variables: batch.Variables{}}
	for i, part := range []*cedar.Value{&request.Principal, &request.Action, &request.Resource, &request.Context} {
		*part = generalized(parts[i], []cedar.String{"principal", "action", "resource", "context"}[i], request.Variables)
	}
	reply.Responses = make([]protocol.Response, len(parts[0])*len(parts[1])*len(parts[2])*len(parts[3]))
	err := batch.Authorize(context.Background(), policies, entities, request, func(result batch.Result) error {
		r := result.Request
		places := placesOf(parts, []cedar.Value{r.Principal, r.Action, r.Resource, r.Context}, query.IgnoreContext)
		for name, values := range request.Variables {
			if !slices.ContainsFunc(values, result.Values[name].Equal) {
				places = nil
			}
		}
		if len(places) == 0 {
			return fmt.Errorf("a result is for %v with %v, which the batch does not have", r, result.Values)
		}
		for _, at := range places {
			reply.Responses[at] = responseOf(result.Decision, result.Diagnostic)
		}
		return nil
	})
	for i, response := range reply.Responses {
		if response.Decision == "" {
			reply.Responses[i].Refused = new("the batch has no result for it")
		}
	}
	return reply, err
}

// partsOf lists the principals, the actions, the resources and the contexts.
func partsOf(query *batchQuery) (parts [4][]cedar.Value, _ error) {
	for i, uids := range [][]protocol.UID{query.Principals, query.Actions, query.Resources} {
		for _, uid := range uids {
			parts[i] = append(parts[i], entityUID(uid))
		}
	}
	if query.IgnoreContext {
		parts[3] = []cedar.Value{batch.Ignore()}
	}
	for _, text := range query.Contexts {
		record, err := plainReader{}.context(text, cedar.EntityUID{})
		if err != nil {
			return parts, err
		}
		parts[3] = append(parts[3], record)
	}
	if slices.ContainsFunc(parts[:], func(values []cedar.Value) bool { return len(values) == 0 }) {
		return parts, errors.New("a list of the batch is empty")
	}
	return parts, nil
}

// placesOf returns where a request stands in the batch. Two contexts may be spelt differently and be equal.
func placesOf(parts [4][]cedar.Value, request []cedar.Value, anyContext bool) []int {
	places := []int{0}
	for i, values := range parts {
		var next []int
		for j, v := range values {
			for _, place := range places {
				if v.Equal(request[i]) || anyContext && i == 3 {
					next = append(next, place*len(values)+j)
				}
			}
		}
		places = next
	}
	return places
}

// generalized returns one value that stands for several, with a variable at the deepest place within which they all differ.
func generalized(values []cedar.Value, name cedar.String, variables batch.Variables) cedar.Value {
	if !slices.ContainsFunc(values, func(v cedar.Value) bool { return !v.Equal(values[0]) }) {
		return values[0]
	}
	switch first := values[0].(type) {
	case cedar.Record:
		for key := range first.Keys() {
			if within := attributeThatVaries(first, key, values); within != nil {
				attributes := first.Map()
				attributes[key] = generalized(within, name, variables)
				return cedar.NewRecord(attributes)
			}
		}
	case cedar.Set:
		if shared, others := elementThatVaries(first, values); others != nil {
			return cedar.NewSet(append(shared, generalized(others, name, variables))...)
		}
	}
	variables[name] = values
	return batch.Variable(name)
}

// attributeThatVaries returns each record's value for a key, if the records are otherwise the same.
func attributeThatVaries(first cedar.Record, key cedar.String, records []cedar.Value) (within []cedar.Value) {
	for _, v := range records {
		record, _ := v.(cedar.Record)
		attribute, has := record.Get(key)
		if !has {
			return nil
		}
		attributes := first.Map()
		if attributes[key] = attribute; !cedar.NewRecord(attributes).Equal(record) {
			return nil
		}
		within = append(within, attribute)
	}
	return within
}

// elementThatVaries returns what all the sets have, if each has just one element more.
func elementThatVaries(first cedar.Set, sets []cedar.Value) (shared, others []cedar.Value) {
	shared = first.Slice()
	for _, v := range sets {
		set, _ := v.(cedar.Set)
		shared = slices.DeleteFunc(shared, func(element cedar.Value) bool { return !set.Contains(element) })
	}
	for _, v := range sets {
		set, _ := v.(cedar.Set)
		own := slices.DeleteFunc(set.Slice(), cedar.NewSet(shared...).Contains)
		if len(own) != 1 {
			return nil, nil
		}
		others = append(others, own[0])
	}
	return shared, others
}
