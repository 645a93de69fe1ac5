package targets

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// spellings is how a user's entities file writes entities and extension values. A run keeps to that, so that it meets the
// faults that the user's data would, and no others.
type spellings struct {
	ofDatum map[*ast.Expr]impl.Spelling
	// ofPlace has the first spelling at each attribute, then for each type of value, and then for entities and calls.
	ofPlace map[string]impl.Spelling
}

func spellingsOf(entities []ast.Entity) spellings {
	s := spellings{map[*ast.Expr]impl.Spelling{}, map[string]impl.Spelling{}}
	for _, entity := range entities {
		if entity.File == nil {
			continue
		}
		mapEntityData(entity, func(datum *ast.Expr, path string) *ast.Expr {
			s.ofDatum[datum] = spellingIn(entity.File.Text[datum.Span.Start:datum.Span.End])
			for _, place := range placesOf(datum, path) {
				s.ofPlace[place] = cmp.Or(s.ofPlace[place], s.ofDatum[datum])
			}
			return datum
		})
	}
	return s
}

func spellingIn(text string) impl.Spelling {
	switch root, err := (&source.File{Text: text}).ParseJSON(); {
	case err != nil || root.Get("__entity") != nil || root.Get("__extn") != nil:
		return impl.Escaped
	case root.Kind == source.JSONString:
		return impl.AsString
	}
	return impl.AsObject
}

func placesOf(datum *ast.Expr, path string) []string {
	kind := datum.Op.String()
	return []string{kind + " at " + path, kind + " " + datum.Name, kind}
}

// apply marks each entity and extension value in a case's data.
func (s spellings) apply(c gen.Case) gen.Case {
	mark := func(datum *ast.Expr, path string) *ast.Expr {
		like := each.Of(placesOf(datum, path), func(place string) impl.Spelling { return s.ofPlace[place] })
		return impl.Spelt(datum, cmp.Or(s.ofDatum[datum], cmp.Or(like...), impl.Escaped))
	}
	c.Entities = each.Of(c.Entities, func(entity ast.Entity) ast.Entity { return mapEntityData(entity, mark) })
	c.Requests = slices.Clone(c.Requests)
	for i, request := range c.Requests {
		c.Requests[i].Context = mapData(request.Context, "context", mark)
	}
	return c
}

func mapEntityData(entity ast.Entity, change func(*ast.Expr, string) *ast.Expr) ast.Entity {
	entity.Attrs, entity.Tags = mapData(entity.Attrs, entity.UID.Type, change), mapData(entity.Tags, entity.UID.Type+" tags", change)
	return entity
}

// mapData changes each entity and each call within data, given the path of attributes that leads to it.
func mapData(e *ast.Expr, path string, change func(*ast.Expr, string) *ast.Expr) *ast.Expr {
	switch {
	case e == nil:
		return nil
	case e.Op == ast.OpCall || e.Value.Kind() == value.KindEntity:
		return change(e, path)
	case len(e.Args) == 0:
		return e
	}
	args := slices.Clone(e.Args)
	for i := range args {
		inner := path
		if e.Op == ast.OpRecord {
			inner += "." + e.Names[i]
		}
		args[i] = mapData(args[i], inner, change)
	}
	return e.WithArgs(args...)
}
