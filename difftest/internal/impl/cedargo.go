package impl

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"

	"github.com/cedar-policy/cedar-go"
	cedarast "github.com/cedar-policy/cedar-go/x/exp/ast"
	cedareval "github.com/cedar-policy/cedar-go/x/exp/eval"
	cedarschema "github.com/cedar-policy/cedar-go/x/exp/schema"
	"github.com/cedar-policy/cedar-go/x/exp/schema/resolved"
	"github.com/cedar-policy/cedar-go/x/exp/schema/validate"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// cedar-go is linked in, but runs in a copy of this program, so that a stack overflow or a hang costs only that copy.
// The copy is told by its environment, which works in a test binary too.
const cedarGoMark = "HEARTWOOD_SERVE_CEDAR_GO"

func init() {
	if os.Getenv(cedarGoMark) == "" {
		return
	}
	if err := protocol.Serve(os.Stdin, os.Stdout, answerByCedarGo); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func cedarGoCommand(ctx context.Context) *exec.Cmd {
	self, err := os.Executable()
	cmd := child.Command(ctx, self)
	if cmd.Env = append(cmd.Environ(), cedarGoMark+"=1"); err != nil {
		cmd.Err = err
	}
	return cmd
}

func cedarGoVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == "github.com/cedar-policy/cedar-go" {
				return module.Version
			}
		}
	}
	return ""
}

func answerByCedarGo(query protocol.Query) protocol.Reply {
	if len(query.Templates) > 0 || len(query.Links) > 0 {
		return protocol.Reply{Unsupported: new("templates")}
	}
	var s *resolved.Schema
	var err error
	if query.Schema != "" || query.Op == protocol.Validate {
		if s, err = cedarGoSchema(query.Schema, (&source.File{Text: query.Schema}).LooksLikeJSON()); err != nil {
			return protocol.Refusal(err)
		}
	}
	var reply protocol.Reply
	switch query.Op {
	case protocol.Hello:
		reply = protocol.Reply{Protocol: protocol.Version, Name: CedarGo, Version: cedarGoVersion()}
	case protocol.Authorize:
		reply, err = cedarGoAuthorize(query, s)
	case protocol.Evaluate:
		reply, err = cedarGoEvaluate(query, s)
	case protocol.Validate:
		reply, err = cedarGoValidate(query, s)
	case protocol.Parse:
		reply, err = cedarGoParse(query.Kind, *query.Text, s)
	default:
		reply.Unsupported = &query.Op
	}
	if err != nil {
		return protocol.Refusal(err)
	}
	return reply
}

func cedarGoSchema(text string, isJSON bool) (*resolved.Schema, error) {
	var s cedarschema.Schema
	unmarshal := s.UnmarshalCedar
	if isJSON {
		unmarshal = s.UnmarshalJSON
	}
	if err := unmarshal([]byte(text)); err != nil {
		return nil, err
	}
	return s.Resolve()
}

func cedarGoPolicies(documents []protocol.Policy) (cedar.PolicyMap, error) {
	policies := cedar.PolicyMap{}
	for _, document := range documents {
		var policy cedar.Policy
		var err error
		if document.JSON != nil {
			err = policy.UnmarshalJSON(document.JSON)
		} else {
			err = policy.UnmarshalCedar([]byte(document.Text))
		}
		if err != nil {
			return nil, err
		}
		policies[cedar.PolicyID(document.ID)] = &policy
	}
	return policies, nil
}

func cedarGoAuthorize(query protocol.Query, s *resolved.Schema) (protocol.Reply, error) {
	policies, err := cedarGoPolicies(query.Policies)
	if err != nil {
		return protocol.Reply{}, err
	}
	return eachCedarGoRequest(query, s, func(entities cedar.EntityMap, request cedar.Request) protocol.Response {
		decision, diagnostic := cedar.Authorize(policies, entities, request)
		response := protocol.Response{Decision: decision.String(), Determining: []string{}, Errors: []protocol.PolicyError{}}
		for _, reason := range diagnostic.Reasons {
			response.Determining = append(response.Determining, string(reason.PolicyID))
		}
		for _, e := range diagnostic.Errors {
			response.Errors = append(response.Errors, protocol.PolicyError{Policy: string(e.PolicyID), Message: e.Message})
		}
		return response
	})
}

func cedarGoEvaluate(query protocol.Query, s *resolved.Schema) (protocol.Reply, error) {
	var exprs []cedarast.IsNode
	for _, text := range query.Expressions {
		var policy cedar.Policy
		if err := policy.UnmarshalCedar([]byte("permit (principal, action, resource) when { " + text + " };")); err != nil {
			return protocol.Reply{}, err
		}
		exprs = append(exprs, policy.AST().Conditions[0].Body)
	}
	return eachCedarGoRequest(query, s, func(entities cedar.EntityMap, r cedar.Request) protocol.Response {
		env := cedareval.Env{Entities: entities, Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context}
		results := make([]protocol.Result, len(exprs))
		for i, e := range exprs {
			if v, err := cedareval.Eval(e, env); err != nil {
				results[i].Error = new(err.Error())
			} else {
				results[i].Value = fromCedarGo(v).String()
			}
		}
		return protocol.Response{Results: results}
	})
}

func cedarGoValidate(query protocol.Query, s *resolved.Schema) (protocol.Reply, error) {
	policies, err := cedarGoPolicies(query.Policies)
	if err != nil {
		return protocol.Reply{}, err
	}
	for _, document := range query.Policies {
		if err := validate.New(s).Policy(document.ID, (*cedarast.Policy)(policies[cedar.PolicyID(document.ID)].AST())); err != nil {
			return protocol.Reply{Valid: new(false), Message: err.Error()}, nil
		}
	}
	return protocol.Reply{Valid: new(true)}, nil
}

var mentionsTemplates = regexp.MustCompile(`\?principal|\?resource|"slot"|"templates"\s*:\s*\{\s*"|"templateLinks"\s*:\s*\[\s*[^\s\]]`)

func cedarGoParse(kind, text string, s *resolved.Schema) (reply protocol.Reply, err error) {
	if isPolicies := kind == gen.RawPolicies || kind == gen.RawPoliciesJSON; isPolicies && mentionsTemplates.MatchString(text) {
		return protocol.Reply{Unsupported: new("templates")}, nil
	}
	switch kind {
	case gen.RawPolicies:
		_, err = cedar.NewPolicyListFromBytes(kind, []byte(text))
	case gen.RawPoliciesJSON:
		var keys map[string]json.RawMessage
		if _ = json.Unmarshal([]byte(text), &keys); keys["effect"] != nil { // what is not JSON is cedar-go's to refuse
			err = new(cedar.Policy).UnmarshalJSON([]byte(text))
		} else {
			err = cedar.NewPolicySet().UnmarshalJSON([]byte(text))
		}
	case gen.RawSchema, gen.RawSchemaJSON:
		_, err = cedarGoSchema(text, kind == gen.RawSchemaJSON)
	case gen.RawEntities:
		_, err = cedarGoEntities([]byte(text), s)
	}
	return protocol.Reply{Accepted: true}, err
}
