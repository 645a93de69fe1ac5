package oracle

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Data is a store and the requests to be made of it.
type Data struct {
	// Schema may be nil. It supplies the actions, and the entities and requests are checked against it.
	Schema   *schema.Schema
	Entities []ast.Entity
	Requests []ast.Request
	// Unchecked skips those checks, which is faster.
	Unchecked bool
}

// Response is the answer to one request.
type Response struct {
	Refused       bool // the context cannot be evaluated, so the other fields are empty
	Nonconforming bool // the schema does not allow the request, which was answered all the same

	Allowed     bool
	Determining []string      // sorted
	Errors      []PolicyError // sorted
}

// PolicyError is a policy that met an error.
type PolicyError struct {
	ID, Kind string
}

// Evaluation is the result of each expression in one request.
type Evaluation struct {
	Refused, Nonconforming bool // as in Response
	Results                []Result
}

// Result is a value or an error.
type Result struct {
	Value value.Value // for printing: making it relies on the engine
	Raw   string      // for comparing: see [Raw]
	Error string      // the kind, or "" if there is a value
}

// Verdict is the validation of a policy, a template or a link.
type Verdict struct {
	ID string
	// Valid is, for a link, only what the link adds to the validation of its template.
	Valid bool
	// Types has, for each of the schema's Environments, "Bool", "True", "False", or "" if ill-typed.
	Types []string
}

// Conformance says what a schema allows.
type Conformance struct {
	Entities bool
	Requests []bool // false also where the context cannot be evaluated
}

// A Reason is a kind of input that Cedar refuses.
type Reason string

// The reasons.
const (
	Cycle           Reason = "cycle"
	BadLink         Reason = "link"
	DuplicatePolicy Reason = "duplicate-policy"
	DuplicateEntity Reason = "duplicate-entity"
	BadAttribute    Reason = "attribute"
	Nonconforming   Reason = "conformance"
	BadSchema       Reason = "schema"

	BadProperty   Reason = "property"
	InvalidPolicy Reason = "invalid"
	BadCharacter  Reason = "character"
	IllSorted     Reason = "ill-sorted"
)

var explanations = map[Reason]string{
	Cycle:           "the hierarchy of entities has a cycle",
	BadLink:         "a link names no template, or does not fill exactly its slots",
	DuplicatePolicy: "two policies have the same id",
	DuplicateEntity: "an entity is given twice, in different ways",
	BadAttribute:    "an attribute or tag of an entity cannot be evaluated",
	Nonconforming:   "the entities do not conform to the schema",
	BadSchema:       "the schema is not well formed",

	BadProperty:   "there is no such property, or it is given the wrong number of policies",
	InvalidPolicy: "a policy does not validate, or a link names an entity that the schema does not declare",
	BadCharacter:  "a string has a character beyond U+2FFFF, where the solver's characters end",
	IllSorted:     "the proved compiler made a term that its printer finds ill sorted",
}

// A Refusal is the model's answer that the input as a whole is bad.
type Refusal struct {
	Reason Reason
}

func (r *Refusal) Error() string {
	return "the Lean model refuses the input: " + explanations[r.Reason]
}

var errNoSchema = errors.New("the query needs a schema")

// A Selection is a way in which the model narrows the policies for a request, before it evaluates them.
// Each is proved to leave the response as it is. The zero Selection keeps them all.
type Selection string

// The selections.
const (
	BySlice Selection = "slice" // the paper's, by principal and resource
	ByIndex Selection = "index" // the engine's
)

// Selecting returns the same running model, with an Authorize that goes through a selection.
func (o *Oracle) Selecting(selection Selection) *Oracle {
	return &Oracle{connection: o.connection, selection: selection}
}

// Authorize returns the response to each request.
func (o *Oracle) Authorize(ctx context.Context, data Data, policies ast.PolicySet) ([]Response, error) {
	query := "authorize"
	if o.selection != "" {
		query += "-" + string(o.selection)
	}
	q := newEncoder(query, o.forms)
	q.data(data)
	q.policySet(policies)
	return ask(ctx, o, q, func(d *decoder) []Response {
		return exactly(d, len(data.Requests), func() (r Response) {
			r.Refused, r.Nonconforming = d.request(func() {
				d.expect('[')
				r.Allowed, r.Determining = d.bool(), list(d, d.string)
				r.Errors = list(d, func() PolicyError {
					pair := exactly(d, 2, d.string)
					return PolicyError{ID: pair[0], Kind: d.errorKind(pair[1])}
				})
				d.expect(']')
			})
			slices.Sort(r.Determining)
			slices.SortFunc(r.Errors, func(a, b PolicyError) int { return strings.Compare(a.ID, b.ID) })
			return r
		})
	})
}

// Evaluate evaluates the expressions in each request.
func (o *Oracle) Evaluate(ctx context.Context, data Data, exprs []*ast.Expr) ([]Evaluation, error) {
	q := newEncoder("evaluate", o.forms)
	q.data(data)
	q.set("evaluate", rowOf(exprs, q.expr))
	return ask(ctx, o, q, func(d *decoder) []Evaluation {
		return exactly(d, len(data.Requests), func() (e Evaluation) {
			e.Refused, e.Nonconforming = d.request(func() { e.Results = exactly(d, len(exprs), d.result) })
			return e
		})
	})
}

// Validate returns a verdict for each policy or template, and then for each link.
func (o *Oracle) Validate(ctx context.Context, s *schema.Schema, policies ast.PolicySet) ([]Verdict, error) {
	if s == nil {
		return nil, errNoSchema
	}
	q := newEncoder("validate", o.forms)
	q.schema(s)
	q.policySet(policies)
	var ids []string
	for _, policy := range policies.Policies {
		ids = append(ids, policy.ID)
	}
	for _, link := range policies.Links {
		ids = append(ids, link.ID)
	}
	environments := len(s.Environments())
	return ask(ctx, o, q, func(d *decoder) []Verdict {
		verdicts := exactly(d, len(ids), func() Verdict {
			d.expect('[')
			defer d.expect(']')
			return Verdict{Valid: d.bool(), Types: exactly(d, environments, d.policyType)}
		})
		for i, id := range ids {
			verdicts[i].ID = id
		}
		return verdicts
	})
}

// Conform checks the entities and the requests against the schema, whatever data.Unchecked says.
func (o *Oracle) Conform(ctx context.Context, data Data) (Conformance, error) {
	if data.Schema == nil {
		return Conformance{}, errNoSchema
	}
	data.Unchecked = false
	q := newEncoder("conform", o.forms)
	q.data(data)
	return ask(ctx, o, q, func(d *decoder) Conformance {
		all := exactly(d, 1+len(data.Requests), d.bool)
		return Conformance{Entities: all[0], Requests: all[1:]}
	})
}
