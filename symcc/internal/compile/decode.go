package compile

import (
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Observed returns the terms whose values [Compiler.Decode] needs: each input that the assertions read, and where they read it.
func (c *Compiler) Observed(assertions []*term.Term) []*term.Term {
	var observed []*term.Term
	seen := map[*term.Term]bool{}
	for _, application := range c.inputs(assertions) {
		for _, t := range append([]*term.Term{application}, application.Args...) {
			if !seen[t] {
				seen[t], observed = true, append(observed, t)
			}
		}
	}
	return observed
}

// inputs returns the applications within the terms that read the request or the store.
func (c *Compiler) inputs(terms []*term.Term) []*term.Term {
	var inputs []*term.Term
	for _, application := range Applications(terms) {
		if c.symbols[application.Func].role != auxiliaryRole {
			inputs = append(inputs, application)
		}
	}
	return inputs
}

// place is an attribute or tag of an entity, or with the zero entity an attribute of the context.
type place struct {
	entity value.EntityUID
	isTag  bool
	name   string
}

type decoder struct {
	*Compiler
	model   map[*term.Term]*term.Term
	names   map[*term.Term]value.EntityUID
	counts  map[string]int // of the names made up for each entity type
	world   *witness.World
	values  map[place]value.Value
	present map[place]bool
}

// Decode makes a request and a store that agree with a model wherever the assertions read them.
func (c *Compiler) Decode(assertions []*term.Term, model map[*term.Term]*term.Term) *witness.World {
	d := &decoder{
		Compiler: c, model: model, names: map[*term.Term]value.EntityUID{}, counts: map[string]int{},
		world: witness.New(c.schema.Schema), values: map[place]value.Value{}, present: map[place]bool{},
	}
	d.world.Principal, d.world.Action, d.world.Resource = d.variable(c.principal()), c.environment.Action.UID, d.variable(c.resource())
	for _, application := range c.inputs(assertions) {
		d.read(application)
	}
	for at, present := range d.present {
		if present {
			d.write(at)
		}
	}
	term.Walk(c.consulted, func(t *term.Term) {
		if t.Op == term.OpConst && t.Sort.Name != "" {
			d.world.Roots = append(d.world.Roots, d.uid(t))
		}
	})
	d.world.Complete()
	return d.world
}

// variable gives the value of principal or resource, which is free if the query does not read it.
func (d *decoder) variable(v *term.Term) value.EntityUID {
	switch {
	case d.model[v] != nil:
		return d.uid(d.model[v])
	case v.Sort.Kind == term.Enum:
		return value.EntityUID{Type: v.Sort.Name, ID: v.Sort.Members[0]}
	}
	return d.freshName(v.Sort.Name)
}

func (d *decoder) uid(entity *term.Term) value.EntityUID {
	if entity.Op == term.OpConst {
		return value.EntityUID{Type: entity.Sort.Name, ID: entity.Text}
	}
	if _, known := d.names[entity]; !known {
		d.names[entity] = d.freshName(entity.Sort.Name)
	}
	return d.names[entity]
}

// freshName gives names such as User::"user1", which no policy uses.
func (d *decoder) freshName(entityType string) value.EntityUID {
	stem := strings.ToLower(entityType[strings.LastIndexByte(entityType, ':')+1:])
	for {
		d.counts[entityType]++
		if uid := (value.EntityUID{Type: entityType, ID: stem + strconv.Itoa(d.counts[entityType])}); !d.named[uid] {
			return uid
		}
	}
}

func (d *decoder) read(application *term.Term) {
	s, result := d.symbols[application.Func], d.model[application]
	at := place{name: s.name}
	if len(application.Args) > 0 {
		at.entity = d.uid(d.model[application.Args[0]])
	}
	if len(application.Args) > 1 {
		at.isTag, at.name = true, d.model[application.Args[1]].Text
	}
	switch s.role {
	case hasAttributeRole, hasTagRole:
		d.present[at] = result == d.True
	case attributeRole:
		attr, _ := d.attributesOf(s.owner).Attr(s.name)
		d.values[at] = d.valueOf(result, attr.Type, d.uid)
		d.present[at] = d.present[at] || !attr.Optional
	case tagRole:
		d.values[at] = d.valueOf(result, d.schema.EntityType(s.owner).Tags, d.uid)
	case storedRole:
		d.world.Absent[at.entity] = result == d.False
	case ancestorsRole:
		for _, ancestor := range result.Args {
			d.world.AddParent(at.entity, d.uid(ancestor))
		}
	}
}

func (d *decoder) write(at place) {
	attr, _ := d.attributesOf(at.entity.Type).Attr(at.name)
	record, t := &d.world.Context, attr.Type
	switch {
	case at.isTag:
		record, t = &d.world.Entity(at.entity).Tags, d.schema.EntityType(at.entity.Type).Tags
	case at.entity.Type != "":
		record = &d.world.Entity(at.entity).Attrs
	}
	v, read := d.values[at]
	if !read {
		v = d.world.Plainest(t)
	}
	*record = witness.With(*record, at.name, v)
}
