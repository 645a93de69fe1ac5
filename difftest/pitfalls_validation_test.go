package difftest

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

func TestValidationPitfalls(t *testing.T) {
	data, err := os.ReadFile("../engine/testdata/pitfalls.json")
	if err != nil {
		t.Fatal(err)
	}
	var pitfalls []struct {
		Name, Kind, Expect string
		Policies, Schema   any
	}
	if err := json.Unmarshal(data, &pitfalls); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{impl.Engine, impl.Lean} {
		session, err := NewSession(t.Context(), Setup{Implementation: name})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(session.Close)
		checked := 0
		for _, pitfall := range pitfalls {
			if pitfall.Kind != "validate" {
				continue
			}
			checked++
			if got := verdictOn(t, session, pitfall.Schema.(string), pitfall.Policies.(string)); got != pitfall.Expect {
				t.Errorf("%s: %s says %s, want %s", pitfall.Name, name, got, pitfall.Expect)
			}
		}
		if checked == 0 {
			t.Error("there are no pitfalls of validation")
		}
	}
}

func verdictOn(t *testing.T, session *Session, schemaText, policyText string) string {
	t.Helper()
	s, err := engine.ParseSchema("schema", []byte(schemaText))
	if err != nil {
		return "REJECT"
	}
	policies, err := engine.ParsePolicies("policies", []byte(policyText))
	if err != nil {
		t.Fatal(err)
	}
	valid, _, err := session.Validate(t.Context(), gen.Case{Schema: s, SchemaText: schemaText, Policies: policies})
	if err != nil {
		t.Fatal(err)
	}
	if valid {
		return "VALID"
	}
	return "INVALID"
}
