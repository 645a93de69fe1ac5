package impl

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/schema/resolved"
	"github.com/cedar-policy/cedar-go/x/exp/schema/validate"
	cedartypes "github.com/cedar-policy/cedar-go/x/exp/types"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func cedarGoEntities(data []byte, s *resolved.Schema) (cedar.EntityMap, error) {
	if s == nil {
		var entities cedar.EntityMap
		err := entities.UnmarshalJSON(data)
		return entities, err
	}
	entities := cedartypes.EntityMap{}
	if err := entities.UnmarshalJSONWithSchema(data, s); err != nil {
		// That error is the same for many faults. The first bad entity's own tells them apart.
		var items []json.RawMessage
		_ = json.Unmarshal(data, &items) // if it is no list, the first error stands
		for _, item := range items {
			if err := new(cedartypes.Entity).UnmarshalJSONWithSchema(item, s); err != nil {
				return nil, err
			}
		}
		return nil, err
	}
	for uid, action := range s.Actions { // cedar-go leaves this to its caller
		entities[uid] = action.Entity
	}
	return cedar.EntityMap(entities), nil
}

// cedarGoContext reads the implicit forms of a context as those of an entity, since cedar-go reads no context by a schema.
func cedarGoContext(data []byte, action cedar.EntityUID, s *resolved.Schema) (context cedar.Record, err error) {
	if s != nil && s.Actions[action].AppliesTo != nil {
		standIn := &resolved.Schema{Entities: map[cedar.EntityType]resolved.Entity{"Context": {Shape: s.Actions[action].AppliesTo.Context}}}
		var entity cedartypes.Entity
		text := fmt.Appendf(nil, `{"uid": {"type": "Context", "id": ""}, "parents": [], "attrs": %s}`, data)
		if entity.UnmarshalJSONWithSchema(text, standIn) == nil {
			return entity.Attributes, nil
		}
	}
	err = context.UnmarshalJSON(data)
	return context, err
}

func eachCedarGoRequest(query protocol.Query, s *resolved.Schema, answer func(cedar.EntityMap, cedar.Request) protocol.Response) (protocol.Reply, error) {
	entities, err := cedarGoEntities(query.Entities, s)
	if err != nil {
		return protocol.Reply{}, err
	}
	uid := func(u protocol.UID) cedar.EntityUID {
		return cedar.NewEntityUID(cedar.EntityType(u.Type), cedar.String(u.ID))
	}
	responses := make([]protocol.Response, len(query.Requests))
	for i, given := range query.Requests {
		request := cedar.Request{Principal: uid(given.Principal), Action: uid(given.Action), Resource: uid(given.Resource)}
		if request.Context, err = cedarGoContext(given.Context, request.Action, s); err == nil && query.ValidateRequests {
			err = validate.New(s).Request(request)
		}
		switch {
		case err == nil:
			responses[i] = answer(entities, request)
		case bytes.Count(given.Context, []byte(`"fn"`)) > bytes.Count(given.Context, []byte(`"__extn"`)):
			return protocol.Reply{Unsupported: new("a call in a context without its escape")}, nil
		default:
			responses[i].Refused = new(err.Error())
		}
	}
	return protocol.Reply{Responses: responses}, nil
}
