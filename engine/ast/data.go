package ast

import (
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entity declares an entity as an entities file does.
//
// Attrs and Tags are record literals of data, or nil for none. Data is an expression made of literals,
// sets, records and extension calls alone.
type Entity struct {
	UID     value.EntityUID
	Attrs   *Expr
	Tags    *Expr
	Parents []value.EntityUID // direct parents

	File *source.File
	Span source.Span
}

// Request declares a request. Context is a record literal of data, or nil for the empty record.
type Request struct {
	Principal value.EntityUID
	Action    value.EntityUID
	Resource  value.EntityUID
	Context   *Expr

	File *source.File
	Span source.Span
}
