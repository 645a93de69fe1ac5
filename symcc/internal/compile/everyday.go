package compile

import (
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Everyday returns, for each number that the formula reads from an attribute or a tag, a formula that keeps it
// to everyday values.
func (c *Compiler) Everyday(formula *term.Term) []*term.Term {
	var bounds []*term.Term
	var bound func(v *term.Term, t *schema.Type)
	bound = func(v *term.Term, t *schema.Type) {
		if limits, isNumber := witness.Everyday[t.Name]; isNumber && (t.Kind == schema.Long || t.Kind == schema.Extension) {
			bounds = append(bounds, c.And(c.LessEq(c.Long(limits[0]), v), c.LessEq(v, c.Long(limits[1]))))
		}
		for _, attr := range t.Attrs {
			field, _ := c.field(v, t, attr.Name)
			bound(field.Value, attr.Type)
		}
	}
	for _, application := range c.inputs([]*term.Term{formula}) {
		switch s := c.symbols[application.Func]; s.role {
		case attributeRole:
			attr, _ := c.attributesOf(s.owner).Attr(s.name)
			bound(application, attr.Type)
		case tagRole:
			bound(application, c.schema.EntityType(s.owner).Tags)
		}
	}
	return bounds
}
