package proved

import (
	"context"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/reading"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Reader reads Cedar's files with the readers that are proved in Lean, and none of the engine's.
// Its trees have no places in the files. A file that it refuses gives an error that wraps a *[source.Error].
//
// A format is "text" or "json", or "" to tell it from the content. A schema may be nil.
type Reader struct {
	oracle *oracle.Oracle
}

// Reader returns the readers of the compiler's Lean process.
func (c *Compiler) Reader() Reader { return Reader{c.oracle} }

// Policies reads files of policies and of links as one set. It does not check that the links fit.
func (r Reader) Policies(ctx context.Context, policies, links []*source.File, format string) (set ast.PolicySet, err error) {
	for _, file := range policies {
		more, err := r.oracle.ReadPolicies(ctx, oracle.Document{File: file, Format: oracle.Format(format), Before: len(set.Policies)})
		if err != nil {
			return ast.PolicySet{}, err
		}
		set.Policies, set.Links = append(set.Policies, more.Policies...), append(set.Links, more.Links...)
	}
	for _, file := range links {
		more, err := r.oracle.ReadLinks(ctx, oracle.Document{File: file})
		if err != nil {
			return ast.PolicySet{}, err
		}
		set.Links = append(set.Links, more...)
	}
	return set, nil
}

// Schema reads a schema, and resolves its names.
func (r Reader) Schema(ctx context.Context, file *source.File, format string) (*schema.Schema, error) {
	return r.oracle.ReadSchema(ctx, oracle.Document{File: file, Format: oracle.Format(format)})
}

// Entities reads entities, which must make a store that conforms to the schema.
func (r Reader) Entities(ctx context.Context, file *source.File, s *schema.Schema) ([]ast.Entity, error) {
	return r.oracle.ReadEntities(ctx, oracle.Document{File: file, Schema: s, Whole: true})
}

// Request reads a request.
func (r Reader) Request(ctx context.Context, file *source.File, s *schema.Schema) (ast.Request, error) {
	return r.oracle.ReadRequest(ctx, oracle.Document{File: file, Schema: s})
}

// Context reads the context of a request for an action.
func (r Reader) Context(ctx context.Context, file *source.File, s *schema.Schema, action value.EntityUID) (*ast.Expr, error) {
	return r.oracle.ReadContext(ctx, oracle.Document{File: file, Schema: s}, action)
}

// Expr reads an expression.
func (r Reader) Expr(ctx context.Context, file *source.File) (*ast.Expr, error) {
	return r.oracle.ReadExpr(ctx, oracle.Document{File: file, Format: oracle.Text})
}

// EntityUID reads an entity's name.
func (r Reader) EntityUID(ctx context.Context, file *source.File) (value.EntityUID, error) {
	return r.oracle.ReadEntityUID(ctx, oracle.Document{File: file})
}

// Tree is what a [Reader] gives.
type Tree interface {
	ast.PolicySet | *schema.Schema | []ast.Entity | ast.Request | *ast.Expr | value.EntityUID
}

// Difference names the first part in which two readings differ, or returns "". Places in the files do not count.
func Difference[T Tree](a, b T) string { return reading.Difference(a, b) }
