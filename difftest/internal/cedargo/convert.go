package cedargo

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/ast"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

type convertQuery struct {
	protocol.Query
	To, Via string
}

type convertReply struct {
	Text string `json:"text"`
}

// converters has a function for each part of convert, and policyRoutes the other ways to print a text of policies.
var (
	converters   = map[string]func(*convertQuery) ([]byte, error){}
	policyRoutes = map[string]func(text []byte, to string) ([]byte, error){}
)

func addConverter(part string, convert func(*convertQuery) ([]byte, error)) {
	converters[part], offers = convert, append(offers, "convert/"+part)
}

func addRoute(part, name string) { routes["convert/"+part] = append(routes["convert/"+part], name) }

func addPolicyRoute(name string, convert func(text []byte, to string) ([]byte, error)) {
	policyRoutes[name] = convert
	addRoute("policies", name)
}

func init() {
	operations["convert"] = handler(func(query *convertQuery) (convertReply, error) {
		convert := converters[strings.TrimSuffix(query.To, "-json")]
		if convert == nil || query.Text == nil {
			return convertReply{}, lacking("converting to " + query.To)
		}
		text, err := convert(query)
		return convertReply{string(text)}, err
	})
	addConverter("policies", convertPolicies)
	addPolicyRoute("list", viaList)
	addPolicyRoute("tree", viaTree)
}

func convertPolicies(query *convertQuery) (_ []byte, err error) {
	text, set := []byte(*query.Text), cedar.NewPolicySet()
	switch {
	case mentionsTemplates.Match(text):
		return nil, lacking(protocol.Templates)
	case query.Kind == "policies" && policyRoutes[query.Via] != nil:
		return policyRoutes[query.Via](text, query.To)
	case query.Kind == "policies":
		set, err = cedar.NewPolicySetFromBytes(query.Kind, text)
	default:
		err = set.UnmarshalJSON(text)
	}
	if err != nil {
		return nil, err
	} else if query.To == "policies" {
		return set.MarshalCedar(), nil
	}
	return set.MarshalJSON()
}

// viaList takes each policy's annotations and effect from their accessors, and prints a list or each policy alone.
func viaList(text []byte, to string) ([]byte, error) {
	list, err := cedar.NewPolicyListFromBytes("policies", text)
	if err != nil {
		return nil, err
	}
	for i, policy := range list {
		tree := ast.Forbid()
		if policy.Effect() == cedar.Permit {
			tree = ast.Permit()
		}
		for key, value := range policy.Annotations() {
			tree.Annotate(key, value)
		}
		slices.SortFunc(tree.Annotations, byText)
		given := policy.AST()
		tree.Principal, tree.Action, tree.Resource, tree.Conditions = given.Principal, given.Action, given.Resource, given.Conditions
		list[i] = cedar.NewPolicyFromAST(tree)
	}
	if to == "policies" {
		return list.MarshalCedar(), nil
	}
	return printEach(list, to)
}

// byText is an order for what comes out of a map, so that an answer does not change by chance.
func byText[A any](a, b A) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) }

// viaTree takes each policy through the readers and printers of package ast.
func viaTree(text []byte, to string) ([]byte, error) {
	list, err := cedar.NewPolicyListFromBytes("policies", text)
	trees := make([]*ast.Policy, len(list))
	for i, policy := range list {
		trees[i] = new(ast.Policy)
		if to == "policies" {
			err = trees[i].UnmarshalCedar(policy.MarshalCedar())
		} else if text, err = policy.MarshalJSON(); err == nil {
			err = trees[i].UnmarshalJSON(text)
		}
		if err != nil {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	return printEach(trees, to)
}

type printer interface {
	json.Marshaler
	MarshalCedar() []byte
}

func printEach[P printer](policies []P, to string) (_ []byte, err error) {
	var text bytes.Buffer
	byID := map[string]json.RawMessage{}
	for i, policy := range policies {
		if to == "policies" {
			fmt.Fprintf(&text, "%s\n", policy.MarshalCedar())
		} else if byID[fmt.Sprint("policy", i)], err = policy.MarshalJSON(); err != nil {
			return nil, err
		}
	}
	if to == "policies" {
		return text.Bytes(), nil
	}
	return json.Marshal(map[string]any{"staticPolicies": byID, "templates": struct{}{}, "templateLinks": []any{}})
}
