// Package graph generates hierarchies of many shapes, and policies that do little but ask who is in what.
package graph

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Graph is a hierarchy. Each node's parents come after it.
type Graph struct {
	d       *dice.Dice
	nodes   []value.EntityUID
	parents [][]int
}

// New generates a hierarchy of n entities of the given types. Entities of different types share ids.
func New(d *dice.Dice, n int, types ...string) *Graph {
	g := &Graph{d: d, parents: make([][]int, n)}
	for i := range n {
		g.nodes = append(g.nodes, value.EntityUID{Type: types[i%len(types)], ID: fmt.Sprint(i / len(types))})
	}
	dice.Shuffle(d, g.nodes)
	parentsOf := g.shape(n)
	for i := range n {
		for _, parent := range parentsOf(i) {
			if i < parent && parent < n {
				g.parents[i] = append(g.parents[i], parent)
			}
		}
		if i < n-1 && d.Below(n) < 2 { // a few edges that spoil the pattern
			g.parents[i] = append(g.parents[i], d.Between(i+1, n-1))
		}
		dice.Shuffle(d, g.parents[i])
	}
	return g
}

// shape returns a rule for a node's parents. Those out of range are dropped.
func (g *Graph) shape(n int) func(i int) []int {
	d := g.d
	width := d.Between(2, 4)
	scattered := 1
	if n > 150 { // only then can ancestors be scattered widely
		scattered = 6
	}
	switch d.Weighted(1, 1, 1, 1, 1, scattered, 1) {
	case 0: // one chain, or a few side by side
		step := dice.Pick(d, 1, 1, width)
		return func(i int) []int { return []int{i + step} }
	case 1: // a tree
		return func(i int) []int { return []int{n - 1 - (n-2-i)/width} }
	case 2: // a tree upside down
		return func(i int) []int { return []int{2*i + 1, 2*i + 2} }
	case 3: // a ladder of diamonds, with exponentially many paths
		return func(i int) []int {
			next := (i/width + 1) * width
			return []int{next + i%width, next + (i+1)%width}
		}
	case 4: // a grid
		side := max(2, n/(2*width))
		return func(i int) []int {
			if (i+1)%side == 0 {
				return []int{i + side}
			}
			return []int{i + 1, i + side}
		}
	case 5: // a few members, each of a different half of many groups: no numbering keeps their ancestors together
		members := min(n/3+1, d.Between(3, 6))
		return func(i int) (parents []int) {
			if i < members/2 {
				return []int{d.Between(i+1, members), d.Between(i+1, members)}
			}
			for group := members + 1; i <= members && group < n; group++ {
				if d.Coin() {
					parents = append(parents, group)
				}
			}
			return parents
		}
	default:
		reach := dice.Pick(d, 4, n/4+1, n)
		return func(i int) []int { return dice.Repeat(d.Below(width+1), func() int { return i + 1 + d.Below(reach) }) }
	}
}

// Entities lists the nodes: bottom up, top down or in no order. A few of those without parents are left out.
func (g *Graph) Entities() []ast.Entity {
	var entities []ast.Entity
	order := g.d.Weighted(1, 1, 3)
	for i := range g.nodes {
		if order == 1 {
			i = len(g.nodes) - 1 - i
		}
		if len(g.parents[i]) == 0 && g.d.Chance(15) {
			continue
		}
		entity := ast.Entity{UID: g.nodes[i]}
		for _, parent := range g.parents[i] {
			entity.Parents = append(entity.Parents, g.nodes[parent])
		}
		entities = append(entities, entity)
	}
	if order == 2 {
		dice.Shuffle(g.d, entities)
	}
	return entities
}

// member returns a node, most often a low one.
func (g *Graph) member() int {
	return dice.Pick(g.d, g.d.Below(min(3, len(g.nodes))), g.d.Below(len(g.nodes)/2+1), g.d.Below(len(g.nodes)))
}

// around returns a node that is above another, or that is beside such a node.
func (g *Graph) around(node int) value.EntityUID {
	d := g.d
	for steps := dice.Pick(d, 0, 1, 2, 3, d.Below(len(g.nodes)), len(g.nodes)); steps > 0 && len(g.parents[node]) > 0; steps-- {
		node = dice.Pick(d, g.parents[node]...)
	}
	switch d.Weighted(55, 22, 20, 3) {
	case 1:
		node = min(max(node+dice.Pick(d, -1, 1), 0), len(g.nodes)-1)
	case 2:
		node = d.Below(len(g.nodes))
	case 3:
		return value.EntityUID{Type: g.nodes[node].Type, ID: "ghost"}
	}
	return g.nodes[node]
}
