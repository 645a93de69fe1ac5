package partial

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Request is a request of which the action and the two types are known. A nil id is unknown.
type Request struct {
	PrincipalType string
	PrincipalID   *string
	Action        value.EntityUID
	ResourceType  string
	ResourceID    *string
	Context       value.Value // a record; the zero Value is unknown, not empty
}

// Check returns an error unless all that is known of the request conforms to the schema.
func (r Request) Check(s *schema.Schema) error {
	context := r.Context
	if action := s.Action(r.Action); action != nil && context.Kind() == value.KindNone {
		return conform.Variables(s, action, standIn(s, r.PrincipalType, r.PrincipalID), standIn(s, r.ResourceType, r.ResourceID))
	}
	return engine.Request{
		Principal: standIn(s, r.PrincipalType, r.PrincipalID), Action: r.Action, Resource: standIn(s, r.ResourceType, r.ResourceID), Context: context,
	}.Check(s)
}

// standIn returns the entity, or if its id is unknown, any that the schema allows.
func standIn(s *schema.Schema, entityType string, id *string) value.EntityUID {
	uid := value.EntityUID{Type: entityType}
	if declared := s.EntityType(entityType); id != nil {
		uid.ID = *id
	} else if declared != nil && len(declared.Enum) > 0 {
		uid.ID = declared.Enum[0]
	}
	return uid
}

func (r Request) environment(s *schema.Schema) schema.Environment {
	return schema.Environment{Principal: r.PrincipalType, Action: s.Action(r.Action), Resource: r.ResourceType}
}

// variable returns the zero Value for one that is unknown.
func (r Request) variable(op ast.Op) value.Value {
	switch {
	case op == ast.OpPrincipal && r.PrincipalID != nil:
		return value.Entity(value.EntityUID{Type: r.PrincipalType, ID: *r.PrincipalID})
	case op == ast.OpResource && r.ResourceID != nil:
		return value.Entity(value.EntityUID{Type: r.ResourceType, ID: *r.ResourceID})
	case op == ast.OpAction:
		return value.Entity(r.Action)
	case op == ast.OpContext:
		return r.Context
	}
	return value.Value{}
}

// ParseRequest reads a request as JSON, with the keys principal_type, action and resource_type, and if they are known,
// principal_eid, resource_eid and context. The request must conform to the schema.
//
// Any other key is ignored, as by the cedar command. A part that is misspelt is thus unknown, which cannot make a decision wrong.
func ParseRequest(name string, data []byte, s *schema.Schema) (Request, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return Request{}, err
	}
	root, err := file.ParseJSON()
	if err != nil {
		return Request{}, err
	}
	request, err := decodeRequest(file, root, s)
	if err != nil {
		return Request{}, err
	}
	if err := request.Check(s); err != nil {
		return Request{}, file.Errorf(root.Span, "%v", err)
	}
	return request, nil
}

func decodeRequest(file *source.File, j *source.JSON, s *schema.Schema) (request Request, err error) {
	keys := []string{"principal_type", "principal_eid?", "action", "resource_type", "resource_eid?", "context?"}
	j.Items = slices.DeleteFunc(j.Items, func(member source.JSON) bool {
		return !slices.ContainsFunc(keys, func(key string) bool { return strings.TrimSuffix(key, "?") == member.Key })
	})
	if err := file.ExpectKeys(j, "a partial request", keys...); err != nil {
		return request, err
	}
	texts := map[string]*string{}
	for _, member := range j.Items {
		isUnknown := member.Kind == source.JSONNull && (member.Key == "principal_eid" || member.Key == "resource_eid")
		if member.Key == "context" || isUnknown {
			continue
		}
		if err := file.Expect(&member, source.JSONString, value.Quote(member.Key)); err != nil {
			return request, err
		}
		texts[member.Key] = &member.Text
	}
	request.PrincipalType, request.PrincipalID = *texts["principal_type"], texts["principal_eid"]
	request.ResourceType, request.ResourceID = *texts["resource_type"], texts["resource_eid"]
	if request.Action, err = syntax.ParseEntityUID(&source.File{Text: *texts["action"]}); err != nil {
		return request, file.Errorf(j.Get("action").Span, `expected an action, as "Action::\"view\""`).
			WithCode(code.ExpectedAction)
	}
	if !isKnown(j.Get("context")) {
		return request, nil
	}
	context, err := cedarjson.DecodeContext(file, j.Get("context"), s, request.Action)
	if err != nil {
		return request, err
	}
	evaluated, err := engine.NewRequest(ast.Request{Context: context, File: file})
	request.Context = evaluated.Context
	return request, err
}

func isKnown(j *source.JSON) bool { return j != nil && j.Kind != source.JSONNull }
