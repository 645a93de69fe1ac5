package cedarjson

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// DecodeEntity reads an entity that stands within a larger file. The schema may be nil.
func DecodeEntity(file *source.File, j *source.JSON, s *schema.Schema) (ast.Entity, error) {
	return decodeNode(file, j, func(r *reader, j *source.JSON) ast.Entity { return r.entity(j, s) })
}

// DecodeContext is [ParseContext] for a context that stands within a larger file.
func DecodeContext(file *source.File, j *source.JSON, s *schema.Schema, action value.EntityUID) (*ast.Expr, error) {
	return decodeNode(file, j, func(r *reader, j *source.JSON) *ast.Expr { return r.context(j, s, action) })
}
