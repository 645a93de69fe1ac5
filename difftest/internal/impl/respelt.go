package impl

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"regexp"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// RespeltJSON writes a policy in forms that JSON allows and the engine's printer never uses. The same policy always
// gets the same text, so that a case can be minimized and replayed.
func RespeltJSON(policy *ast.Policy) ([]byte, error) {
	alone := gen.Case{Policies: ast.PolicySet{Policies: []*ast.Policy{policy}}, Raw: &gen.Raw{Kind: gen.RawPoliciesJSON}}
	text := gen.Respell(alone, uint64(crc32.ChecksumIEEE([]byte(policy.ID)))).Raw.Text
	var set struct{ StaticPolicies, Templates map[string]json.RawMessage }
	if err := json.Unmarshal([]byte(text), &set); err != nil {
		return nil, fmt.Errorf("respelling policy %q: %w", policy.ID, err)
	}
	if policy.IsTemplate() {
		return json.Marshal(set.Templates[policy.ID])
	}
	return json.Marshal(set.StaticPolicies[policy.ID])
}

var stringCommentOrEnd = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|//[^\r\n]*|;`)

// Statements splits a text of policies after each, without the engine's lexer. What follows the last stays with it.
func Statements(text string) (statements []string) {
	start := 0
	for _, at := range stringCommentOrEnd.FindAllStringIndex(text, -1) {
		if text[at[0]] == ';' {
			statements, start = append(statements, text[start:at[1]]), at[1]
		}
	}
	if len(statements) > 0 {
		statements[len(statements)-1] += text[start:]
	}
	return statements
}
