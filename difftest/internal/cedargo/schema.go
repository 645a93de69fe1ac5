package cedargo

import (
	"github.com/cedar-policy/cedar-go/x/exp/schema"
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
	var s schema.Schema
	unmarshal := s.UnmarshalCedar
	if isJSON {
		unmarshal = s.UnmarshalJSON
	}
	if err := unmarshal([]byte(text)); err != nil {
		return nil, err
	}
	return s.Resolve()
}
