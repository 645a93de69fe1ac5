package engine

import (
	"errors"

	"github.com/heartwood-authz/heartwood/engine/internal/schemasyntax"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// SchemaFormat is a syntax of schemas.
type SchemaFormat uint8

// The syntaxes. The zero SchemaFormat is told from the content when reading, and is Cedar's own when printing.
const (
	SchemaCedar SchemaFormat = iota + 1
	SchemaJSON
	// SchemaResolvedJSON is for [TranslateSchemaFragment] to print: JSON in which each name has its namespace and says what it names.
	SchemaResolvedJSON
)

// ParseSchema reads a schema in either syntax. The name is used in errors.
func ParseSchema(name string, data []byte) (*schema.Schema, error) {
	return ParseSchemaAs(name, data, 0)
}

// ParseSchemaAs is [ParseSchema] for a schema that must be in the given syntax.
func ParseSchemaAs(name string, data []byte, format SchemaFormat) (*schema.Schema, error) {
	document, err := readSchema(name, data, format)
	if err != nil {
		return nil, err
	}
	return document.Resolve()
}

// TranslateSchema reads a schema and prints it in the given syntax, with its common types and annotations but not its comments.
func TranslateSchema(name string, data []byte, from, to SchemaFormat) (string, error) {
	document, err := readSchema(name, data, from)
	if err != nil {
		return "", err
	}
	if _, err := document.Resolve(); err != nil {
		return "", err
	}
	return printSchema(document, to)
}

// TranslateSchemaFragment is [TranslateSchema] for what may be a part of a schema. It warns of names that the part does not
// declare, and of what the other syntax cannot hold. To print [SchemaResolvedJSON] it needs a whole schema.
func TranslateSchemaFragment(name string, data []byte, from, to SchemaFormat) (text string, warnings []*source.Error, err error) {
	document, err := readSchema(name, data, from)
	if err != nil {
		return "", nil, err
	}
	notes, err := document.CheckFragment()
	if err == nil && to == SchemaResolvedJSON {
		if len(notes) > 0 {
			return "", nil, notes[0]
		}
		err = document.Qualify()
	}
	if err != nil {
		return "", nil, err
	}
	if to == SchemaJSON || to == SchemaResolvedJSON {
		notes = append(notes, document.LostInJSON()...)
	} else {
		notes = append(notes, document.LostInCedar()...)
	}
	for _, note := range notes {
		if warning, located := errors.AsType[*source.Error](note); located {
			warning.Warning = true
			warnings = append(warnings, warning)
		}
	}
	text, err = printSchema(document, to)
	return text, warnings, err
}

// PrintSchema prints a schema that may have been built in code. Parsing the text shows whether its declarations are consistent.
func PrintSchema(s *schema.Schema, format SchemaFormat) (string, error) {
	return printSchema(schemasyntax.Describe(s), format)
}

func readSchema(name string, data []byte, format SchemaFormat) (*schemasyntax.Document, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	if format == SchemaJSON || format != SchemaCedar && file.LooksLikeJSON() {
		return schemasyntax.ParseJSON(file)
	}
	return schemasyntax.ParseCedar(file)
}

func printSchema(document *schemasyntax.Document, format SchemaFormat) (string, error) {
	if format == SchemaJSON || format == SchemaResolvedJSON {
		return document.JSON()
	}
	return document.Cedar()
}
