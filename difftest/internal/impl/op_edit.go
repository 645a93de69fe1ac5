package impl

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The kinds of step. docs/protocol.md says what each does.
const (
	StepAuthorize = "authorize"
	StepAdd       = "add"
	StepReplace   = "replace"
	StepRemove    = "remove"
	StepLink      = "link"
	StepUnlink    = "unlink"
	StepMerge     = "merge"
	StepRename    = "rename"
	StepInsert    = "insert"
	StepPrune     = "prune"
	StepUpsert    = "upsert"
	StepOverlay   = "overlay"
	StepDelete    = "delete"
	StepReload    = "reload"
	StepBack      = "back"
)

// Edit is the name of the operation. It offers routes for [StepReload].
const Edit = "edit"

// CheckedStore is the part of edit by which an adapter says that it refuses a change that would spoil its store.
const CheckedStore = Edit + "/checked"

// Step is one change to a policy set or a store, or the case's requests.
type Step struct {
	Kind     string
	Policies ast.PolicySet
	ID       string
	Entities []ast.Entity
	UIDs     []value.EntityUID
	Via      string
	Back     int
}

// Part returns what an adapter must offer for the step. Every adapter that edits can add, and authorize.
func (s Step) Part() string {
	if s.Kind == StepAuthorize {
		return Edit + "/" + StepAdd
	}
	return Edit + "/" + s.Kind
}

// Edited is what came of the steps.
type Edited struct {
	Steps    []StepAnswer
	Entities string // the store at the end, as JSON; "" if the implementation does not give it
}

// StepAnswer says whether a step was refused, and has the responses of a [StepAuthorize].
type StepAnswer struct {
	Answer
	IDs     []string          // of the set's policies, templates and links, sorted; nil if the implementation does not give them
	Renamed map[string]string // of a [StepRename]: the new id of each member of the other set that has one
}

func (e Edited) String() string {
	return strings.Join(each.Of(e.Steps, func(s StepAnswer) string { return fmt.Sprintf("%s %q", s.Canonical(), s.IDs) }), "\n") + Fingerprint(e.Entities)
}

func (e Edited) answers() []Answer {
	return each.Of(e.Steps, func(s StepAnswer) Answer { return s.Answer })
}

// Edit loads a case's policies and entities, and takes the steps on that one set and that one store.
func (i Implementation) Edit(ctx context.Context, c gen.Case, steps []Step) (With[Edited], error) {
	return withContent[Edited](edit.ask(ctx, i, editing{c, steps}))
}

type editing struct {
	gen.Case
	steps []Step
}

type editQuery struct {
	protocol.Query
	Steps []*editStep `json:"steps"`
}

// editStep has its kind as its op.
type editStep struct {
	protocol.Query
	ID   *string        `json:"id,omitzero"`
	UIDs []protocol.UID `json:"uids,omitzero"`
	Back int            `json:"back,omitzero"`
}

type editReply struct {
	protocol.Reply
	Steps    []stepReply     `json:"steps"`
	Entities json.RawMessage `json:"entities,omitzero"`
}

type stepReply struct {
	Refused   *string             `json:"refused,omitzero"`
	Responses []protocol.Response `json:"responses,omitzero"`
	IDs       []string            `json:"ids,omitzero"`
	Renamed   map[string]string   `json:"renamed,omitzero"`
}

var edit = define(operation[editing, *editQuery, *editReply]{
	name: Edit,
	offers: each.Of([]string{
		StepAdd, StepReplace, StepRemove, StepLink, StepUnlink, StepMerge, StepUpsert, StepOverlay, StepDelete, StepReload, StepBack, "checked",
	}, func(kind string) string { return Edit + "/" + kind }),
	needs:    func(in editing) []string { return each.Of(in.steps, Step.Part) },
	write:    writeEdits,
	read:     readEdits,
	byEngine: engineEdit,
	examples: func() []example[editing] {
		c, ask := exampleCase(false), Step{Kind: StepAuthorize}
		remove := Step{Kind: StepRemove, ID: "policy0"}
		return []example[editing]{{
			"removing a policy twice, and adding it again",
			editing{c, []Step{remove, ask, remove, {Kind: StepAdd, Policies: c.Policies}, ask}},
			`{"steps": [{}, {"responses": [` + exampleDeny + `]}, {"refused": "*"}, {}, {"responses": [` + exampleAllow + `]}]}`,
		}}
	},
})

func writeEdits(in editing) (*editQuery, error) {
	query := &editQuery{Query: protocol.Query{ValidateRequests: in.Schema != nil}}
	putData(&query.Query, in.Case, Form{})
	for _, step := range in.steps {
		written := &editStep{Query: protocol.Query{Op: step.Kind, Via: step.Via}, Back: step.Back}
		switch step.Kind {
		case StepAdd, StepReplace, StepLink, StepMerge, StepRename:
			if err := putPolicies(&written.Query, gen.Case{Policies: step.Policies}, Form{}); err != nil {
				return nil, err
			}
		case StepRemove, StepUnlink:
			written.ID = &step.ID
		case StepUpsert, StepOverlay, StepInsert:
			written.Entities = json.RawMessage(cedarjson.PrintEntities(step.Entities))
		case StepDelete, StepPrune:
			written.UIDs = wireUIDs(step.UIDs)
		}
		query.Steps = append(query.Steps, written)
	}
	return query, putPolicies(&query.Query, in.Case, Form{})
}

func readEdits(in editing, given *editReply) (Answer, error) {
	if len(given.Steps) != len(in.steps) {
		return Answer{}, fmt.Errorf(`it does not have one of "steps" for each of the %d steps`, len(in.steps))
	}
	edited := Edited{Steps: make([]StepAnswer, len(in.steps)), Entities: string(given.Entities)}
	for i, step := range given.Steps {
		var err error
		if step.Refused != nil {
			edited.Steps[i].Answer = Answer{Refused: true, Message: *step.Refused}
		} else if in.steps[i].Kind == StepAuthorize {
			if edited.Steps[i].Answer, err = readResponses(step.Responses, len(in.Requests), readDecision); err != nil {
				return Answer{}, fmt.Errorf("step %d: %w", i+1, err)
			}
		}
		slices.Sort(step.IDs)
		edited.Steps[i].IDs, edited.Steps[i].Renamed = step.IDs, step.Renamed
	}
	return Answer{Content: edited}, nil
}
