package cedarjson

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ParseRequest reads a request file: an object with a principal, an action, a resource and an optional context.
// An entity is given as Cedar text in a string, or as an object. The schema may be nil.
func ParseRequest(file *source.File, s *schema.Schema) (ast.Request, error) {
	return read(file, func(r *reader, j *source.JSON) ast.Request {
		r.ok(file.ExpectKeys(j, "a request", "principal", "action", "resource", "context?", "description?"))
		return r.request(j, s)
	})
}

// DecodeRequest reads a request that stands within a larger file, and lets its other keys pass.
func DecodeRequest(file *source.File, j *source.JSON, s *schema.Schema) (ast.Request, error) {
	return decodeNode(file, j, func(r *reader, j *source.JSON) ast.Request { return r.request(j, s) })
}

// ParseContext reads the context of a request for an action. The schema may be nil.
func ParseContext(file *source.File, s *schema.Schema, action value.EntityUID) (*ast.Expr, error) {
	return read(file, func(r *reader, j *source.JSON) *ast.Expr { return r.context(j, s, action) })
}

func (r *reader) request(j *source.JSON, s *schema.Schema) ast.Request {
	request := ast.Request{
		Principal: r.uidOrText(r.member(j, "a request", "principal")),
		Action:    r.uidOrText(r.member(j, "a request", "action")),
		Resource:  r.uidOrText(r.member(j, "a request", "resource")),
		File:      r.file,
		Span:      j.Span,
	}
	if context := j.Get("context"); context != nil {
		request.Context = r.context(context, s, request.Action)
	}
	return request
}

func (r *reader) context(j *source.JSON, s *schema.Schema, action value.EntityUID) *ast.Expr {
	var t *schema.Type
	if s != nil && s.Action(action) != nil {
		t = s.Action(action).Context
	}
	r.ok(r.file.Expect(j, source.JSONObject, "a context"))
	context := r.data(j, t, 0)
	if context.Op != ast.OpRecord {
		r.fail(j, code.ContextNotRecord, "a context must be a record")
	}
	return context
}

// PrintRequest returns a request file as the cedar command reads it.
func PrintRequest(request ast.Request) string {
	return written(func(w *writer) {
		w.raw(`{"principal":`).text(request.Principal.String()).raw(`,"action":`).text(request.Action.String())
		w.raw(`,"resource":`).text(request.Resource.String()).raw(`,"context":`).data(request.Context)
		w.raw("}")
	})
}

// PrintData returns data, such as a context, as JSON in the explicit forms. Nil is the empty record.
func PrintData(data *ast.Expr) string { return written(func(w *writer) { w.data(data) }) }
