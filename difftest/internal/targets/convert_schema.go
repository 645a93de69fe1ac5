package targets

import (
	"errors"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	schemas := stillGood(rapid.OneOf(gen.MalformedSchemas(), clashingSchemas(), clashingSchemas()), common.SchemasAlone(), func(c gen.Case) bool {
		_, _, err := schemaOf(c)
		return err == nil
	})
	for kind, name := range map[string]string{gen.RawSchema: "text", gen.RawSchemaJSON: "json"} {
		register(&trial.Target{
			Name:     "roundtrip-schema-" + name,
			Claim:    "a schema printed as " + formOf(kind) + " keeps its meaning and annotations",
			Family:   conversions,
			Generate: schemas,
			Check:    printsSchema(kind),
			Needs:    impl.ConvertSchema,
		})
	}
}

var schemaFormats = map[string]engine.SchemaFormat{gen.RawSchema: engine.SchemaCedar, gen.RawSchemaJSON: engine.SchemaJSON}

// schemaOf returns a case's schema as a document, and its meaning: what was generated, or what the engine reads in a mutated one.
func schemaOf(c gen.Case) (gen.Raw, *schema.Schema, error) {
	switch {
	case c.Raw != nil:
		s, err := engine.ParseSchemaAs("schema", []byte(c.Raw.Text), schemaFormats[c.Raw.Kind])
		return *c.Raw, s, err
	case c.Schema == nil:
		return gen.Raw{}, nil, trial.ErrDiscarded
	}
	return gen.Raw{Kind: schemaKind(c.SchemaText), Text: c.SchemaText}, c.Schema, nil
}

func schemaKind(text string) string {
	if common.Document(text).LooksLikeJSON() {
		return gen.RawSchemaJSON
	}
	return gen.RawSchema
}

func printsSchema(to string) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		from, expected, err := schemaOf(c)
		if err != nil {
			return trial.ErrDiscarded
		}
		if c.Raw != nil {
			if expected, err = readBack(t, from, (*oracle.Oracle).ReadSchema); err != nil {
				return discardUnreadable(err)
			}
		}
		if err := common.MeansSchema("misreads a schema", from.Text, nil, expected, engine.SchemaJSON); err != nil && t.TestsEngine() {
			return err
		}
		written, err := schemaAsJSON(t, from)
		if err != nil {
			return discardUnreadable(err)
		}
		needsJSON := to == gen.RawSchema && meaning.NeedsJSON(written)
		wrong := onEachRoute(t, impl.Conversion{From: from, To: to}, func(via, printed string) error {
			if err := sameSchema(t, expected, to, printed); err != nil || via == impl.ViaResolved {
				return err
			}
			if !needsJSON { // a printer that does not refuse must expand a common type, which moves its annotations
				err = sameAnnotations(t, meaning.SchemaAnnotations(written), to, printed)
			}
			return errors.Join(err, printsAlikeAgain(t, gen.Raw{Kind: to, Text: printed}))
		})
		if needsJSON && isRefusal(wrong) && (c.Raw != nil || !t.TestsEngine()) { // the engine can print each generated schema
			t.Count("that text cannot say", 1)
			return trial.ErrDiscarded
		}
		return wrong
	}
}

func sameSchema(t *trial.Trial, expected *schema.Schema, kind, printed string) error {
	actual, err := readBack(t, gen.Raw{Kind: kind, Text: printed}, (*oracle.Oracle).ReadSchema)
	if err != nil {
		return unreadable("a schema as "+formOf(kind), printed, err)
	}
	if differences := common.SchemaDifferences(expected, actual, schemaFormats[kind]); differences != "" {
		return differs("changes the meaning of a schema that it prints as "+formOf(kind), "the meaning", impl.Fingerprint(printed),
			"no difference", "(- given, + printed)\n"+differences)
	}
	return nil
}

// schemaAsJSON has the model read a schema in either syntax, and gives the tree of its JSON form, with its names as they are written.
func schemaAsJSON(t *trial.Trial, raw gen.Raw) (*source.JSON, error) {
	printed, err := readBack(t, raw, (*oracle.Oracle).PrintSchema)
	if err != nil {
		return nil, err
	} else if printed.JSON[0] == "" {
		return nil, trial.ErrDiscarded
	}
	return common.Document(printed.JSON[0]).ParseJSON()
}

func sameAnnotations(t *trial.Trial, expected []string, kind, printed string) error {
	root, err := schemaAsJSON(t, gen.Raw{Kind: kind, Text: printed})
	if err != nil {
		return unreadable("a schema as "+formOf(kind), printed, err)
	}
	actual := meaning.SchemaAnnotations(root)
	if slices.Equal(expected, actual) {
		return nil
	}
	lost, added := onlyIn(expected, actual), onlyIn(actual, expected)
	return differs("changes the annotations of a schema that it prints as "+formOf(kind), "the annotations", lost+added, lost, added)
}

// printsAlikeAgain is a claim about the engine alone.
func printsAlikeAgain(t *trial.Trial, printed gen.Raw) error {
	if !t.TestsEngine() {
		return nil
	}
	return converted(t, impl.Conversion{From: printed, To: printed.Kind}, func(again string) error {
		if again != printed.Text {
			return differs("prints a schema differently the second time", "the second time", again, printed.Text, again)
		}
		return nil
	})
}
