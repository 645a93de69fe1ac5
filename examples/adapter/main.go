// Adapter lets heartwood test an authorizer, here Heartwood's own engine. docs/protocol.md describes what it reads and writes.
//
//	go build -o adapter ./examples/adapter
//	heartwood diff --impl exec:./adapter
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/heartwood-authz/heartwood/engine"
)

type query struct {
	Op       string
	Schema   string
	Policies []struct {
		ID, Text string
		JSON     json.RawMessage
	}
	Templates []json.RawMessage
	Entities  json.RawMessage
	Requests  []json.RawMessage
}

type object = map[string]any

func main() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for in.More() {
		var q query
		if err := in.Decode(&q); err != nil {
			log.Fatal(err)
		}
		if err := out.Encode(answer(q)); err != nil {
			log.Fatal(err)
		}
	}
}

func answer(q query) object {
	switch {
	case q.Op == "hello":
		return object{"protocol": 1, "name": "example", "version": "1.0"}
	case q.Op != "authorize":
		return object{"unsupported": q.Op}
	case q.Schema != "":
		return object{"unsupported": "schemas"}
	case len(q.Templates) > 0:
		return object{"unsupported": "templates"}
	}
	var policies engine.PolicySet
	for _, p := range q.Policies {
		parsed, err := engine.ParsePolicies(p.ID, append([]byte(p.Text), p.JSON...))
		if err == nil {
			parsed.Policies[0].ID = p.ID
			err = policies.Add(parsed.Policies[0])
		}
		if err != nil {
			return object{"refused": err.Error()}
		}
	}
	entities, err := engine.ParseEntities("entities", q.Entities, nil)
	if err != nil {
		return object{"refused": err.Error()}
	}
	responses := []object{}
	for _, request := range q.Requests {
		responses = append(responses, authorize(&policies, entities, request))
	}
	return object{"responses": responses}
}

func authorize(policies *engine.PolicySet, entities *engine.Entities, text []byte) object {
	request, err := engine.ParseRequest("request", text, nil)
	if err != nil {
		return object{"refused": err.Error()}
	}
	response := policies.Authorize(entities, request)
	failed := []object{}
	for _, e := range response.Errors {
		failed = append(failed, object{"policy": e.PolicyID})
	}
	return object{"decision": response.Decision.String(), "determining": append([]string{}, response.Determining...), "errors": failed}
}
