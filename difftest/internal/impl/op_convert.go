package impl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The kinds of document that a conversion has besides those of [gen.Raw].
const (
	Value     = "value"
	ValueJSON = "value-json"
	Formatted = "formatted" // policy text, laid out
)

// The parts of convert that an adapter may offer.
const (
	ConvertPolicies = "convert/policies"
	ConvertSchema   = "convert/schema"
	ConvertEntities = "convert/entities"
	ConvertValue    = "convert/value"
	ConvertFormat   = "convert/formatted"
)

// Conversion asks for a document in another form, or in the same one printed anew.
type Conversion struct {
	From       gen.Raw
	To         string // a kind of document
	Via        string // one of the implementation's routes, or ""
	SchemaText string // for entities

	LineWidth, IndentWidth int // for Formatted
}

// Part returns what an adapter must offer for the conversion.
func (c Conversion) Part() string { return "convert/" + strings.TrimSuffix(c.To, "-json") }

// Printed is the document that a conversion gives.
type Printed string

func (p Printed) String() string { return string(p) }

// Convert has a document read and printed.
func (i Implementation) Convert(ctx context.Context, c Conversion) (With[Printed], error) {
	return withContent[Printed](convert.ask(ctx, i, c))
}

type convertQuery struct {
	protocol.Query
	To          string `json:"to"`
	LineWidth   int    `json:"lineWidth,omitzero"`
	IndentWidth *int   `json:"indentWidth,omitzero"`
}

type convertReply struct {
	protocol.Reply
	Text *string `json:"text"`
}

var convert = define(operation[Conversion, *convertQuery, *convertReply]{
	name:   "convert",
	offers: []string{"convert"},
	needs:  func(c Conversion) []string { return []string{c.Part()} },
	write: func(c Conversion) (*convertQuery, error) {
		query := &convertQuery{Query: protocol.Query{Kind: c.From.Kind, Text: &c.From.Text, Schema: c.SchemaText, Via: c.Via}, To: c.To}
		if c.To == Formatted {
			query.LineWidth, query.IndentWidth = c.LineWidth, &c.IndentWidth
		}
		return query, nil
	},
	read: func(_ Conversion, given *convertReply) (Answer, error) {
		if given.Text == nil {
			return Answer{}, errors.New(`it has no "text"`)
		}
		return Answer{Content: Printed(*given.Text)}, nil
	},
	byEngine: func(query *convertQuery) (*convertReply, error) {
		if query.Text == nil {
			return nil, errors.New(`the query has no "text"`)
		}
		text, err := engineConvert(query, &source.File{Name: query.Kind, Text: *query.Text})
		return &convertReply{Text: &text}, err
	},
	examples: func() []example[Conversion] {
		of := func(kind, text, to string) example[Conversion] {
			return example[Conversion]{kind + " to " + to, Conversion{From: gen.Raw{Kind: kind, Text: text}, To: to, LineWidth: 80, IndentWidth: 2}, `{"text": "*"}`}
		}
		return []example[Conversion]{
			of(gen.RawPolicies, exampleOwner, gen.RawPoliciesJSON), of(gen.RawPolicies, exampleOwner, Formatted),
			of(gen.RawSchema, exampleSchema, gen.RawSchemaJSON), of(ValueJSON, "[1]", Value),
			of(gen.RawEntities, cedarjson.PrintEntities(exampleCase(false).Entities), gen.RawEntities),
		}
	},
})

var schemaFormats = map[string]engine.SchemaFormat{gen.RawSchema: engine.SchemaCedar, gen.RawSchemaJSON: engine.SchemaJSON}

// ViaResolved is the route on which a schema's names are resolved and its common types expanded, which loses annotations.
const ViaResolved = "resolved"

func init() { engineRoutes[ConvertSchema] = []string{ViaResolved} }

func engineConvert(query *convertQuery, file *source.File) (string, error) {
	switch query.To {
	case Formatted:
		return syntax.Format(file, cmp.Or(query.LineWidth, 80), *cmp.Or(query.IndentWidth, new(2)))
	case gen.RawPolicies, gen.RawPoliciesJSON:
		return engineConvertPolicies(file, query.Kind, query.To)
	case gen.RawSchema, gen.RawSchemaJSON:
		if query.Via != ViaResolved {
			return engine.TranslateSchema(file.Name, []byte(file.Text), schemaFormats[query.Kind], schemaFormats[query.To])
		}
		s, err := engine.ParseSchemaAs(file.Name, []byte(file.Text), schemaFormats[query.Kind])
		if err != nil {
			return "", err
		}
		return engine.PrintSchema(s, schemaFormats[query.To])
	case gen.RawEntities:
		s, err := engineSchema(&query.Query)
		if err != nil {
			return "", err
		}
		return engineConvertEntities(file, s)
	case Value, ValueJSON:
		v, err := ReadValueAs(query.Kind, file.Text)
		if query.To == Value || err != nil {
			return v.String(), err
		}
		return cedarjson.PrintData(extension.Spell(v)), nil
	}
	return "", &Unsupported{"converting to " + query.To}
}

func engineConvertPolicies(file *source.File, from, to string) (string, error) {
	set, err := ReadPolicies(from, file.Text)
	switch {
	case err != nil:
		return "", err
	case to == gen.RawPoliciesJSON:
		return cedarjson.PrintPolicySet(set), nil
	case len(set.Links) > 0:
		return "", errors.New("policy text cannot have links")
	}
	var text strings.Builder
	for _, policy := range set.Policies {
		text.WriteString(syntax.PrintPolicy(policy) + "\n")
	}
	if _, err := syntax.ParsePolicies(&source.File{Name: "printed", Text: text.String()}); err != nil && from == gen.RawPoliciesJSON {
		return "", fmt.Errorf("the policies cannot be written as Cedar text: %w", err)
	}
	return text.String(), nil
}

func engineConvertEntities(file *source.File, s *schema.Schema) (string, error) {
	entities, err := cedarjson.ParseEntities(file, s)
	return cedarjson.PrintEntities(entities), err
}

// ReadPolicies reads a document of policies. Those of a text are named by their places, whatever their annotations say.
func ReadPolicies(kind, text string) (ast.PolicySet, error) {
	file := &source.File{Name: kind, Text: text}
	if kind == gen.RawPoliciesJSON {
		return cedarjson.ParsePolicySet(file)
	}
	policies, err := syntax.ParsePolicies(file)
	for i, policy := range policies {
		policy.ID = "policy" + strconv.Itoa(i)
	}
	return ast.PolicySet{Policies: policies}, err
}

// ReadValueAs reads a document of the kind [Value] or [ValueJSON].
func ReadValueAs(kind, text string) (value.Value, error) {
	if kind == Value {
		return ReadValue(text)
	}
	record, err := cedarjson.ParseContext(&source.File{Name: kind, Text: fmt.Sprintf(`{"value": %s}`, text)}, nil, value.EntityUID{})
	if err != nil {
		return value.Value{}, err
	}
	return engine.Evaluate(ast.GetAttr(record, "value"), nil, engine.Request{})
}
