package merge

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Plain returns data without the merged schema's own attributes, and without those that they say are lacking.
func Plain(data *ast.Expr) *ast.Expr {
	if data == nil || data.Op != ast.OpRecord {
		return data
	}
	plain := ast.Record(nil, nil)
	for i, name := range data.Names {
		flag := slices.Index(data.Names, lacksPrefix+name)
		isOwn := strings.HasPrefix(name, lacksPrefix) || strings.HasPrefix(name, seenPrefix)
		if !isOwn && (flag < 0 || !data.Args[flag].Value.AsBool()) {
			plain.Names, plain.Args = append(plain.Names, name), append(plain.Args, Plain(data.Args[i]))
		}
	}
	return plain
}

// View returns what a schema allows of an input whose environment it has. It is false if the schema refuses the request.
func View(s *schema.Schema, request ast.Request, entities []ast.Entity) (ast.Request, []ast.Entity, bool) {
	context := s.Action(request.Action).Context
	if !s.Declares(request.Principal) || !s.Declares(request.Resource) || hasUnlistedID(s, request.Context, context) {
		return request, nil, false
	}
	request.Context = viewOf(s, request.Context, context)
	var seen []ast.Entity
	for _, entity := range entities {
		declared := s.EntityType(entity.UID.Type)
		if declared == nil || !s.Declares(entity.UID) {
			continue
		}
		entity.Attrs = viewOf(s, entity.Attrs, declared.Attrs)
		entity.Tags = viewFields(s, entity.Tags, func(string) *schema.Type { return declared.Tags })
		entity.Parents = slices.DeleteFunc(slices.Clone(entity.Parents), func(parent value.EntityUID) bool {
			return !s.MayHaveAncestor(declared.Name, parent.Type) || !s.Declares(parent)
		})
		seen = append(seen, entity)
	}
	for _, action := range s.Actions() {
		seen = append(seen, ast.Entity{UID: action.UID, Parents: action.Parents})
	}
	return request, seen, true
}

// viewOf returns nil if the schema allows no such value. It keeps a number, string or the like of the wrong type,
// since [Merged.Restate] refuses a policy that could tell.
func viewOf(s *schema.Schema, data *ast.Expr, t *schema.Type) *ast.Expr {
	switch {
	case data == nil || t == nil:
		return nil
	case data.Op == ast.OpRecord:
		return viewFields(s, data, func(name string) *schema.Type {
			attr, _ := t.Attr(name)
			return attr.Type
		})
	case data.Op == ast.OpSet:
		elements := make([]*ast.Expr, len(data.Args))
		for i, element := range data.Args {
			if elements[i] = viewOf(s, element, t.Element); elements[i] == nil {
				return nil
			}
		}
		return data.WithArgs(elements...)
	case data.Value.Kind() == value.KindEntity && !s.Declares(data.Value.AsEntity()):
		return nil
	}
	return data
}

func viewFields(s *schema.Schema, record *ast.Expr, typeOf func(name string) *schema.Type) *ast.Expr {
	if record == nil {
		return nil
	}
	seen := ast.Record(nil, nil)
	for i, name := range record.Names {
		if field := viewOf(s, record.Args[i], typeOf(name)); field != nil {
			seen.Names, seen.Args = append(seen.Names, name), append(seen.Args, field)
		}
	}
	return seen
}

func hasUnlistedID(s *schema.Schema, data *ast.Expr, t *schema.Type) bool {
	if data == nil || t == nil {
		return false
	}
	for i, part := range data.Args {
		partType := t.Element
		if data.Op == ast.OpRecord {
			attr, _ := t.Attr(data.Names[i])
			partType = attr.Type
		}
		if hasUnlistedID(s, part, partType) {
			return true
		}
	}
	uid := data.Value.AsEntity()
	return t.Kind == schema.Entity && uid.Type == t.Name && !s.Declares(uid)
}
