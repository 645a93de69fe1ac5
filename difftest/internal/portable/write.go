package portable

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

type standardRequest struct {
	Description     string          `json:"description"`
	Principal       protocol.UID    `json:"principal"`
	Action          protocol.UID    `json:"action"`
	Resource        protocol.UID    `json:"resource"`
	Context         json.RawMessage `json:"context"`
	ValidateRequest bool            `json:"validateRequest"`
	Decision        string          `json:"decision"`
	Reason          []string        `json:"reason"`
	Errors          []string        `json:"errors"`
}

// Write stores the test as tests/NAME.json within root, with its files under sample-data/NAME, and returns the test's path.
func (s *Standard) Write(root, name string) (string, error) {
	data := path.Join("sample-data", name)
	test := struct {
		Policies       string            `json:"policies"`
		PolicyFormat   string            `json:"policyFormat,omitzero"`
		Entities       string            `json:"entities"`
		Schema         string            `json:"schema"`
		SchemaFormat   string            `json:"schemaFormat,omitzero"`
		ShouldValidate bool              `json:"shouldValidate"`
		Requests       []standardRequest `json:"requests"`
	}{
		Policies: data + "/policies.cedar", Entities: data + "/entities.json", Schema: data + "/schema.cedarschema",
		ShouldValidate: s.shouldValidate, Requests: []standardRequest{},
	}
	if isJSON(s.policies) {
		test.Policies, test.PolicyFormat = data+"/policies.json", "json"
	}
	if isJSON(s.schema) {
		test.Schema, test.SchemaFormat = test.Schema+".json", "json"
	}
	for _, r := range s.requests {
		test.Requests = append(test.Requests, standardRequest{
			r.Description, protocol.UID(r.Principal), protocol.UID(r.Action), protocol.UID(r.Resource), json.RawMessage(cedarjson.PrintData(r.Context)),
			!r.Unchecked, engine.Decision(r.Allowed).String(), append([]string{}, r.Determining...), append([]string{}, r.Erroring...),
		})
	}
	text, err := json.MarshalIndent(test, "", "  ")
	if err != nil {
		return "", err
	}
	testPath := "tests/" + name + ".json"
	// The test comes last, so that it is never there without its files.
	for _, file := range [][2]string{{test.Policies, s.policies}, {test.Entities, s.entities}, {test.Schema, s.schema}, {testPath, string(text) + "\n"}} {
		target := filepath.Join(root, filepath.FromSlash(file[0]))
		if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
			return "", err
		}
		if err := atomicfile.Write(target, []byte(file[1])); err != nil {
			return "", err
		}
	}
	return filepath.Join(root, filepath.FromSlash(testPath)), nil
}
