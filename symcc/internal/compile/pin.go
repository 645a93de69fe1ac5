package compile

import (
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Pin returns assertions that give each input which the terms read its value in a conforming world.
// The terms stay symbolic, so it is the solver that evaluates them.
func (c *Compiler) Pin(terms []*term.Term, w *witness.World) []*term.Term {
	var pins []*term.Term
	uids := w.UIDs()
	for _, application := range c.inputs(terms) {
		switch s := c.symbols[application.Func]; {
		case s.role == principalRole:
			pins = append(pins, c.Eq(application, c.entity(w.Principal)))
		case s.role == resourceRole:
			pins = append(pins, c.Eq(application, c.entity(w.Resource)))
		case s.owner == "":
			pins = append(pins, c.pinAttribute(application, w.Context))
		default:
			for _, uid := range uids {
				if uid.Type == s.owner {
					pins = append(pins, c.Implies(c.Eq(application.Args[0], c.entity(uid)), c.pinEntity(application, w, uid)))
				}
			}
		}
	}
	return pins
}

// pinEntity gives an application the value that it has when its first argument is the entity.
func (c *Compiler) pinEntity(application *term.Term, w *witness.World, uid value.EntityUID) *term.Term {
	s, entity := c.symbols[application.Func], w.Entity(uid)
	var parts []*term.Term
	switch s.role {
	case storedRole:
		return c.Eq(application, c.Bool(!w.Absent[uid]))
	case ancestorsRole:
		for _, ancestor := range w.Ancestors(uid) {
			if ancestor.Type == s.name {
				parts = append(parts, c.entity(ancestor))
			}
		}
		return c.Eq(application, c.SetOf(application.Sort.Element, parts...))
	case hasTagRole:
		for _, tag := range entity.Tags.Fields() {
			parts = append(parts, c.Eq(application.Args[1], c.String(tag.Name)))
		}
		return c.Eq(application, c.Or(parts...))
	case tagRole:
		for _, tag := range entity.Tags.Fields() {
			hasValue := c.Eq(application, c.constant(tag.Value, c.schema.EntityType(uid.Type).Tags))
			parts = append(parts, c.Implies(c.Eq(application.Args[1], c.String(tag.Name)), hasValue))
		}
		return c.And(parts...)
	}
	return c.pinAttribute(application, entity.Attrs)
}

func (c *Compiler) pinAttribute(application *term.Term, record value.Value) *term.Term {
	s := c.symbols[application.Func]
	v, present := record.Get(s.name)
	switch {
	case s.role == hasAttributeRole:
		return c.Eq(application, c.Bool(present))
	case !present:
		return c.True
	}
	attr, _ := c.attributesOf(s.owner).Attr(s.name)
	return c.Eq(application, c.constant(v, attr.Type))
}
