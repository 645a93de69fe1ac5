package cedargo

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/ast"
	"github.com/cedar-policy/cedar-go/x/exp/schema/resolved"
	"github.com/cedar-policy/cedar-go/x/exp/schema/validate"
	exptypes "github.com/cedar-policy/cedar-go/x/exp/types"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	operations[protocol.Validate] = handler(validatePolicies)
	readerBySchema = func(text string) (reader, error) {
		s, err := readEitherSchema(text)
		return schemaReader{s}, err
	}
}

func readEitherSchema(text string) (*resolved.Schema, error) {
	return readSchema(text, strings.HasPrefix(strings.TrimSpace(text), "{"))
}

func validatePolicies(query *protocol.Query) (protocol.Reply, error) {
	s, err := readEitherSchema(query.Schema)
	if err != nil {
		return protocol.Reply{}, err
	}
	policies, err := readPolicies(query.Policies)
	if err != nil {
		return protocol.Reply{}, err
	}
	for _, document := range query.Policies {
		if err := validate.New(s).Policy(document.ID, (*ast.Policy)(policies[cedar.PolicyID(document.ID)].AST())); err != nil {
			return protocol.Reply{Valid: new(false), Message: err.Error()}, nil
		}
	}
	return protocol.Reply{Valid: new(true)}, nil
}

type schemaReader struct{ schema *resolved.Schema }

func (r schemaReader) entities(data []byte) (cedar.EntityMap, error) {
	entities := exptypes.EntityMap{}
	if err := entities.UnmarshalJSONWithSchema(data, r.schema); err != nil {
		// That error is the same for many faults. The first bad entity's own tells the reader more.
		var items []json.RawMessage
		_ = json.Unmarshal(data, &items) // if it is no list, the first error stands
		for _, item := range items {
			if err := new(exptypes.Entity).UnmarshalJSONWithSchema(item, r.schema); err != nil {
				return nil, err
			}
		}
		return nil, err
	}
	for uid, action := range r.schema.Actions { // cedar-go leaves this to its caller
		entities[uid] = action.Entity
	}
	return cedar.EntityMap(entities), nil
}

// context reads the implicit forms of a context as those of an entity, since cedar-go reads no context by a schema.
func (r schemaReader) context(data []byte, action cedar.EntityUID) (cedar.Record, error) {
	if appliesTo := r.schema.Actions[action].AppliesTo; appliesTo != nil {
		standIn := &resolved.Schema{Entities: map[cedar.EntityType]resolved.Entity{"Context": {Shape: appliesTo.Context}}}
		var entity exptypes.Entity
		text := fmt.Appendf(nil, `{"uid": {"type": "Context", "id": ""}, "parents": [], "attrs": %s}`, data)
		if err := entity.UnmarshalJSONWithSchema(text, standIn); err == nil {
			return entity.Attributes, nil
		}
	}
	return plainReader{}.context(data, action)
}

func (r schemaReader) check(request cedar.Request) error {
	return validate.New(r.schema).Request(request)
}
