package corpus

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The types below fix the stored form of an Input, so that it does not move with package ast.

type storedInput struct {
	SchemaText     string          `json:"schemaText,omitzero"`
	ResolvedSchema *string         `json:"resolvedSchema,omitzero"`
	Policies       storedPolicySet `json:"policies,omitzero"`
	Other          storedPolicySet `json:"other,omitzero"`
	Entities       []storedEntity  `json:"entities,omitzero"`
	Requests       []storedRequest `json:"requests,omitzero"`
	Exprs          []*storedExpr   `json:"expressions,omitzero"`
	RawKind        string          `json:"rawKind,omitzero"`
	RawText        string          `json:"rawText,omitzero"`
	RawBytes       []byte          `json:"rawBytes,omitzero"` // in place of RawText, if that is not UTF-8
}

type storedUID struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

type storedEntity struct {
	UID     storedUID   `json:"uid"`
	Attrs   *storedExpr `json:"attrs,omitzero"`
	Tags    *storedExpr `json:"tags,omitzero"`
	Parents []storedUID `json:"parents,omitzero"`
}

type storedRequest struct {
	Principal storedUID   `json:"principal"`
	Action    storedUID   `json:"action"`
	Resource  storedUID   `json:"resource"`
	Context   *storedExpr `json:"context,omitzero"`
}

type storedExpr struct {
	Op      string        `json:"op"`
	Bool    *bool         `json:"bool,omitzero"`
	Long    *json.Number  `json:"long,omitzero"`
	String  *string       `json:"string,omitzero"`
	Entity  *storedUID    `json:"entity,omitzero"`
	Name    string        `json:"name,omitzero"`
	Names   []string      `json:"names,omitzero"`
	Pattern []string      `json:"pattern,omitzero"`
	Args    []*storedExpr `json:"args,omitzero"`
}

func each[A, B any](items []A, convert func(A) B) []B {
	var converted []B
	for _, item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}

func storeUID(uid value.EntityUID) storedUID { return storedUID(uid) }
func loadUID(uid storedUID) value.EntityUID  { return value.EntityUID(uid) }

// MarshalJSON implements [json.Marshaler].
func (in Input) MarshalJSON() ([]byte, error) {
	stored := storedInput{
		SchemaText: in.SchemaText, Policies: storePolicySet(in.Policies), Other: storePolicySet(in.Other),
		Exprs: each(in.Exprs, storeExpr), RawKind: in.RawKind, RawText: in.RawText,
		Entities: each(in.Entities, func(e ast.Entity) storedEntity {
			return storedEntity{storeUID(e.UID), storeExpr(e.Attrs), storeExpr(e.Tags), each(e.Parents, storeUID)}
		}),
		Requests: each(in.Requests, func(r ast.Request) storedRequest {
			return storedRequest{storeUID(r.Principal), storeUID(r.Action), storeUID(r.Resource), storeExpr(r.Context)}
		}),
	}
	if !utf8.ValidString(in.RawText) {
		stored.RawText, stored.RawBytes = "", []byte(in.RawText)
	}
	if in.Schema != nil {
		text, err := engine.PrintSchema(in.Schema, engine.SchemaJSON)
		if err != nil {
			return nil, err
		}
		stored.ResolvedSchema = &text
	}
	return json.Marshal(stored)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (in *Input) UnmarshalJSON(data []byte) error {
	var stored storedInput
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	var l loader
	*in = Input{
		SchemaText: stored.SchemaText, Policies: l.policySet(stored.Policies), Other: l.policySet(stored.Other),
		Exprs: each(stored.Exprs, l.expr), RawKind: stored.RawKind, RawText: stored.RawText + string(stored.RawBytes),
		Entities: each(stored.Entities, func(e storedEntity) ast.Entity {
			return ast.Entity{UID: loadUID(e.UID), Attrs: l.record(e.Attrs), Tags: l.record(e.Tags), Parents: each(e.Parents, loadUID)}
		}),
		Requests: each(stored.Requests, func(r storedRequest) ast.Request {
			return ast.Request{Principal: loadUID(r.Principal), Action: loadUID(r.Action), Resource: loadUID(r.Resource), Context: l.record(r.Context)}
		}),
	}
	if stored.ResolvedSchema != nil && l.err == nil {
		in.Schema, l.err = engine.ParseSchema("resolvedSchema", []byte(*stored.ResolvedSchema))
	}
	return l.err
}

func storeExpr(e *ast.Expr) *storedExpr {
	if e == nil {
		return nil
	}
	stored := &storedExpr{Op: e.Op.String(), Name: e.Name, Names: e.Names, Pattern: e.Pattern, Args: each(e.Args, storeExpr)}
	switch v := e.Value; v.Kind() {
	case value.KindBool:
		stored.Bool = new(v.AsBool())
	case value.KindLong:
		stored.Long = new(json.Number(strconv.FormatInt(v.AsLong(), 10)))
	case value.KindString:
		stored.String = new(v.AsString())
	case value.KindEntity:
		stored.Entity = new(storeUID(v.AsEntity()))
	}
	return stored
}

// loader keeps the last fault that it met in stored trees.
type loader struct {
	err error
}

func (l *loader) record(stored *storedExpr) *ast.Expr {
	if stored == nil {
		return nil
	}
	return l.expr(stored)
}

func (l *loader) expr(stored *storedExpr) *ast.Expr {
	if stored == nil {
		stored = &storedExpr{}
	}
	op := slices.IndexFunc(ast.Ops(), func(op ast.Op) bool { return op.String() == stored.Op })
	e := &ast.Expr{Op: ast.Op(op), Name: stored.Name, Names: stored.Names, Pattern: stored.Pattern, Args: each(stored.Args, l.expr)}
	switch {
	case stored.Bool != nil:
		e.Value = value.Bool(*stored.Bool)
	case stored.String != nil:
		e.Value = value.String(*stored.String)
	case stored.Entity != nil:
		e.Value = value.Entity(loadUID(*stored.Entity))
	case stored.Long != nil:
		if n, err := stored.Long.Int64(); err == nil {
			e.Value = value.Long(n)
		}
	}
	if op < 0 || !wellShaped(e) {
		l.err = fmt.Errorf("an expression with the op %q is malformed", stored.Op)
	}
	return e
}

func wellShaped(e *ast.Expr) bool {
	switch count := len(e.Args); e.Op {
	case ast.OpLiteral:
		return count == 0 && e.Value.Kind() != value.KindNone
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		return count == 0
	case ast.OpNot, ast.OpNeg, ast.OpIsEmpty, ast.OpGetAttr, ast.OpLike:
		return count == 1
	case ast.OpHas:
		return count == 1 && len(e.Names) > 0
	case ast.OpIs:
		return count == 1 || count == 2
	case ast.OpIf:
		return count == 3
	case ast.OpRecord:
		return count == len(e.Names)
	case ast.OpSet, ast.OpCall:
		return true
	default:
		return count == 2
	}
}
