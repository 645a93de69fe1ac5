package cedarjson

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ParseEntities reads an entities file. The schema may be nil.
func ParseEntities(file *source.File, s *schema.Schema) ([]ast.Entity, error) {
	var entities []ast.Entity
	err := EachEntity(file, s, func(entity ast.Entity) error {
		entities = append(entities, entity)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return entities, nil
}

// EachEntity is [ParseEntities] for a large file: it visits the entities one at a time, and stops at a visit's error.
func EachEntity(file *source.File, s *schema.Schema, visit func(ast.Entity) error) error {
	r := reader{file: file}
	return file.EachJSON("an entities file", func(j *source.JSON) error {
		if entity := r.entity(j, s); r.err == nil {
			return visit(entity)
		}
		return r.err
	})
}

func (r *reader) entity(j *source.JSON, s *schema.Schema) ast.Entity {
	name := r.member(j, "an entity", "uid")
	entity := ast.Entity{UID: r.uid(name), File: r.file, Span: name.Span}
	var attrsType, tagType *schema.Type
	if s != nil {
		if declared := s.EntityType(entity.UID.Type); declared != nil {
			attrsType, tagType = declared.Attrs, declared.Tags
		}
	}
	if attrs := r.member(j, "an entity", "attrs"); len(r.items(attrs, source.JSONObject, `"attrs"`)) > 0 {
		entity.Attrs = r.record(attrs, 0, attrTypes(attrsType))
	}
	if tags := j.Get("tags"); len(r.items(tags, source.JSONObject, `"tags"`)) > 0 {
		entity.Tags = r.record(tags, 0, func(string) *schema.Type { return tagType })
	}
	if parents := r.items(r.member(j, "an entity", "parents"), source.JSONArray, `"parents"`); len(parents) > 0 {
		entity.Parents = make([]value.EntityUID, len(parents))
		for i := range parents {
			entity.Parents[i] = r.uid(&parents[i])
		}
	}
	return entity
}

// PrintEntities returns an entities file, an entity to a line, in the explicit forms.
func PrintEntities(entities []ast.Entity) string {
	if len(entities) == 0 {
		return "[]\n"
	}
	return written(func(w *writer) {
		w.separated("[", len(entities), func(i int) {
			entity := entities[i]
			w.raw("\n  {\"uid\":").uid(entity.UID)
			w.raw(`,"attrs":`).data(entity.Attrs)
			w.raw(`,"parents":`).array(len(entity.Parents), func(i int) { w.uid(entity.Parents[i]) })
			if entity.Tags != nil && len(entity.Tags.Args) > 0 {
				w.raw(`,"tags":`).data(entity.Tags)
			}
			w.raw("}")
		}, "\n]\n")
	})
}
