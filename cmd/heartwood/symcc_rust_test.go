package main

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest"
)

// wantRustToPass has Rust Cedar answer each test that `symcc tests` writes, with the schema and without.
func wantRustToPass(t *testing.T, schema, policies, links string) {
	t.Helper()
	ran := heartwood(t, "", "symcc", "tests", "-s", schema, "-p", policies, "-k", links)
	ran.want(t, 0)
	var tests []struct {
		Name, Decision    string
		Request, Entities json.RawMessage
		Reason            []string
		Errors            int `json:"num_errors"`
	}
	if err := json.Unmarshal([]byte(ran.stdout), &tests); err != nil || len(tests) == 0 {
		t.Fatal("there are no tests:", err)
	}
	const rust = "cedar-rust"
	session, err := difftest.NewSession(t.Context(), difftest.Setup{Implementation: rust})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	set, err := (&policyFlags{paths: pathsFlag{policies}, links: pathsFlag{links}}).load(authorizeIn(t))
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range tests {
		for _, schema := range []string{schema, ""} {
			f := worldFlags{entities: tempFile(t, "e.json", string(test.Entities)), requestJSON: tempFile(t, "r.json", string(test.Request)), schema: schemaFlags{path: schema}}
			w, err := f.load(authorizeIn(t), rust)
			if err != nil {
				t.Fatal(err)
			}
			w.declared.Policies = set
			got, err := session.Authorize(t.Context(), w.declared, w.declaredRequest)
			sameReasons := slices.Equal(slices.Sorted(slices.Values(got.Determining)), slices.Sorted(slices.Values(test.Reason)))
			if err != nil || got.Decision.String() != test.Decision || !sameReasons || len(got.Errors) != test.Errors {
				t.Errorf("%s: Rust says %+v, %v", test.Name, got, err)
			}
		}
	}
	t.Logf("%d tests", len(tests))
}

func TestRustPassesAWrittenSuite(t *testing.T) {
	wantRustToPass(t, "../../symcc/testdata/clinic.cedarschema", "../../symcc/testdata/clinic.cedar", "")
}
