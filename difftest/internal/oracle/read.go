package oracle

import (
	"context"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Format is one of Cedar's two syntaxes. The zero Format leaves it to the content.
type Format string

// The syntaxes.
const (
	Text Format = "text"
	JSON Format = "json"
)

// Unreadable is the model's answer that a text is not Cedar, or is past a limit of its readers.
type Unreadable struct {
	Fault     *source.Error
	PastLimit bool
}

func (u *Unreadable) Error() string { return u.Fault.Error() }

func (u *Unreadable) Unwrap() error { return u.Fault }

// Document is a text for the model to read.
type Document struct {
	File   *source.File
	Format Format
	Schema *schema.Schema // for entities, a request or a context; may be nil
	// Whole also checks what spans the document: that ids are distinct and links fit, or that entities make a store.
	Whole bool
	// Before is how many policies come before the document's, for those that are named by their places.
	Before int

	action value.EntityUID
}

// readAs has the model read a document of a kind that spec/lean/Oracle/Read.lean knows. With no tree, it only judges.
func readAs[T any](ctx context.Context, o *Oracle, kind string, doc Document, tree func(*decoder) T) (T, error) {
	q := newEncoder("read", o.forms)
	q.set("kind", kind)
	q.set("text", doc.File.Text)
	q.set("format", string(doc.Format))
	q.set("whole", doc.Whole)
	q.set("before", doc.Before)
	q.set("action", q.uid(doc.action))
	q.set("tree", tree != nil)
	if doc.Schema != nil {
		q.schema(doc.Schema)
	}
	var refusal error
	result, err := ask(ctx, o, q, func(d *decoder) (result T) {
		d.expect('[')
		defer d.expect(']')
		switch {
		case !d.bool():
			refusal = unreadable(doc.File, d.string(), d.long(), d.bool())
		case tree == nil:
			d.require(d.word() == "null")
		default:
			result = tree(d)
		}
		return result
	})
	if err != nil {
		return result, err
	}
	return result, refusal
}

// unreadable places a fault by the number of characters after it, which is negative if it has no place.
func unreadable(file *source.File, reason string, charactersAfter int64, pastLimit bool) *Unreadable {
	const byModel = "the Lean model refuses this: "
	if charactersAfter < 0 {
		return &Unreadable{&source.Error{Message: file.Name + ": " + byModel + reason}, pastLimit}
	}
	at, size := len(file.Text), 0
	for ; charactersAfter > 0 && at > 0; charactersAfter-- {
		_, size = utf8.DecodeLastRuneInString(file.Text[:at])
		at -= size
	}
	return &Unreadable{file.Errorf(source.Span{Start: int32(at), End: int32(at + size)}, "%s%s", byModel, reason), pastLimit}
}

// Judge returns an [*Unreadable] unless the model can read the document as "policies", a "schema" or "entities".
func (o *Oracle) Judge(ctx context.Context, kind string, doc Document) error {
	_, err := readAs[struct{}](ctx, o, kind, doc, nil)
	return err
}

// ReadPolicies reads policies and templates, and from JSON their links.
// Like each of the other readers, it returns an [*Unreadable] if the model refuses the document.
func (o *Oracle) ReadPolicies(ctx context.Context, doc Document) (ast.PolicySet, error) {
	return readAs(ctx, o, "policies", doc, (*decoder).policySet)
}

// ReadLinks reads a file of links.
func (o *Oracle) ReadLinks(ctx context.Context, doc Document) ([]ast.Link, error) {
	set, err := readAs(ctx, o, "links", doc, (*decoder).policySet)
	return set.Links, err
}

// ReadSchema reads a schema, and resolves its names.
func (o *Oracle) ReadSchema(ctx context.Context, doc Document) (*schema.Schema, error) {
	return readAs(ctx, o, "schema", doc, (*decoder).schema)
}

// ReadEntities reads a file of entities.
func (o *Oracle) ReadEntities(ctx context.Context, doc Document) ([]ast.Entity, error) {
	return readAs(ctx, o, "entities", doc, (*decoder).entities)
}

// ReadRequest reads a file with a request.
func (o *Oracle) ReadRequest(ctx context.Context, doc Document) (ast.Request, error) {
	return readAs(ctx, o, "request", doc, (*decoder).declaredRequest)
}

// ReadContext reads the context of a request for an action.
func (o *Oracle) ReadContext(ctx context.Context, doc Document, action value.EntityUID) (*ast.Expr, error) {
	doc.action = action
	return readAs(ctx, o, "context", doc, (*decoder).expr)
}

// ReadExpr reads an expression from text, or a value from JSON.
func (o *Oracle) ReadExpr(ctx context.Context, doc Document) (*ast.Expr, error) {
	return readAs(ctx, o, "expression", doc, (*decoder).expr)
}

// ReadEntityUID reads an entity's name from text.
func (o *Oracle) ReadEntityUID(ctx context.Context, doc Document) (value.EntityUID, error) {
	return readAs(ctx, o, "entity", doc, (*decoder).entityUID)
}

// Printed is what the model's printers make of a document that it has read. What a syntax cannot say is "".
type Printed struct {
	Text string
	JSON []string // each policy, or the one schema
}

func (d *decoder) printed() Printed {
	return within(d, func() Printed { return Printed{d.string(), list(d, d.string)} })
}

// PrintPolicies reads policies, and prints them in both syntaxes.
func (o *Oracle) PrintPolicies(ctx context.Context, doc Document) (Printed, error) {
	return readAs(ctx, o, "print-policies", doc, (*decoder).printed)
}

// PrintSchema reads a schema, and prints it in both syntaxes with its names as they are written.
func (o *Oracle) PrintSchema(ctx context.Context, doc Document) (Printed, error) {
	return readAs(ctx, o, "print-schema", doc, (*decoder).printed)
}

// Grammar returns the rules of the model's grammar of "policies" or of a "schema", as spec/lean/Oracle/Grammar.lean writes them.
func (o *Oracle) Grammar(ctx context.Context, kind string) (string, error) {
	q := newEncoder("grammar", o.forms)
	q.set("kind", kind)
	return ask(ctx, o, q, func(d *decoder) string { return within(d, d.string) })
}
