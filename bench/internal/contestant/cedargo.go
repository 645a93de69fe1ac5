package contestant

import (
	"errors"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/engine/value"
)

type cedarGo struct {
	policies *cedar.PolicySet
	entities cedar.EntityMap
}

// LoadCedarGo loads Cedar files that have no links into cedar-go. Either file may be left out.
func LoadCedarGo(files app.Files) (Engine, error) {
	var c cedarGo
	var err error
	if c.policies, err = cedar.NewPolicySetFromBytes("policies", files.Policies); err == nil && files.Entities != nil {
		err = c.entities.UnmarshalJSON(files.Entities) // json.Unmarshal would scan the file once more first
	}
	return c, err
}

func (c cedarGo) Hold(requests []app.Request) Decide {
	uid := func(u value.EntityUID) cedar.EntityUID {
		return cedar.NewEntityUID(cedar.EntityType(u.Type), cedar.String(u.ID))
	}
	held := make([]cedar.Request, len(requests))
	for i, r := range requests {
		held[i] = cedar.Request{Principal: uid(r.Principal), Action: uid(r.Action), Resource: uid(r.Resource)}
	}
	return func(position int) (bool, error) {
		decision, diagnostic := cedar.Authorize(c.policies, c.entities, held[position])
		if len(diagnostic.Errors) > 0 {
			return false, errors.New(diagnostic.Errors[0].String())
		}
		return decision == cedar.Allow, nil
	}
}

func (cedarGo) Close() {}
