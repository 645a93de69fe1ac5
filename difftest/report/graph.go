package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The drawing's measures, in pixels.
const (
	charWidth  = 7.3
	nodeHeight = 40
	rowHeight  = 92
	gap        = 22
	margin     = 34
	mostNodes  = 60
)

// graph is a drawing of a case's entities, with parents above their children.
type graph struct {
	Width, Height int
	Nodes         []*node
	Edges         []edge
	Omitted       int // entities past the limit
}

type node struct {
	Name, Label, Note string
	InRequest, Absent bool
	X, Y, Width       int // of its centre

	parents []*node
	roles   []string
	row     int
}

// Left and Top are the corner of the node's box.
func (n *node) Left() int { return n.X - n.Width/2 }
func (n *node) Top() int  { return n.Y - nodeHeight/2 }

type edge struct {
	Path, Label string // a parent's edge has no label
	IsParent    bool
	X, Y        int // of the label

	from, to *node
}

// draw returns nil for a case with no entity and no request.
func draw(c gen.Case) *graph {
	g := &graph{}
	nodes := map[value.EntityUID]*node{}
	at := func(uid value.EntityUID) *node {
		if nodes[uid] == nil {
			nodes[uid] = &node{Name: uid.String(), Absent: c.Schema == nil || c.Schema.Action(uid) == nil}
			g.Nodes = append(g.Nodes, nodes[uid])
		}
		return nodes[uid]
	}
	for _, r := range c.Requests {
		for i, uid := range []value.EntityUID{r.Principal, r.Action, r.Resource} {
			if n, role := at(uid), []string{"principal", "action", "resource"}[i]; !slices.Contains(n.roles, role) {
				n.InRequest, n.roles = true, append(n.roles, role)
			}
		}
	}
	for _, entity := range c.Entities {
		from := at(entity.UID)
		from.Absent = false
		for _, parent := range entity.Parents {
			from.parents = append(from.parents, at(parent))
			g.Edges = append(g.Edges, edge{IsParent: true, from: from, to: at(parent)})
		}
		labels := references(entity)
		for _, uid := range slices.SortedFunc(maps.Keys(labels), value.EntityUID.Compare) {
			g.Edges = append(g.Edges, edge{Label: clipped(24, visible(strings.Join(labels[uid], ", "))), from: from, to: at(uid)})
		}
	}
	if len(g.Nodes) == 0 {
		return nil
	}
	g.Omitted = max(len(g.Nodes)-mostNodes, 0)
	g.Nodes = g.Nodes[:len(g.Nodes)-g.Omitted]
	g.Edges = slices.DeleteFunc(g.Edges, func(e edge) bool { return !slices.Contains(g.Nodes, e.from) || !slices.Contains(g.Nodes, e.to) })
	g.place()
	for i := range g.Edges {
		g.Edges[i].route(g)
	}
	return g
}

// references returns the attributes and tags in which an entity mentions each other.
func references(entity ast.Entity) map[value.EntityUID][]string {
	labels := map[value.EntityUID][]string{}
	for i, record := range []*ast.Expr{entity.Attrs, entity.Tags} {
		if record == nil {
			continue
		}
		for j, name := range record.Names {
			for e := range record.Args[j].All() {
				if e.Value.Kind() == value.KindEntity {
					labels[e.Value.AsEntity()] = slices.Compact(append(labels[e.Value.AsEntity()], []string{".", "tag "}[i]+name))
				}
			}
		}
	}
	return labels
}

// rank gives a node the row below its lowest parent. An edge that closes a cycle does not count.
func (n *node) rank(seen map[*node]bool) int {
	if !seen[n] {
		seen[n] = true
		for _, parent := range n.parents {
			if !seen[parent] || parent.row > 0 {
				n.row = max(n.row, parent.rank(seen))
			}
		}
		n.row++
	}
	return n.row
}

func (g *graph) place() {
	const widestRow = 4
	rows, seen := map[int][]*node{}, map[*node]bool{}
	for _, n := range g.Nodes {
		n.Label, n.Note = clipped(32, visible(n.Name)), strings.Join(n.roles, ", ")
		if n.Absent {
			n.Note = strings.TrimPrefix(n.Note+", absent", ", ")
		}
		n.Width = int(charWidth*float64(max(columns(n.Label), len(n.Note)))) + 20
		row := n.rank(seen)
		rows[row] = append(rows[row], n)
	}
	var lines [][]*node
	for _, number := range slices.Sorted(maps.Keys(rows)) {
		// Near its first parent, fewer edges cross.
		slices.SortStableFunc(rows[number], func(a, b *node) int { return cmp.Compare(a.anchor(), b.anchor()) })
		for line := range slices.Chunk(rows[number], widestRow) {
			x := margin
			for _, n := range line {
				n.X, n.Y, x = x+n.Width/2, margin+nodeHeight/2+len(lines)*rowHeight, x+n.Width+3*gap
			}
			g.Width, lines = max(g.Width, x-3*gap+margin), append(lines, line)
		}
	}
	for _, line := range lines {
		last := line[len(line)-1]
		shift := (g.Width - margin - last.Left() - last.Width) / 2
		for _, n := range line {
			n.X += shift
		}
	}
	g.Height = 2*margin + nodeHeight + (len(lines)-1)*rowHeight
}

func (n *node) anchor() int {
	if len(n.parents) == 0 {
		return 0
	}
	return n.parents[0].X
}

// columns allows two for each character of the wide scripts.
func columns(text string) (n int) {
	for _, r := range text {
		if n++; r >= 0x2e80 {
			n++
		}
	}
	return n
}

// route bends an edge as little as lets it pass by the other boxes.
func (e *edge) route(g *graph) {
	from, to := e.from, e.to
	if from == to {
		top := from.Top()
		e.Path, e.X, e.Y = fmt.Sprintf("M%d %d c-10 -24 30 -24 20 0", from.X-10, top), from.X, top-24
		return
	}
	dx, dy := float64(to.X-from.X), float64(to.Y-from.Y)
	bends := []float64{0, 40, -40, 80, -80, 120, -120, 180, -180, 260, -260}
	if !e.IsParent { // so that it does not lie on a parent's edge
		bends = bends[1:]
	}
	least := math.MaxInt
	for _, bend := range bends {
		bend /= math.Hypot(dx, dy)
		cx, cy := float64(from.X)+dx/2+dy*bend, float64(from.Y)+dy/2-dx*bend
		x1, y1 := from.border(cx, cy)
		x2, y2 := to.border(cx, cy)
		at := func(t float64) (x, y int) {
			return int((1-t)*(1-t)*x1 + 2*t*(1-t)*cx + t*t*x2), int((1-t)*(1-t)*y1 + 2*t*(1-t)*cy + t*t*y2)
		}
		hidden := 0
		for t := 0.05; t < 1; t += 0.05 {
			if x, y := at(t); g.obstructs(x, y, e) {
				hidden++
			}
		}
		if hidden < least {
			least, e.Path = hidden, fmt.Sprintf("M%.0f %.0f Q%.0f %.0f %.0f %.0f", x1, y1, cx, cy, x2, y2)
			e.X, e.Y = at(0.5)
		}
	}
}

// obstructs reports whether a point of an edge is outside the drawing, or on or near a box that the edge does not join.
func (g *graph) obstructs(x, y int, e *edge) bool {
	const near = 8
	return x < 0 || y < 0 || x > g.Width || y > g.Height || slices.ContainsFunc(g.Nodes, func(n *node) bool {
		return n != e.from && n != e.to && max(x-n.X, n.X-x) < n.Width/2+near && max(y-n.Y, n.Y-y) < nodeHeight/2+near
	})
}

// border returns where the line from the node's centre to a point leaves its box.
func (n *node) border(x, y float64) (float64, float64) {
	dx, dy := x-float64(n.X), y-float64(n.Y)
	scale := 1 / max(math.Abs(dx)/float64(n.Width/2), math.Abs(dy)/(nodeHeight/2), 1)
	return float64(n.X) + dx*scale, float64(n.Y) + dy*scale
}
