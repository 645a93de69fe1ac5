package engine_test

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

func TestBadEntitiesAreRefusedWithPlaceAndCause(t *testing.T) {
	declared, err := engine.ParseSchema("s", []byte(`entity A in [A] { n?: Long, ip?: ipaddr }; action all; action one in [all];`))
	if err != nil {
		t.Fatal(err)
	}
	entity := func(id, attrs, parents string) string {
		return `{"uid":{"type":"A","id":"` + id + `"},"attrs":{` + attrs + `},"parents":[` + parents + `]}`
	}
	const a, b = `{"type":"A","id":"a"}`, `{"type":"A","id":"b"}`
	for _, c := range []struct {
		schema     *schema.Schema
		text, want string
	}{
		{nil, entity("c", "", a) + ",\n" + entity("a", "", b) + ",\n" + entity("b", "", a), `e:2:8: error: the hierarchy has a cycle: A::"a" in A::"b" in A::"a"`},
		{nil, entity("a", "", a), `cycle: A::"a" in A::"a"`},
		{nil, entity("a", "", "") + ",\n" + entity("a", "", b), "e:2:8: error: `A::\"a\"` is declared twice"},
		{nil, entity("a", `"n":1.0`, ""), "1.0 is not a Long"},
		{nil, entity("a", `"n":9223372036854775808`, ""), "does not fit in a Long"},
		{nil, entity("a", `"n":{"__entity":{"type":"A","id":"","ignored":[1.5]}}`, ""), "1.5 is not a Long"},
		{nil, entity("a", `"n":null`, ""), "Cedar has no null"},
		{nil, entity("a", `"n":{"__extn":{"fn":"ip","arg":"x"}}`, ""), `ip("x")`},
		{nil, entity("a", `"n":{"__extn":{"fn":"nope","arg":"x"}}`, ""), "no extension function `nope`"},
		{nil, entity("a", `"n":`+strings.Repeat("[", 5000)+strings.Repeat("]", 5000), ""), "nested deeper than the limit"},
		{nil, entity("a", "", `"A::\"b\""`), "expected an entity"},
		{nil, `{"uid":{"type":"A ::B","id":""},"attrs":{},"parents":[]}`, "is not an entity type"},
		{nil, `{"uid":` + a + `,"attrs":{}}`, `lacks the key "parents"`},
		{nil, `{"uid":{"type":"Action","id":"x"},"attrs":{},"parents":[` + a + `]}`, "which is not an action"},
		{declared, entity("a", `"n":"1"`, ""), "Long"},
		{declared, entity("a", `"ip":1`, ""), "expected a value of type `ipaddr`"},
		{declared, `{"uid":{"type":"Action","id":"one"},"attrs":{},"parents":[]}`, `Action::"one"`},
	} {
		if _, err := engine.ParseEntities("e", []byte("["+c.text+"]"), c.schema); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.100s:\ngot %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestAnEntityMayBeRepeatedWithTheSameContent(t *testing.T) {
	const text = `[{"uid":{"type":"A","id":"a"},"attrs":{"s":[1,2]},"parents":[{"type":"A","id":"b"},{"type":"A","id":"c"}]},
		{"uid":{"type":"A","id":"a"},"attrs":{"s":[2,1,2]},"parents":[{"type":"A","id":"c"},{"type":"A","id":"b"}]}]`
	if _, err := engine.ParseEntities("e", []byte(text), nil); err != nil {
		t.Error(err)
	}
}
