package impl

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Spelling is one of the ways in which JSON can write an entity or an extension value, given a schema.
type Spelling string

// The spellings.
const (
	Escaped  Spelling = "escaped"   // with __entity or __extn
	AsObject Spelling = "as object" // {"type", "id"} or {"fn", "arg"}
	AsString Spelling = "as string" // the constructor's argument alone
)

// Spelt returns an entity literal or a call that is to be sent in that spelling. The mark is in Names, which such a node
// does not use and a stored case keeps, so it lasts through minimizing and replaying.
func Spelt(datum *ast.Expr, spelling Spelling) *ast.Expr {
	marked := *datum
	marked.Names = []string{string(spelling)}
	return &marked
}

// SpellingOf returns what [Spelt] has set, or "".
func SpellingOf(datum *ast.Expr) Spelling {
	if len(datum.Names) == 1 && (datum.Op == ast.OpLiteral || datum.Op == ast.OpCall) {
		return Spelling(datum.Names[0])
	}
	return ""
}

// WithImplicitData rewrites a case's data so that it prints in the short forms that its schema allows, but for what [Spelt] has set.
func WithImplicitData(c gen.Case) gen.Case { return speller{implicitByDefault: true}.data(c) }

// WithSpeltData rewrites a case's data so that it prints as [Spelt] has set, and else with escapes.
func WithSpeltData(c gen.Case) gen.Case { return speller{}.data(c) }

type speller struct{ implicitByDefault bool }

func (s speller) data(c gen.Case) gen.Case {
	if c.Schema == nil {
		return c
	}
	c.Entities, c.Requests = slices.Clone(c.Entities), slices.Clone(c.Requests)
	for i, entity := range c.Entities {
		if declared := c.Schema.EntityType(entity.UID.Type); declared != nil {
			c.Entities[i].Attrs = s.spell(entity.Attrs, declared.Attrs)
			c.Entities[i].Tags = s.spellArgs(entity.Tags, func(int) *schema.Type { return declared.Tags })
		}
	}
	for i, request := range c.Requests {
		if action := c.Schema.Action(request.Action); action != nil {
			c.Requests[i].Context = s.spell(request.Context, action.Context)
		}
	}
	return c
}

func (s speller) choose(datum *ast.Expr) Spelling {
	switch {
	case SpellingOf(datum) != "":
		return SpellingOf(datum)
	case !s.implicitByDefault:
		return Escaped
	case datum.Op == ast.OpCall && len(datum.Args[0].Value.AsString())%2 == 0: // so that a run has both short forms
		return AsString
	}
	return AsObject
}

// spell leaves a value that is not of its declared type as it is, since a short form would mean something else there.
func (s speller) spell(e *ast.Expr, t *schema.Type) *ast.Expr {
	text := func(s string) *ast.Expr { return ast.Literal(value.String(s)) }
	switch {
	case e == nil || t == nil:
	case t.Kind == schema.Entity && e.Value.Kind() == value.KindEntity && s.choose(e) != Escaped:
		return ast.Record([]string{"type", "id"}, []*ast.Expr{text(e.Value.AsEntity().Type), text(e.Value.AsEntity().ID)})
	case t.Kind == schema.Extension && e.Op == ast.OpCall && e.Name == extension.Constructor(t.Name).Name &&
		len(e.Args) == 1 && e.Args[0].Value.Kind() == value.KindString:
		if spelling := s.choose(e); spelling == AsString {
			return e.Args[0]
		} else if spelling == AsObject {
			return ast.Record([]string{"fn", "arg"}, []*ast.Expr{text(e.Name), e.Args[0]})
		}
	case t.Kind == schema.Set && e.Op == ast.OpSet:
		return s.spellArgs(e, func(int) *schema.Type { return t.Element })
	case t.Kind == schema.Record && e.Op == ast.OpRecord:
		return s.spellArgs(e, func(i int) *schema.Type {
			attr, _ := t.Attr(e.Names[i])
			return attr.Type
		})
	}
	return e
}

// spellArgs returns the very node if nothing in it changes, so that requests go on sharing a context.
func (s speller) spellArgs(e *ast.Expr, typeOf func(int) *schema.Type) *ast.Expr {
	if e == nil {
		return nil
	}
	var args []*ast.Expr
	for i, arg := range e.Args {
		if spelt := s.spell(arg, typeOf(i)); spelt != arg {
			if args == nil {
				args = slices.Clone(e.Args)
			}
			args[i] = spelt
		}
	}
	if args == nil {
		return e
	}
	return e.WithArgs(args...)
}
