package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// subject is a policy or a set that a counterexample was replayed on.
type subject struct {
	name     string
	policies []*ast.Policy
	isPolicy bool
}

// shownExample is a counterexample, and what the engine made of it with each subject.
type shownExample struct {
	*symcc.Counterexample

	responses []subjectResponse
}

type subjectResponse struct {
	Subject     string        `json:"subject"`
	Outcome     string        `json:"outcome"`
	Determining []string      `json:"determining,omitempty"`
	Places      []policyPlace `json:"places,omitempty"` // of the determining policies, or of the one policy
	Errors      []string      `json:"errors,omitempty"`
}

func showExample(found *symcc.Counterexample, subjects []subject) shownExample {
	shown := shownExample{Counterexample: found}
	for i, response := range found.Responses {
		r := subjectResponse{Subject: subjects[i].name, Outcome: policyOutcome(response), Places: placesOf(subjects[i].policies[:min(1, len(subjects[i].policies))])}
		if !subjects[i].isPolicy {
			r.Outcome, r.Determining = strings.ToUpper(response.Decision.String()), response.Determining
			r.Places = placesOf(withIDs(subjects[i].policies, response.Determining...))
		}
		for _, failure := range response.Errors {
			r.Errors = append(r.Errors, failure.Err.Error())
		}
		shown.responses = append(shown.responses, r)
	}
	return shown
}

func policyOutcome(response engine.Response) string {
	switch {
	case len(response.Errors) > 0:
		return "fails"
	case len(response.Determining) > 0:
		return "matches"
	default:
		return "does not match"
	}
}

func (r subjectResponse) String() string {
	text := oneLine(r.Subject) + ": " + r.Outcome
	switch {
	case len(r.Determining) > 0:
		text += ", by " + joinPlaces(r.Places)
	case len(r.Places) > 0:
		text += fmt.Sprintf(" (%s:%d)", oneLine(r.Places[0].File), r.Places[0].Line)
	}
	return strings.Join(append([]string{text}, r.Errors...), "\n")
}

func (e shownExample) json() map[string]any {
	missing := make([]string, len(e.Missing))
	for i, uid := range e.Missing {
		missing[i] = uid.String()
	}
	return map[string]any{
		"request": json.RawMessage(cedarjson.PrintRequest(e.Request)), "entities": json.RawMessage(cedarjson.PrintEntities(e.Entities)),
		"missing": missing, "responses": e.responses,
	}
}

func (e shownExample) String() string {
	var out strings.Builder
	request := e.Request
	fmt.Fprintf(&out, "principal  %s\naction     %s\nresource   %s\ncontext    %s\n\nentities\n",
		request.Principal, request.Action, request.Resource, syntax.PrintExpr(request.Context))
	for _, entity := range e.Entities {
		fmt.Fprintln(&out, "  "+describeEntity(entity))
	}
	if len(e.Missing) > 0 {
		fmt.Fprintln(&out, "\nmissing from the store")
	}
	for _, uid := range e.Missing {
		fmt.Fprintln(&out, " ", uid)
	}
	fmt.Fprintln(&out)
	for _, response := range e.responses {
		fmt.Fprintln(&out, response)
	}
	return printable.String(out.String())
}

func describeEntity(entity ast.Entity) string {
	line := entity.UID.String()
	if len(entity.Parents) > 0 {
		parents := ast.New(ast.OpSet)
		for _, parent := range entity.Parents {
			parents.Args = append(parents.Args, ast.Literal(value.Entity(parent)))
		}
		line += " in " + syntax.PrintExpr(parents)
	}
	if len(entity.Attrs.Args) > 0 {
		line += " " + syntax.PrintExpr(entity.Attrs)
	}
	if entity.Tags != nil {
		line += " tags " + syntax.PrintExpr(entity.Tags)
	}
	return line
}

// writeExample writes the files that `authorize` takes.
func writeExample(dir string, in symcc.Input) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "request.json"), []byte(cedarjson.PrintRequest(in.Request)), 0o644),
		os.WriteFile(filepath.Join(dir, "entities.json"), []byte(cedarjson.PrintEntities(in.Entities)), 0o644),
	)
}
