package symcc

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

// byAction lists, for each action, the policies of a set whose scope allows it.
type byAction map[*schema.Action][]*ast.Policy

// twins maps the text of a policy, without its id and annotations, to the first policy that had it.
type twins map[string]*ast.Policy

func (t twins) first(policy *ast.Policy) *ast.Policy {
	bare := *policy
	bare.ID, bare.Annotations = "", nil
	text := syntax.PrintPolicy(&bare)
	if t[text] == nil {
		t[text] = policy
	}
	return t[text]
}

// indexed is a set in which each policy is replaced by its first twin, so that what two sets share is plain to see.
type indexed struct {
	byAction
	written map[*ast.Policy]*ast.Policy // the set's own policy for each twin
}

func (t twins) index(s *schema.Schema, policies []*ast.Policy) indexed {
	set := indexed{byAction{}, map[*ast.Policy]*ast.Policy{}}
	for _, written := range policies {
		policy := t.first(written)
		if set.written[policy] != nil {
			continue
		}
		set.written[policy] = written
		candidates := s.Actions()
		if named := s.Action(policy.Action.Entity); named != nil && policy.Action.Op == ast.ScopeEq {
			candidates = []*schema.Action{named}
		}
		for _, action := range candidates {
			if allowsAction(s, &policy.Action, action.UID) {
				set.byAction[action] = append(set.byAction[action], policy)
			}
		}
	}
	return set
}
