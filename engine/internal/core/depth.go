package core

import (
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// NoDepth is the depth of an entity that a literal leads to. It is above every other.
const NoDepth = math.MaxInt32

// Depth returns how many reads lead from a request for the action to the entity that the node gives.
func (n *Node) Depth(action value.EntityUID) int { return n.depth(action, nil) }

// depth is for the entity within the node's value that the pending names select, the last name first.
func (n *Node) depth(action value.EntityUID, pending []string) int {
	switch {
	case n.IsValue() && n.Value.AsEntity() != action:
		return NoDepth
	case len(n.Args) == 0: // a variable, the request's own action, or a branch that is never taken
		return 0
	case n.Reads:
		return min(n.Args[0].depth(action, nil), NoDepth-1) + 1
	case n.Form.Op == ast.OpIf:
		return max(n.Args[1].depth(action, pending), n.Args[2].depth(action, pending))
	case n.Form.Op == ast.OpGetAttr:
		return n.Args[0].depth(action, append(slices.Clip(pending), n.Form.Name))
	}
	last := len(pending) - 1
	selected, found := slices.BinarySearch(n.Form.Names, pending[last])
	if !found {
		return NoDepth
	}
	return n.Args[selected].depth(action, pending[:last])
}
