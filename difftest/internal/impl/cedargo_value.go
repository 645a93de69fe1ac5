package impl

import (
	"fmt"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// fromCedarGo converts a value by its content, since cedar-go prints some in forms that only it can read.
func fromCedarGo(v cedar.Value) value.Value {
	switch v := v.(type) {
	case cedar.Boolean:
		return value.Bool(bool(v))
	case cedar.Long:
		return value.Long(int64(v))
	case cedar.String:
		return value.String(string(v))
	case cedar.EntityUID:
		return value.Entity(value.EntityUID{Type: string(v.Type), ID: string(v.ID)})
	case cedar.Set:
		var elements []value.Value
		for element := range v.All() {
			elements = append(elements, fromCedarGo(element))
		}
		return value.Set(elements...)
	case cedar.Record:
		var fields []value.Field
		for name, attr := range v.All() {
			fields = append(fields, value.Field{Name: string(name), Value: fromCedarGo(attr)})
		}
		return value.Record(fields...)
	case cedar.IPAddr:
		return extension.IP(v.Prefix())
	case cedar.Datetime:
		return extension.Datetime(v.Milliseconds())
	case cedar.Duration:
		return extension.Duration(v.ToMilliseconds())
	case cedar.Decimal:
		if decimal, err := extension.Parse("decimal", v.String()); err == nil {
			return decimal
		}
	}
	return value.String(fmt.Sprintf("no Cedar value: %T %v", v, v))
}
