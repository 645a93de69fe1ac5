package cedargo

import (
	"github.com/cedar-policy/cedar-go/x/exp/schema/resolved"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	parseSchema := func(query *protocol.Query) error {
		_, err := readSchema(*query.Text, query.Kind == "schema-json")
		return err
	}
	parsers["schema"], parsers["schema-json"] = parseSchema, parseSchema
}

func readSchema(text string, isJSON bool) (*resolved.Schema, error) {
	s, err := unmarshalSchema(text, isJSON)
	if err != nil {
		return nil, err
	}
	return s.Resolve()
}
