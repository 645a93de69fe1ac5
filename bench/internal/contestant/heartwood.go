package contestant

import (
	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/engine"
)

type heartwood struct {
	policies *engine.PolicySet
	entities *engine.Entities
}

// LoadHeartwood loads Cedar files into this project's engine. Either file may be left out.
func LoadHeartwood(files app.Files) (Engine, error) {
	set, err := engine.ParsePolicies("policies", files.Policies)
	if err != nil {
		return nil, err
	}
	set.Links = files.Links
	var h heartwood
	if h.policies, err = engine.NewPolicySet(set); err == nil && files.Entities != nil {
		h.entities, err = engine.ParseEntities("entities", files.Entities, nil)
	}
	return h, err
}

func (h heartwood) Hold(requests []app.Request) Decide {
	held := make([]engine.Request, len(requests))
	for i, r := range requests {
		held[i] = engine.Request{Principal: r.Principal, Action: r.Action, Resource: r.Resource}
	}
	// The padding keeps the responses of two goroutines off one cache line.
	reused := &struct {
		engine.Response
		_ [128]byte
	}{Response: engine.Response{Determining: make([]string, 0, 16)}}
	return func(position int) (bool, error) {
		h.policies.AuthorizeInto(&reused.Response, h.entities, held[position])
		if len(reused.Errors) > 0 {
			return false, reused.Errors[0].Err
		}
		return reused.Decision == engine.Allow, nil
	}
}

func (heartwood) Close() {}
