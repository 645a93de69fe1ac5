package app

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// World is one state of an application, in the terms of each language.
type World struct {
	App  *App
	Size int // entities of each type

	Entities []ast.Entity // for App.Static

	TemplateEntities []ast.Entity // for App.Templates
	Links            []ast.Link

	Graph   map[string][]string       // for Rego: what graph.reachable walks
	Records map[string]map[string]any // for Rego: the principals and resources that are more than a name

	Tuples []Tuple // for OpenFGA
}

// Members returns, for each node of Graph that a user reaches, all the users who do.
func (w *World) Members() map[string][]string {
	members := map[string][]string{}
	for n := range w.Size {
		user := w.numbered("User", n).String()
		seen := map[string]bool{}
		for todo := slices.Clone(w.Graph[user]); len(todo) > 0; todo = todo[1:] {
			if group := todo[0]; !seen[group] {
				seen[group] = true
				members[group] = append(members[group], user)
				todo = append(todo, w.Graph[group]...)
			}
		}
	}
	return members
}

// Tuple is a relationship, or a question about one.
type Tuple struct {
	User, Relation, Object string
}

// Each possible edge exists with the paper's chance, up to the paper's largest size. Past that the number of edges
// for each entity stays the same: were the chance to, every user would soon be allowed everything.
const (
	paperChance = 0.05
	paperSize   = 50
)

// Generate makes a world with that many entities of each type.
func (a *App) Generate(random *rand.Rand, size int) *World { return a.GenerateGrants(random, size, 1) }

// GenerateGrants is [App.Generate] with a multiple of the usual number of grants, which the template variants make links of.
func (a *App) GenerateGrants(random *rand.Rand, size int, multiple float64) *World {
	g := &generator{
		World:  &World{App: a, Size: size, Graph: map[string][]string{}, Records: map[string]map[string]any{}},
		random: random,
		chance: paperChance * min(1, paperSize/float64(size)),
	}
	g.grantChance = multiple * g.chance
	a.generate(g)
	g.Entities, g.TemplateEntities = g.static.list, g.templates.list
	return g.World
}

type generator struct {
	*World
	random              *rand.Rand
	chance, grantChance float64
	static, templates   entities
}

var idPrefixes = map[string]string{"Document": "doc", "Organization": "org", "Repository": "repo"}

// numbered names an entity as the paper's generator does, or else by a UUID.
func (w *World) numbered(entityType string, n int) value.EntityUID {
	if w.App.uuids {
		b := sha256.Sum256([]byte(entityType + strconv.Itoa(n)))
		return value.EntityUID{Type: entityType, ID: fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:16])}
	}
	prefix, short := idPrefixes[entityType]
	if !short {
		prefix = strings.ToLower(entityType)
	}
	return value.EntityUID{Type: entityType, ID: prefix + "_" + strconv.Itoa(n)}
}

func (g *generator) each(entityType string, visit func(value.EntityUID)) {
	for n := range g.Size {
		visit(g.numbered(entityType, n))
	}
}

func (g *generator) pick(entityType string) value.EntityUID {
	return g.numbered(entityType, g.random.IntN(g.Size))
}

// pairs visits each pair of entities with a chance. Within one type it keeps to one direction, so there is no cycle.
func (g *generator) pairs(chance float64, fromType, toType string, visit func(from, to value.EntityUID)) {
	g.numberPairs(chance, func(from, to int) {
		if fromType != toType || to < from {
			visit(g.numbered(fromType, from), g.numbered(toType, to))
		}
	})
}

func (g *generator) numberPairs(chance float64, visit func(from, to int)) {
	// The gaps between the chosen pairs are geometric, which spares a draw for each pair.
	gap := func() int { return int(g.random.ExpFloat64() / -math.Log1p(-chance)) }
	for at := gap(); at < g.Size*g.Size; at += 1 + gap() {
		visit(at/g.Size, at%g.Size)
	}
}

// both is the entities of the two Cedar variants.
func (g *generator) both() []*entities { return []*entities{&g.static, &g.templates} }

func (g *generator) parentInBoth(child, parent value.EntityUID) {
	g.static.parent(child, parent)
	g.templates.parent(child, parent)
}

func (g *generator) link(template string, principal, resource value.EntityUID) {
	g.Links = append(g.Links, ast.Link{ID: "link" + strconv.Itoa(len(g.Links)), TemplateID: template, Principal: &principal, Resource: &resource})
}

// edge adds to Rego's graph, where a node counts only if it is a key.
func (g *generator) edge(from, to string) {
	g.Graph[from] = append(g.Graph[from], to)
	if g.Graph[to] == nil {
		g.Graph[to] = []string{}
	}
}

// tuple relates a user, a folder, or the members of a group, to an object.
func (g *generator) tuple(subject value.EntityUID, relation string, object value.EntityUID) {
	user := g.App.fgaName(subject)
	if subject.Type == "Group" || subject.Type == "Team" || subject.Type == "Organization" && relation != "owner" {
		user += "#member"
	}
	g.Tuples = append(g.Tuples, Tuple{user, relation, g.App.fgaName(object)})
}

// entities is a Cedar store in the making.
type entities struct {
	list     []ast.Entity
	position map[value.EntityUID]int
}

// declare returns the entity, which it adds if it is new. The pointer is valid until the next call.
func (e *entities) declare(uid value.EntityUID) *ast.Entity {
	at, found := e.position[uid]
	if !found {
		if e.position == nil {
			e.position = map[value.EntityUID]int{}
		}
		at, e.position[uid] = len(e.list), len(e.list)
		e.list = append(e.list, ast.Entity{UID: uid, Attrs: ast.Record(nil, nil)})
	}
	return &e.list[at]
}

func (e *entities) parent(child, parent value.EntityUID) {
	e.declare(parent)
	entity := e.declare(child)
	entity.Parents = append(entity.Parents, parent)
}

func (e *entities) attr(uid value.EntityUID, name string, data *ast.Expr) {
	attrs := e.declare(uid).Attrs
	attrs.Names, attrs.Args = append(attrs.Names, name), append(attrs.Args, data)
}

// ref gives an entity an attribute that refers to another.
func (e *entities) ref(uid value.EntityUID, name string, target value.EntityUID) {
	e.declare(target)
	e.attr(uid, name, ast.Literal(value.Entity(target)))
}
