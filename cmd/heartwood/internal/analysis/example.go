package analysis

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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

// example is a counterexample, and what the engine made of it with each subject.
type example struct {
	*symcc.Counterexample

	responses []subjectResponse
}

type subjectResponse struct {
	Subject     string     `json:"subject"`
	Outcome     string     `json:"outcome"`
	Determining []string   `json:"determining,omitempty"`
	Places      []place    `json:"places,omitempty"` // of the determining policies, or of the one policy
	Errors      []string   `json:"errors,omitempty"`
	Links       []linkJSON `json:"links,omitempty"` // those of the example, as this set takes them
}

func newExample(found *symcc.Counterexample, subjects []subject) example {
	shown := example{Counterexample: found}
	for i, response := range found.Responses {
		r := subjectResponse{Subject: subjects[i].name}
		if subjects[i].isPolicy {
			r.Outcome, r.Places = policyOutcome(response), placesOf(subjects[i].policies)
		} else {
			r.Outcome, r.Determining = strings.ToUpper(response.Decision.String()), response.Determining
			r.Places = placesOf(withIDs(subjects[i].policies, response.Determining...))
		}
		for _, failure := range response.Errors {
			r.Errors = append(r.Errors, failure.Err.Error())
		}
		if found.Links != nil {
			r.Links = linksJSON(found.Links[i])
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

type exampleJSON struct {
	Entities  json.RawMessage   `json:"entities"`
	Links     []linkJSON        `json:"links,omitempty"`
	Missing   []string          `json:"missing"`
	Request   json.RawMessage   `json:"request"`
	Responses []subjectResponse `json:"responses"`
}

// linkJSON is an item of a file of links.
type linkJSON struct {
	TemplateID string `json:"template_id"`
	LinkID     string `json:"link_id"`
	Args       struct {
		Principal string `json:"?principal,omitempty"`
		Resource  string `json:"?resource,omitempty"`
	} `json:"args"`
}

func linksJSON(links []ast.Link) []linkJSON {
	shown := make([]linkJSON, len(links))
	for i, link := range links {
		shown[i].TemplateID, shown[i].LinkID = link.TemplateID, link.ID
		if link.Principal != nil {
			shown[i].Args.Principal = link.Principal.String()
		}
		if link.Resource != nil {
			shown[i].Args.Resource = link.Resource.String()
		}
	}
	return shown
}

// links returns each link of the example once, with every slot that it has in either set.
func (e example) links() []linkJSON {
	var all []ast.Link
	for _, link := range slices.Concat(e.Links...) {
		at := slices.IndexFunc(all, func(other ast.Link) bool { return other.ID == link.ID })
		if at < 0 {
			all = append(all, link)
			continue
		}
		all[at].Principal, all[at].Resource = cmp.Or(all[at].Principal, link.Principal), cmp.Or(all[at].Resource, link.Resource)
	}
	return linksJSON(all)
}

func (l linkJSON) String() string {
	text := fmt.Sprintf("%#q of template %#q", l.LinkID, l.TemplateID)
	if l.Args.Principal != "" {
		text += ", ?principal = " + l.Args.Principal
	}
	if l.Args.Resource != "" {
		text += ", ?resource = " + l.Args.Resource
	}
	return text
}

func (e example) json() exampleJSON {
	missing := make([]string, len(e.Missing))
	for i, uid := range e.Missing {
		missing[i] = uid.String()
	}
	return exampleJSON{
		Request: json.RawMessage(cedarjson.PrintRequest(e.Request)), Entities: json.RawMessage(cedarjson.PrintEntities(e.Entities)),
		Links: e.links(), Missing: missing, Responses: e.responses,
	}
}

func (e example) String() string {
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
	for i, link := range e.links() {
		if i == 0 {
			fmt.Fprintln(&out, "\nlinks")
		}
		fmt.Fprintln(&out, " ", link)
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

// WriteExample writes the files that `authorize` takes.
func WriteExample(dir string, in symcc.Input) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, "request.json"), []byte(cedarjson.PrintRequest(in.Request)), 0o644),
		os.WriteFile(filepath.Join(dir, "entities.json"), []byte(cedarjson.PrintEntities(in.Entities)), 0o644),
	)
}
