package impl

import (
	"context"
	"errors"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// Parse reads the case's Raw document.
func (i Implementation) Parse(ctx context.Context, c gen.Case) (Answer, error) {
	return parse.ask(ctx, i, c)
}

var parse = define(operation[gen.Case, *protocol.Query, *protocol.Reply]{
	name: protocol.Parse,
	write: func(c gen.Case) (*protocol.Query, error) {
		query := &protocol.Query{Kind: c.Raw.Kind, Text: &c.Raw.Text}
		if c.Raw.Kind == gen.RawEntities {
			query.Schema = c.SchemaText
		}
		return query, nil
	},
	read: func(_ gen.Case, given *protocol.Reply) (Answer, error) {
		if !given.Accepted {
			return Answer{}, errors.New(`it has neither "accepted": true nor "refused"`)
		}
		return Answer{}, nil
	},
	byEngine: func(query *protocol.Query) (*protocol.Reply, error) {
		s, err := engineSchema(query)
		if err != nil {
			return nil, err
		} else if query.Text == nil {
			return nil, errors.New(`the query has no "text"`)
		}
		return &protocol.Reply{Accepted: true}, engineParse(query.Kind, *query.Text, s)
	},
	byModel: func(ctx context.Context, m *Model, c gen.Case) (Answer, error) {
		kind, document := ModelDocument(*c.Raw)
		if document.Schema = c.Schema; kind == gen.RawEntities && c.Schema == nil && c.SchemaText != "" {
			var err error
			if document.Schema, err = m.Oracle.ReadSchema(ctx, oracle.Document{File: &source.File{Name: "schema", Text: c.SchemaText}}); err != nil {
				return unreadable(err)
			}
		}
		return unreadable(m.Oracle.Judge(ctx, kind, document))
	},
	examples: func() []example[gen.Case] {
		policies := func(text string) gen.Case { return gen.Case{Raw: &gen.Raw{Kind: gen.RawPolicies, Text: text}} }
		return []example[gen.Case]{
			{"a policy", policies(exampleOwner), `{"accepted": true}`},
			{"a malformed policy", policies("permit;"), `{"refused": "*"}`},
		}
	},
})

// ModelDocument returns a document as the model is to read it, and what the oracle calls its kind.
// A text of policies may repeat an @id, since Cedar names them by their places.
func ModelDocument(raw gen.Raw) (kind string, document oracle.Document) {
	kind, isJSON := strings.CutSuffix(raw.Kind, "-json")
	document = oracle.Document{File: &source.File{Name: raw.Kind, Text: raw.Text}, Format: oracle.Text, Whole: raw.Kind != gen.RawPolicies}
	if isJSON {
		document.Format = oracle.JSON
	}
	return kind, document
}

// unreadable turns the verdict of the model's readers into an answer. Past their limits they give none.
func unreadable(err error) (Answer, error) {
	refusal, refused := errors.AsType[*oracle.Unreadable](err)
	switch {
	case !refused:
		return Answer{}, err
	case refusal.PastLimit:
		return Answer{}, &Unsupported{"a document that is past the limits of the model's readers"}
	}
	return Answer{Refused: true, Message: refusal.Error()}, nil
}

func engineParse(kind, text string, s *schema.Schema) (err error) {
	file := &source.File{Name: kind, Text: text}
	data := []byte("\ufeff" + text) // with no mark, text that starts with a NUL would be read as a file in UTF-16
	switch kind {
	case gen.RawPolicies:
		_, err = syntax.ParsePolicies(file)
	case gen.RawPoliciesJSON:
		var set ast.PolicySet
		if set, err = cedarjson.ParsePolicySet(file); err == nil {
			_, err = engine.NewPolicySet(set)
		}
	case gen.RawSchema:
		_, err = engine.ParseSchemaAs(kind, data, engine.SchemaCedar)
	case gen.RawSchemaJSON:
		_, err = engine.ParseSchemaAs(kind, data, engine.SchemaJSON)
	case gen.RawEntities:
		_, err = engine.ParseEntities(kind, data, s)
	default:
		err = errors.New("there is no kind of document " + kind)
	}
	return err
}

// ParseByEngine returns why the engine refuses a case's Raw document, or nil.
func ParseByEngine(c gen.Case) error { return engineParse(c.Raw.Kind, c.Raw.Text, c.Schema) }
