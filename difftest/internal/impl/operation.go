package impl

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
)

// operation is one kind of question, defined once. The wire, recording, baselines, `serve` and `check-adapter` all
// follow from it. Each has a file op_*.go, which also has the method of [Implementation] that asks it.
//
// In is what a check asks. Q and R are the query and the reply as JSON, which embed [protocol.Query] and [protocol.Reply].
type operation[In any, Q query, R reply] struct {
	name string
	// write makes the query. Its Op is filled in afterwards.
	write func(In) (Q, error)
	// read makes an answer of a reply that is no refusal, or says which key is at fault.
	// Two replies are the same if [Answer.Canonical] is.
	read func(In, R) (Answer, error)
	// byEngine is the engine's adapter. An error is a refusal of the input.
	byEngine func(Q) (R, error)
	// byModel is nil unless the model can stand in for an implementation.
	byModel func(context.Context, *Model, In) (Answer, error)
	// policies points to the policy set of the question, if its links can be replaced by their policies.
	policies func(*In) *ast.PolicySet

	// offers is what the engine offers of an optional operation, and needs is what one question takes of that.
	// Both are nil for the operations that every adapter is taken to have.
	offers []string
	needs  func(In) []string

	examples func() []example[In]
}

// The constraints are met by pointers to the structs that embed the common keys.
type (
	query interface{ Common() *protocol.Query }
	reply interface{ Common() *protocol.Reply }
)

// defined is an operation whatever its types are.
type defined interface {
	offered() []string
	serve(line []byte) (any, error)
	check(ctx context.Context, r *remote) ([]Checked, error)
}

var (
	operations     = map[string]defined{}
	operationNames []string // sorted
)

func define[In any, Q query, R reply](op operation[In, Q, R]) *operation[In, Q, R] {
	operations[op.name], operationNames = &op, append(operationNames, op.name)
	slices.Sort(operationNames)
	return &op
}

func (op *operation[In, Q, R]) offered() []string { return op.offers }

func (op *operation[In, Q, R]) ask(ctx context.Context, i Implementation, in In) (Answer, error) {
	return i.Answer(ctx, question[In, Q, R]{op, in}, i.Pace)
}

// serve returns the engine's reply to a line.
func (op *operation[In, Q, R]) serve(line []byte) (any, error) {
	var q Q
	if err := json.Unmarshal(line, &q); err != nil {
		return nil, err
	}
	r, err := op.byEngine(q)
	return orRefusal(r, err)
}

// orRefusal makes a reply of an error of the engine's, unless it is a failure that ends the run.
func orRefusal(r reply, err error) (reply, error) {
	if unsupported, is := errors.AsType[*Unsupported](err); is {
		return &protocol.Reply{Unsupported: &unsupported.What}, nil
	} else if errors.Is(err, errNotAnAnswer) {
		return nil, err
	} else if err != nil {
		return new(protocol.Refusal(err)), nil
	}
	return r, nil
}

// errNotAnAnswer marks an error of the engine's adapter that says nothing of the input, such as a solver that has died.
var errNotAnAnswer = errors.New("the engine could not answer")

// Question is an operation with its input, in a form that can be put to any implementation.
type Question interface {
	// Linked returns the question with each link's policy in its place, and no templates.
	Linked() Question
	// Line is the query on the wire, or "" if it cannot be written. Input is what the check has asked.
	Line() string
	Input() any

	overWire(ctx context.Context, r *remote, pace Pace) (Answer, error)
	ofModel(ctx context.Context, m *Model) (Answer, error)
}

type question[In any, Q query, R reply] struct {
	op *operation[In, Q, R]
	in In
}

func (q question[In, Q, R]) Linked() Question {
	if q.op.policies != nil {
		set := q.op.policies(&q.in)
		*set = Linked(*set)
	}
	return q
}

func (q question[In, Q, R]) Line() string {
	written, err := q.op.write(q.in)
	if err != nil {
		return ""
	}
	written.Common().Op = q.op.name
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(written) // it then writes nothing
	return line.String()
}

func (q question[In, Q, R]) Input() any { return q.in }

// Linked puts each link's policy in its place, and drops the templates. A set that cannot be linked stays as it is.
func Linked(set ast.PolicySet) ast.PolicySet {
	if !slices.ContainsFunc(set.Policies, (*ast.Policy).IsTemplate) {
		return set
	}
	if policies, err := set.Linked(); err == nil {
		return ast.PolicySet{Policies: policies}
	}
	return set
}

func (q question[In, Q, R]) ofModel(ctx context.Context, m *Model) (Answer, error) {
	if q.op.byModel == nil {
		return Answer{}, &Unsupported{q.op.name}
	}
	return q.op.byModel(ctx, m, q.in)
}

func (q question[In, Q, R]) overWire(ctx context.Context, r *remote, pace Pace) (Answer, error) {
	return q.exchange(ctx, r, pace, nil)
}

// exchange lets inspect, if it is not nil, see the reply's line before it is read.
func (q question[In, Q, R]) exchange(ctx context.Context, r *remote, pace Pace, inspect func(line []byte) error) (answer Answer, err error) {
	written, err := q.op.write(q.in)
	if err != nil {
		return Answer{}, err
	}
	written.Common().Op = q.op.name
	if err := q.supportedBy(r, written.Common()); err != nil {
		return Answer{}, err
	}
	var unsupported *string
	read := func(given reply) (err error) {
		common := given.Common()
		if unsupported = common.Unsupported; common.Refused != nil {
			answer = Answer{Refused: true, Message: *common.Refused}
		} else if unsupported == nil {
			answer, err = q.op.read(q.in, given.(R))
		}
		return err
	}
	if r.process == nil {
		err = r.callEngine(ctx, func() (reply, error) { return orRefusal(q.op.byEngine(written)) }, func(given reply) error {
			if inspect == nil {
				return read(given)
			}
			line, err := json.Marshal(given)
			return cmp.Or(err, inspect(line), read(given))
		})
	} else {
		err = r.process.exchange(ctx, written, pace, func(line []byte) error {
			given, err := decode[R](line)
			if err == nil && inspect != nil {
				err = inspect(line)
			}
			if err != nil {
				return err
			}
			return read(given)
		})
		answer.excuseMissingKinds()
	}
	if err != nil {
		return Answer{}, err
	} else if unsupported != nil {
		return Answer{}, &Unsupported{*unsupported}
	}
	return answer, nil
}

func (q question[In, Q, R]) supportedBy(r *remote, written *protocol.Query) error {
	for _, feature := range r.greeting.Lacks {
		if written.Needs(feature) {
			return &Unsupported{feature}
		}
	}
	if q.op.needs != nil {
		if at := slices.IndexFunc(q.op.needs(q.in), r.Lacks); at >= 0 {
			return &Unsupported{q.op.needs(q.in)[at]}
		}
	}
	return nil
}

// decode reads a reply, and names the key whose value has the wrong type.
func decode[R reply](line []byte) (given R, err error) {
	if string(line) == "null" {
		return given, errors.New("a reply must be an object")
	}
	err = json.Unmarshal(line, &given)
	if mistyped, is := errors.AsType[*json.UnmarshalTypeError](err); is && mistyped.Field != "" {
		return given, fmt.Errorf("%q cannot be a JSON %s", keyPath(mistyped.Field), mistyped.Value)
	}
	return given, err
}
