package cedargo

import "github.com/cedar-policy/cedar-go/x/exp/schema"

func init() { addConverter("schema", convertSchema) }

func convertSchema(query *convertQuery) ([]byte, error) {
	s, err := unmarshalSchema(*query.Text, query.Kind == "schema-json")
	if err != nil {
		return nil, err
	} else if query.To == "schema" {
		return s.MarshalCedar()
	}
	return s.MarshalJSON()
}

func unmarshalSchema(text string, isJSON bool) (*schema.Schema, error) {
	s := new(schema.Schema)
	if isJSON {
		return s, s.UnmarshalJSON([]byte(text))
	}
	return s, s.UnmarshalCedar([]byte(text))
}
