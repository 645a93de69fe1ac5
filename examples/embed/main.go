// Command embed shows the engine in a Go program. It loads the library application from the folder that it is given,
// and asks who may borrow a novel.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: embed FOLDER")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(dir string) error {
	policies, entities, err := load(dir)
	if err != nil {
		return err
	}
	var response engine.Response
	for _, member := range []string{"m1", "m2", "stranger"} {
		policies.AuthorizeInto(&response, entities, engine.Request{
			Principal: value.EntityUID{Type: "Member", ID: member},
			Action:    value.EntityUID{Type: "Action", ID: "borrow"},
			Resource:  value.EntityUID{Type: "Book", ID: "novel"},
			Context:   value.Record(value.Field{Name: "now", Value: extension.Datetime(time.Now().UnixMilli())}),
		})
		fmt.Println(member, response.Decision, response.Determining)
		for _, failure := range response.Errors {
			fmt.Printf("  %s was ignored: %s\n", failure.PolicyID, failure.Err.Message)
		}
	}
	return nil
}

func load(dir string) (*engine.PolicySet, *engine.Entities, error) {
	schemaText, schemaErr := os.ReadFile(filepath.Join(dir, "library.cedarschema"))
	policyText, policyErr := os.ReadFile(filepath.Join(dir, "policies.cedar"))
	entityText, entityErr := os.ReadFile(filepath.Join(dir, "entities.json"))
	if err := errors.Join(schemaErr, policyErr, entityErr); err != nil {
		return nil, nil, err
	}
	declared, schemaErr := engine.ParseSchema("library.cedarschema", schemaText)
	parsed, policyErr := engine.ParsePolicies("policies.cedar", policyText)
	if err := errors.Join(schemaErr, policyErr); err != nil {
		return nil, nil, err
	}
	policies, policyErr := engine.NewPolicySet(parsed)
	entities, entityErr := engine.ParseEntities("entities.json", entityText, declared)
	return policies, entities, errors.Join(engine.Validate(declared, parsed).Err(), policyErr, entityErr)
}
