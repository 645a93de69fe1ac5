package small

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

const nodes = 4

// graph has a bit for each edge from a child to a parent.
type graph uint16

func (g graph) parents(child int) graph { return g >> (nodes * child) & (1<<nodes - 1) }

func (g graph) isAcyclic() bool {
	var done graph
	for range nodes {
		for node := range nodes {
			if g.parents(node)&^done == 0 {
				done |= 1 << node
			}
		}
	}
	return done == 1<<nodes-1
}

// graphs has those without a cycle first, each kind by its number of edges. Of those with a loop it has only the loops alone.
var graphs = sync.OnceValues(func() (all []graph, acyclic int) {
	const loops = 0x8421
	var cyclic []graph
	for edges := range 1 << (nodes * nodes) {
		if g := graph(edges); g.isAcyclic() {
			all = append(all, g)
		} else if g&loops == 0 || bits.OnesCount16(uint16(g)) == 1 {
			cyclic = append(cyclic, g)
		}
	}
	byEdges := func(a, b graph) int { return cmp.Compare(bits.OnesCount16(uint16(a)), bits.OnesCount16(uint16(b))) }
	slices.SortStableFunc(all, byEdges)
	slices.SortStableFunc(cyclic, byEdges)
	return slices.Concat(all, cyclic), len(all)
})

// The enumerations of hierarchies. Each entity has a type of its own, and the schema has the same edges between the types.
var (
	// Hierarchies has every one on four entities, and then every cycle.
	Hierarchies = Enumeration{func() int { all, _ := graphs(); return len(all) }, hierarchy}
	// AcyclicHierarchies ends before the cycles.
	AcyclicHierarchies = Enumeration{func() int { _, acyclic := graphs(); return acyclic }, hierarchy}
)

func hierarchy(i int) (c gen.Case) {
	all, _ := graphs()
	node := func(n int) value.EntityUID { return value.EntityUID{Type: fmt.Sprint("T", n%nodes)} }
	var text strings.Builder
	for child := range nodes {
		entity := ast.Entity{UID: node(child)}
		var types []string
		for parent := range nodes {
			if all[i].parents(child)>>parent&1 == 1 {
				entity.Parents, types = append(entity.Parents, node(parent)), append(types, node(parent).Type)
			}
			addCondition(&c, mustParse(fmt.Sprintf("%s in %s", node(child), node(parent))))
		}
		text.WriteString(strings.Replace(fmt.Sprintf("entity %s in [%s];\n", entity.UID.Type, strings.Join(types, ", ")), " in []", "", 1))
		c.Entities = append(c.Entities, entity)
		c.Requests = append(c.Requests, ast.Request{Principal: node(child), Action: act, Resource: node(child + 1 + i%(nodes-1))})
		addCondition(&c, mustParse("!(principal in resource)"))
		c.Policies.Policies[len(c.Policies.Policies)-1].Principal = ast.Scope{Op: ast.ScopeIn, Entity: node(child)}
	}
	return withSchemaText(c, text.String()+"action act appliesTo { principal: [T0, T1, T2, T3], resource: [T0, T1, T2, T3] };\n")
}
