package difftest

import (
	"context"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// ModelLevels returns the least level of each policy and template in the Lean model, by id. One that has none is left out.
func (s *Session) ModelLevels(ctx context.Context, against *schema.Schema, policies []*ast.Policy) (map[string]int, error) {
	model, err := s.inner.Model()
	if err != nil {
		return nil, err
	}
	levels, err := model.Oracle.Levels(ctx, against, ast.PolicySet{Policies: policies})
	if err != nil {
		return nil, err
	}
	byID := map[string]int{}
	for i, level := range levels {
		if level >= 0 {
			byID[policies[i].ID] = level
		}
	}
	return byID, nil
}
