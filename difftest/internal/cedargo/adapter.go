// Package cedargo answers the protocol with cedar-go.
//
// It is linked into heartwood with the cedar-go of go.mod, and its sources are also built against other releases. So it
// imports nothing else of Heartwood's than the protocol, and what older releases lack is in files that can be left out,
// each of which adds itself to this one.
package cedargo

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

var (
	operations = map[string]func(line []byte) (any, error){protocol.Authorize: handler(authorize), protocol.Parse: handler(parse)}
	offers     []string
	routes     = map[string][]string{}
	parsers    = map[string]func(*protocol.Query) error{"policies": parsePolicies, "policies-json": parsePoliciesJSON, "entities": parseEntities}
	// readerBySchema is nil if cedar-go cannot check data against a schema.
	readerBySchema func(schema string) (reader, error)
)

// Serve answers until in ends. Version says which cedar-go this is.
func Serve(in io.Reader, out io.Writer, version string) error {
	// It answers one query at a time, and keeps nothing. By default it would spend half its time on collecting and on waking threads.
	runtime.GOMAXPROCS(1)
	debug.SetGCPercent(800)
	lacks := []string{protocol.Templates}
	if readerBySchema == nil {
		lacks = append(lacks, protocol.Schemas)
	}
	if operations[protocol.Evaluate] == nil {
		lacks = append(lacks, protocol.Evaluate)
	}
	return protocol.Serve(in, out, func(op string, line []byte) (any, error) {
		switch {
		case op == protocol.Hello:
			return protocol.Reply{Protocol: protocol.Version, Name: "cedar-go", Version: version, Lacks: lacks, Offers: offers, Routes: routes}, nil
		case operations[op] == nil:
			return unsupported(op), nil
		}
		return operations[op](line)
	})
}

// handler makes an operation of a function from its query to its reply, whose error is a refusal.
func handler[Q interface{ Common() *protocol.Query }, R any](answer func(Q) (R, error)) func([]byte) (any, error) {
	return func(line []byte) (any, error) {
		var query Q
		if err := json.Unmarshal(line, &query); err != nil {
			return nil, fmt.Errorf("reading a query: %w", err)
		}
		if query.Common().Needs(protocol.Templates) {
			return unsupported(protocol.Templates), nil
		} else if query.Common().Schema != "" && readerBySchema == nil {
			return unsupported(protocol.Schemas), nil
		}
		reply, err := answer(query)
		if what, lacks := errors.AsType[lacking](err); lacks {
			return unsupported(string(what)), nil
		} else if err != nil {
			return protocol.Refusal(err), nil
		}
		return reply, nil
	}
}

// lacking is the error that cedar-go lacks something, which is no refusal.
type lacking string

func (l lacking) Error() string { return string(l) }

func unsupported(what string) protocol.Reply { return protocol.Reply{Unsupported: &what} }

// reader reads a query's data, with its schema if it has one.
type reader interface {
	entities(data []byte) (cedar.EntityMap, error)
	context(data []byte, action cedar.EntityUID) (cedar.Record, error)
	check(cedar.Request) error
}

func readerFor(query *protocol.Query) (reader, error) {
	if query.Schema == "" {
		return plainReader{}, nil
	}
	return readerBySchema(query.Schema)
}

type plainReader struct{}

func (plainReader) entities(data []byte) (entities cedar.EntityMap, err error) {
	err = entities.UnmarshalJSON(data)
	return entities, err
}

func (plainReader) context(data []byte, _ cedar.EntityUID) (context cedar.Record, err error) {
	err = context.UnmarshalJSON(data)
	return context, err
}

func (plainReader) check(cedar.Request) error { return nil }

func readPolicies(documents []protocol.Policy) (cedar.PolicyMap, error) {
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

func authorize(query *protocol.Query) (protocol.Reply, error) {
	policies, err := readPolicies(query.Policies)
	if err != nil {
		return protocol.Reply{}, err
	}
	return eachRequest(query, func(entities cedar.EntityMap, request cedar.Request) protocol.Response {
		return responseOf(cedar.Authorize(policies, entities, request))
	})
}

func responseOf(decision cedar.Decision, diagnostic cedar.Diagnostic) protocol.Response {
	response := protocol.Response{Decision: decision.String(), Determining: []string{}, Errors: []protocol.PolicyError{}}
	for _, reason := range diagnostic.Reasons {
		response.Determining = append(response.Determining, string(reason.PolicyID))
	}
	for _, e := range diagnostic.Errors {
		response.Errors = append(response.Errors, protocol.PolicyError{Policy: string(e.PolicyID), Message: e.Message})
	}
	return response
}

func eachRequest(query *protocol.Query, answer func(cedar.EntityMap, cedar.Request) protocol.Response) (reply protocol.Reply, _ error) {
	read, err := readerFor(query)
	if err != nil {
		return reply, err
	}
	entities, err := read.entities(query.Entities)
	if err == nil {
		reply.Responses, err = answerRequests(query, read, func(request cedar.Request) protocol.Response { return answer(entities, request) })
	}
	return reply, err
}

func answerRequests(query *protocol.Query, read reader, answer func(cedar.Request) protocol.Response) (_ []protocol.Response, err error) {
	responses := make([]protocol.Response, len(query.Requests))
	for i, given := range query.Requests {
		request := cedar.Request{Principal: entityUID(given.Principal), Action: entityUID(given.Action), Resource: entityUID(given.Resource)}
		request.Context, err = read.context(given.Context, request.Action)
		if err == nil && query.ValidateRequests {
			err = read.check(request)
		}
		switch {
		case err == nil:
			responses[i] = answer(request)
		case bytes.Count(given.Context, []byte(`"fn"`)) > bytes.Count(given.Context, []byte(`"__extn"`)):
			return nil, lacking("a call in a context without its escape")
		default:
			responses[i].Refused = new(err.Error())
		}
	}
	return responses, nil
}

func entityUID(uid protocol.UID) cedar.EntityUID {
	return cedar.NewEntityUID(cedar.EntityType(uid.Type), cedar.String(uid.ID))
}

var mentionsTemplates = regexp.MustCompile(`\?principal|\?resource|"slot"|"templates"\s*:\s*\{\s*"|"templateLinks"\s*:\s*\[\s*[^\s\]]`)

func parse(query *protocol.Query) (protocol.Reply, error) {
	switch {
	case parsers[query.Kind] == nil || query.Text == nil:
		return unsupported("parsing " + query.Kind), nil
	case strings.HasPrefix(query.Kind, "policies") && mentionsTemplates.MatchString(*query.Text):
		return unsupported(protocol.Templates), nil
	}
	return protocol.Reply{Accepted: true}, parsers[query.Kind](query)
}

func parsePolicies(query *protocol.Query) error {
	_, err := cedar.NewPolicyListFromBytes(query.Kind, []byte(*query.Text))
	return err
}

func parsePoliciesJSON(query *protocol.Query) error {
	text := []byte(*query.Text)
	var keys map[string]json.RawMessage
	_ = json.Unmarshal(text, &keys) // what is not JSON is cedar-go's to refuse
	if keys["effect"] != nil {
		return new(cedar.Policy).UnmarshalJSON(text)
	}
	return cedar.NewPolicySet().UnmarshalJSON(text)
}

func parseEntities(query *protocol.Query) error {
	read, err := readerFor(query)
	if err == nil {
		_, err = read.entities([]byte(*query.Text))
	}
	return err
}
