package targets

import (
	"regexp"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// Words that mean something in a schema, and may be names too.
var schemaWords = []string{
	"Long", "String", "Bool", "Boolean", "Set", "Record", "Entity", "Extension", "EntityOrCommon", "Action", "ipaddr", "decimal", "datetime",
	"duration", "entity", "action", "type", "namespace", "tags", "enum", "appliesTo", "principal", "context", "in", "if", "has", "true",
}

// clashingSchemas gives one name of a schema to another of its declarations too, or uses a word of the language for it.
// A printer must then take care that each use of the name still means what it did.
func clashingSchemas() *rapid.Generator[gen.Case] {
	return rapid.Map(common.SchemasAlone(), func(c gen.Case) gen.Case {
		c, _ = shrink.Spellings(c) // so that no escape hides a name
		raw, _, _ := schemaOf(c)
		types, others := declaredNames(raw.Text)
		choices := common.ChoicesOf(raw.Text)
		if len(types) > 0 {
			renamed := common.OneOf(choices, common.OneOf(choices, types, types, slices.Concat(types, others))...)
			name := common.OneOf(choices, common.OneOf(choices, types, types, schemaWords)...)
			raw.Text = regexp.MustCompile(`\b`+regexp.QuoteMeta(renamed)+`\b`).ReplaceAllLiteralString(raw.Text, name)
		}
		return gen.Case{Raw: &raw}
	})
}

// declaredNames lists the names of a schema's types, and those of its namespaces, actions and attributes.
func declaredNames(text string) (types, others []string) {
	text, err := engine.TranslateSchema("schema", []byte(text), schemaFormats[schemaKind(text)], engine.SchemaJSON)
	if err != nil {
		return nil, nil
	}
	root, err := common.Document(text).ParseJSON()
	if err != nil {
		return nil, nil
	}
	var visit func(j *source.JSON)
	visit = func(j *source.JSON) {
		for _, member := range j.Items {
			switch j.Key {
			case "entityTypes", "commonTypes":
				types = append(types, member.Key)
			case "actions", "attributes":
				others = append(others, member.Key)
			}
			visit(&member)
		}
	}
	for _, namespace := range root.Items {
		others = append(others, namespace.Key)
		visit(&namespace)
	}
	isNoWord := func(name string) bool { return !word.MatchString(name) }
	return slices.DeleteFunc(types, isNoWord), slices.DeleteFunc(others, isNoWord)
}

var word = regexp.MustCompile(`^\w+$`)
