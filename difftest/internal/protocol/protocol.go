// Package protocol is the JSON lines in which the harness questions an implementation. docs/protocol.md describes them.
//
// This file is also built into adapters outside this module, so it imports the standard library alone.
package protocol

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// Version changes only when an adapter written for the last one would no longer work.
const Version = 1

// The operations that an adapter has unless it says otherwise. Each optional one is named where it is defined.
const (
	Hello     = "hello"
	Authorize = "authorize"
	Evaluate  = "evaluate"
	Validate  = "validate"
	Parse     = "parse"
)

// What an implementation may declare that it lacks, besides any of the operations.
const (
	Templates = "templates"
	Schemas   = "schemas"
)

// Query is the keys that the lines from the harness have in common. An operation with more embeds it.
type Query struct {
	Op       string `json:"op"`
	Protocol int    `json:"protocol,omitzero"`
	Via      string `json:"via,omitzero"` // one of the routes in the greeting

	Schema           string          `json:"schema,omitzero"`
	Policies         []Policy        `json:"policies,omitzero"`
	Templates        []Policy        `json:"templates,omitzero"`
	Links            []Link          `json:"links,omitzero"`
	Entities         json.RawMessage `json:"entities,omitzero"`
	Requests         []Request       `json:"requests,omitzero"`
	ValidateRequests bool            `json:"validateRequests,omitzero"`
	Expressions      []string        `json:"expressions,omitzero"`

	Kind string  `json:"kind,omitzero"`
	Text *string `json:"text,omitzero"`
}

// Common returns the common keys of a query.
func (q *Query) Common() *Query { return q }

// Needs reports whether answering the query takes a feature.
func (q *Query) Needs(feature string) bool {
	return feature == q.Op || feature == Templates && len(q.Templates)+len(q.Links) > 0 || feature == Schemas && (q.Schema != "" || q.Op == Validate)
}

// Policy is a policy or a template, as text or as JSON.
type Policy struct {
	ID   string          `json:"id"`
	Text string          `json:"text,omitzero"`
	JSON json.RawMessage `json:"json,omitzero"`
}

// Link fills a template's slots.
type Link struct {
	TemplateID string         `json:"templateId"`
	NewID      string         `json:"newId"`
	Values     map[string]UID `json:"values"`
}

// UID names an entity.
type UID struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

// Request is a request to authorize, or to evaluate in.
type Request struct {
	Principal UID             `json:"principal"`
	Action    UID             `json:"action"`
	Resource  UID             `json:"resource"`
	Context   json.RawMessage `json:"context"`
}

// Reply is the keys that the lines from the implementation have in common. An operation with more embeds it.
type Reply struct {
	Protocol int                 `json:"protocol,omitzero"`
	Name     string              `json:"name,omitzero"`
	Version  string              `json:"version,omitzero"`
	Lacks    []string            `json:"lacks,omitzero"`
	Offers   []string            `json:"offers,omitzero"`
	Routes   map[string][]string `json:"routes,omitzero"`

	Unsupported *string `json:"unsupported,omitzero"`
	Refused     *string `json:"refused,omitzero"`

	Responses []Response `json:"responses,omitzero"`
	Valid     *bool      `json:"valid,omitzero"`
	Warnings  []Warning  `json:"warnings,omitzero"` // nil if the implementation does not report any
	Accepted  bool       `json:"accepted,omitzero"`
	Message   string     `json:"message,omitzero"`
}

// Common returns the common keys of a reply.
func (r *Reply) Common() *Reply { return r }

// Warning is one of the validator's, about a policy, a template or a link.
type Warning struct {
	Policy string `json:"policy"`
	Kind   string `json:"kind"`
}

// The kinds of warning that are compared.
const (
	NeverApplies   = "never-applies"
	MisleadingText = "misleading-text"
)

// Response answers one request.
type Response struct {
	Refused *string `json:"refused,omitzero"`

	Decision    string        `json:"decision,omitzero"`
	Determining []string      `json:"determining,omitzero"`
	Errors      []PolicyError `json:"errors,omitzero"`

	Results []Result `json:"results,omitzero"`
}

// PolicyError is a policy that met an error.
type PolicyError struct {
	Policy  string `json:"policy"`
	Kind    string `json:"kind,omitzero"`
	Message string `json:"message,omitzero"`
}

// Result is an expression's value as Cedar text, or its error.
type Result struct {
	Value string  `json:"value,omitzero"`
	Error *string `json:"error,omitzero"`
	Kind  string  `json:"kind,omitzero"`

	// Exact is the engine's value. It stands in for Value where the reply does not leave the process.
	Exact any `json:"-"`
}

// MarshalJSON writes an Exact value as its text.
func (r Result) MarshalJSON() ([]byte, error) {
	type plain Result
	if r.Exact != nil {
		r.Value = fmt.Sprint(r.Exact)
	}
	return json.Marshal(plain(r))
}

// Refusal is the reply that the input is bad.
func Refusal(err error) Reply { return Reply{Refused: new(err.Error())} }

// Serve answers each line of in with a line on out, until in ends or answer fails.
func Serve(in io.Reader, out io.Writer, answer func(op string, line []byte) (reply any, err error)) error {
	lines, replies := bufio.NewReader(in), json.NewEncoder(out)
	for {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil
		}
		var op string
		if err == nil {
			op, err = opOf(line)
		}
		if err != nil {
			return fmt.Errorf("reading a query: %w", err)
		}
		reply, err := answer(op, line)
		if err == nil {
			err = replies.Encode(reply)
		}
		if err != nil {
			return err
		}
	}
}

// The harness writes the operation first, which saves reading a long line twice.
var leadingOp = regexp.MustCompile(`^\{"op":"([a-z]+)",`)

func opOf(line []byte) (string, error) {
	if match := leadingOp.FindSubmatch(line[:min(len(line), 32)]); match != nil {
		return string(match[1]), nil
	}
	var query struct{ Op string }
	err := json.Unmarshal(line, &query)
	return query.Op, err
}
