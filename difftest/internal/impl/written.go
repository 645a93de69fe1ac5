package impl

import (
	"encoding/json"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

const rawAsWritten = "as written"

// AsWritten marks a case that was read from files, so that an implementation gets their own text, and not the trees
// printed anew. Entities is the text of the entities file, or "" to have the entities and contexts printed all the same.
func AsWritten(c gen.Case, entities string) gen.Case {
	c.Raw = &gen.Raw{Kind: rawAsWritten, Text: entities}
	return c
}

func isAsWritten(c gen.Case) bool { return c.Raw != nil && c.Raw.Kind == rawAsWritten }

// writtenPolicy returns a policy's part of its file: in Cedar's syntax, with the comments before it, and for the last
// policy those after it too.
func writtenPolicy(c gen.Case, index int) (document protocol.Policy, written bool) {
	policies := c.Policies.Policies
	policy := policies[index]
	if !isAsWritten(c) || policy.File == nil {
		return document, false
	}
	text := policy.File.Text
	if policy.File.LooksLikeJSON() {
		return protocol.Policy{ID: policy.ID, JSON: json.RawMessage(text[policy.Span.Start:policy.Span.End])}, true
	}
	span := policy.Span
	if index == 0 {
		span.Start = 0
	} else {
		span.Start = policies[index-1].Span.End
	}
	if index == len(policies)-1 {
		span.End = int32(len(text))
	}
	return protocol.Policy{ID: policy.ID, Text: text[span.Start:span.End]}, true
}

// keepWrittenData puts the files' own entities and contexts in place of the printed ones.
func keepWrittenData(query *protocol.Query, c gen.Case) {
	if !isAsWritten(c) || c.Raw.Text == "" {
		return
	}
	query.Entities = json.RawMessage(c.Raw.Text)
	for i, request := range c.Requests {
		if context, written := writtenContext(request); written {
			query.Requests[i].Context = context
		}
	}
}

func writtenContext(request ast.Request) (context json.RawMessage, written bool) {
	if request.File == nil {
		return nil, false
	}
	text := request.File.Text[request.Span.Start:request.Span.End]
	root, err := (&source.File{Text: text}).ParseJSON()
	if err != nil || root.Get("context") == nil {
		return nil, false
	}
	span := root.Get("context").Span
	return json.RawMessage(text[span.Start:span.End]), true
}
