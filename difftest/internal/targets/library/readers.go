package library

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	entityFiles := rapid.Custom(func(t *rapid.T) gen.Case {
		c := gen.Authorize().Draw(t, "case")
		c.Raw = &gen.Raw{Kind: gen.RawEntities}
		return gen.Respell(c, rapid.Uint64().Draw(t, "spelling"))
	})
	register(
		common.OfEngine("readers-entities", "an entities file, good or mutated, gives the same store read directly as through its trees, or the same error, or that of an earlier fault",
			rapid.OneOf(gen.MalformedEntities(), entityFiles), checkEntityReaders),
		common.OfEngine("readers", "the readers of parts of files, of other encodings and of schemas' fragments agree with the usual ones; printed ids, links and requests read back", gen.Authorize(), checkReaders),
	)
}

func checkEntityReaders(c gen.Case) error {
	if c.Raw == nil || c.Raw.Kind != gen.RawEntities {
		return trial.ErrDiscarded
	}
	var expected *engine.Entities
	file, err := source.Decode("entities", []byte(c.Raw.Text))
	if err == nil {
		var trees []ast.Entity
		if trees, err = cedarjson.ParseEntities(file, c.Schema); err == nil {
			expected, err = engine.NewEntities(trees, c.Schema)
		}
	}
	actual, actualErr := engine.ParseEntities("entities", []byte(c.Raw.Text), c.Schema)
	if err != nil && actualErr != nil {
		if earlier := faultBefore(file, c.Schema); earlier != nil && earlier.Error() == actualErr.Error() {
			return nil
		}
		return common.SameTrees(c.Raw.Text, err.Error(), actualErr.Error(), nil)
	}
	return common.SameTrees(c.Raw.Text, common.DescribeStore(expected, err), common.DescribeStore(actual, actualErr), nil)
}

// faultBefore returns the fault of the entities that stand before the first one that cannot be read.
func faultBefore(file *source.File, s *schema.Schema) error {
	if file == nil {
		return nil
	}
	var trees []ast.Entity
	_ = cedarjson.EachEntity(file, s, func(entity ast.Entity) error { // the caller has this error
		trees = append(trees, entity)
		return nil
	})
	_, err := engine.NewEntities(trees, s)
	return err
}

func checkReaders(c gen.Case) error {
	return cmp.Or(checkPrinters(c), checkEncodings(c), checkRequestParts(c), checkLinkParts(c), checkExtensionTexts(c), checkSchemaFragments(c))
}

// sameRequest compares requests by their values, since a short form has another tree than the long one.
func sameRequest(text string, original, read ast.Request, err error) error {
	describe := func(declared ast.Request) string {
		request, err := engine.NewRequest(declared)
		return fmt.Sprint(request.Principal, request.Action, request.Resource, oracle.Raw(request.Context), err == nil)
	}
	if err != nil {
		return common.WithText(text, common.Refusal(err))
	}
	return common.SameTrees(text, describe(original), describe(read), nil)
}

func checkRequestParts(c gen.Case) error {
	for i, short := range impl.InShortForms(c).Requests {
		original, text := c.Requests[i], cedarjson.PrintData(short.Context)
		read, err := original, error(nil)
		read.Context, err = cedarjson.ParseContext(common.Document(text), c.Schema, original.Action)
		if err := sameRequest(text, original, read, err); err != nil {
			return err
		}
		parsed, err := engine.ParseRequest("request", []byte(cedarjson.PrintRequest(short)), c.Schema)
		whole, wholeErr := engine.NewRequest(original)
		if err == nil && (wholeErr != nil || fmt.Sprint(parsed) != fmt.Sprint(whole)) || err != nil && wholeErr == nil && (c.Schema == nil || whole.Check(c.Schema) == nil) {
			return common.Broken("misreads a request", fmt.Sprint(whole, wholeErr), fmt.Sprint(parsed, err))
		}
		file := common.Document(`{"other": null, ` + cedarjson.PrintRequest(short)[1:])
		root, err := file.ParseJSON()
		if err == nil {
			read, err = cedarjson.DecodeRequest(file, root, c.Schema)
		}
		if err := sameRequest(file.Text, original, read, err); err != nil {
			return err
		}
	}
	return nil
}

func checkLinkParts(c gen.Case) error {
	file := common.Document(strings.ReplaceAll(cedarjson.PrintLinks(c.Policies.Links), "\n  {", "\n  {\"other\": null, "))
	root, err := file.ParseJSON()
	if err != nil {
		return common.Refusal(err)
	}
	links, err := cedarjson.DecodeLinks(file, root)
	if err := common.SameTrees(file.Text, c.Policies.Links, links, err); err != nil {
		return err
	}
	for i, link := range links {
		at := root.Items[i].Get("args").Span
		slots, err := cedarjson.ParseSlots(common.Document(file.Text[at.Start:at.End]))
		slots.ID, slots.TemplateID = link.ID, link.TemplateID
		if err := common.SameTrees(file.Text, link, slots, err); err != nil {
			return err
		}
	}
	return nil
}

// checkExtensionTexts holds extension.Parse to evaluation, which other targets hold to the model.
func checkExtensionTexts(c gen.Case) error {
	for _, data := range each.Of(c.Entities, func(e ast.Entity) *ast.Expr { return cmp.Or(e.Attrs, ast.Record(nil, nil)) }) {
		for e := range data.All() {
			function := extension.Lookup(e.Name)
			if e.Op != ast.OpCall || function == nil || function.Method || len(e.Args) != 1 || e.Args[0].Value.Kind() != value.KindString {
				continue
			}
			text := e.Args[0].Value.AsString()
			expected, _ := engine.Evaluate(e, nil, engine.Request{}) // on an error each gives the zero Value
			actual, _ := extension.Parse(function.Result, text)
			if !expected.Equal(actual) {
				return common.SameTrees(text, oracle.Raw(expected), oracle.Raw(actual), nil)
			}
		}
	}
	return nil
}

var unresolvedType = regexp.MustCompile(`"type": *"EntityOrCommon"`)

func checkSchemaFragments(c gen.Case) error {
	if c.Schema == nil {
		return nil
	}
	for _, format := range []engine.SchemaFormat{engine.SchemaJSON, engine.SchemaResolvedJSON} {
		text, _, err := engine.TranslateSchemaFragment("schema", []byte(c.SchemaText), 0, format)
		if err == nil {
			_, err = engine.ParseSchemaAs("translation", []byte(text), engine.SchemaJSON)
		}
		if err := common.MeansSchema("mistranslates a schema", text, err, c.Schema, engine.SchemaJSON); err != nil {
			return err
		}
		if format == engine.SchemaResolvedJSON && unresolvedType.MatchString(text) {
			return common.Broken("leaves a name unresolved", "no EntityOrCommon", text)
		}
	}
	return nil
}
