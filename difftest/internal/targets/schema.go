package targets

import (
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	schemas := common.SchemasAlone()
	register(
		common.OfEngine("roundtrip-schema-text", "a schema means what was generated, also once printed in Cedar's syntax", schemas, schemaSurvives(engine.SchemaCedar)),
		common.OfEngine("roundtrip-schema-json", "a schema means what was generated, also once printed as JSON", schemas, schemaSurvives(engine.SchemaJSON)),
		malformed("schemas", gen.MalformedSchemas(), 3),
	)
}

func schemaSurvives(format engine.SchemaFormat) func(gen.Case) error {
	return func(c gen.Case) error {
		if c.Schema == nil {
			return trial.ErrDiscarded
		}
		if err := common.MeansSchema("misreads a schema", c.SchemaText, nil, c.Schema, engine.SchemaJSON); err != nil {
			return err
		}
		printed, err := engine.PrintSchema(c.Schema, format)
		if err := common.MeansSchema("misprints a schema", printed, err, c.Schema, format); err != nil {
			return err
		}
		translated, err := engine.TranslateSchema("schema", []byte(c.SchemaText), 0, format)
		if err := common.MeansSchema("mistranslates a schema", translated, err, c.Schema, format); err != nil {
			return err
		}
		if again, _ := engine.TranslateSchema("schema", []byte(translated), format, format); again != translated {
			return common.SchemaDisagreement("prints a schema differently the second time", translated, again)
		}
		return nil
	}
}
