package symcc

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

// byAction lists, for each action, the policies of a set whose scope allows it.
type byAction map[*schema.Action][]*ast.Policy

// index indexes each set. Policies with the same text, ids and annotations aside, become the first of them,
// which is then compiled once.
func index(s *schema.Schema, sets [][]*ast.Policy) []byAction {
	byText := map[string]*ast.Policy{}
	indexes := make([]byAction, len(sets))
	for i, policies := range sets {
		indexes[i] = byAction{}
		for _, policy := range policies {
			bare := *policy
			bare.ID, bare.Annotations = "", nil
			text := syntax.PrintPolicy(&bare)
			if byText[text] == nil {
				byText[text] = policy
			}
			policy = byText[text]
			candidates := s.Actions()
			if named := s.Action(policy.Action.Entity); named != nil && policy.Action.Op == ast.ScopeEq {
				candidates = []*schema.Action{named}
			}
			for _, action := range candidates {
				if allowsAction(s, &policy.Action, action.UID) {
					indexes[i][action] = append(indexes[i][action], policy)
				}
			}
		}
	}
	return indexes
}
