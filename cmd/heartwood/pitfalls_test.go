package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest"
)

// modelDecides does what `authorize --impl lean` does, but in a session that is already running.
func modelDecides(t *testing.T, session *difftest.Session, f authorizeFlags) string {
	t.Helper()
	cmd := authorizeIn(t)
	policies, policiesErr := f.policies.load(cmd)
	w, worldErr := f.world.load(cmd, "lean")
	if policiesErr != nil || worldErr != nil {
		return "REJECT"
	}
	w.declared.Policies = policies
	response, err := session.Authorize(t.Context(), w.declared, w.declaredRequest)
	if err != nil && !strings.Contains(err.Error(), "the Lean model refuses") {
		t.Fatal(err)
	} else if err != nil {
		return "REJECT"
	}
	return strings.ToUpper(response.Decision.String())
}

func TestAuthorizationPitfallsOnBothSides(t *testing.T) {
	var pitfalls []struct {
		Name, Kind, Policies, Schema, Expect string
		Entities, Request                    json.RawMessage
	}
	if err := json.Unmarshal([]byte(contentOf(t, "../../engine/testdata/pitfalls.json")), &pitfalls); err != nil {
		t.Fatal(err)
	}
	session, err := difftest.NewSession(t.Context(), difftest.Setup{Implementation: "lean"})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	tried := 0
	for _, pitfall := range pitfalls {
		if pitfall.Kind != "authorize" {
			continue
		}
		tried++
		t.Run(pitfall.Name, func(t *testing.T) {
			f := authorizeFlags{policies: policyFlags{paths: pathsFlag{tempFile(t, "p.cedar", pitfall.Policies)}}, world: worldFlags{
				entities: tempFile(t, "e.json", string(pitfall.Entities)), requestJSON: tempFile(t, "r.json", string(pitfall.Request)), validateRequest: true,
			}}
			if pitfall.Schema != "" {
				f.world.schema.path = tempFile(t, "s.cedarschema", pitfall.Schema)
			}
			heartwood(t, "", "authorize", "-p", f.policies.paths.String(), "-s", f.world.schema.path, "--entities", f.world.entities, "--request-json", f.world.requestJSON).
				want(t, map[string]int{"ALLOW": 0, "REJECT": 1, "DENY": 2}[pitfall.Expect])
			if got := modelDecides(t, session, f); got != pitfall.Expect {
				t.Errorf("the model says %s, want %s", got, pitfall.Expect)
			}
		})
	}
	if tried == 0 {
		t.Error("there are no cases")
	}
}
