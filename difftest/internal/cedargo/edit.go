package cedargo

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	operations["edit"] = handler(edit)
	for _, step := range []string{"add", "replace", "remove", "merge", "upsert", "delete", "reload", "back"} {
		offers = append(offers, "edit/"+step)
	}
}

type editQuery struct {
	protocol.Query
	Steps []editStep
}

type editStep struct {
	protocol.Query
	ID   cedar.PolicyID
	UIDs []protocol.UID
	Back int
}

type editReply struct {
	Steps    []stepReply     `json:"steps"`
	Entities json.RawMessage `json:"entities"`
}

type stepReply struct {
	protocol.Reply
	IDs []cedar.PolicyID `json:"ids,omitzero"`
}

type editor struct {
	read     reader
	policies *cedar.PolicySet
	entities cedar.EntityMap
	earlier  []cedar.EntityMap
}

func edit(query *editQuery) (reply editReply, err error) {
	e := editor{policies: cedar.NewPolicySet()}
	if e.read, err = readerFor(&query.Query); err != nil {
		return reply, err
	}
	if e.entities, err = e.read.entities(query.Entities); err != nil {
		return reply, err
	}
	if err := e.merge(query.Policies); err != nil {
		return reply, err
	}
	reply.Steps = make([]stepReply, len(query.Steps))
	for i, step := range query.Steps {
		if step.Op == protocol.Authorize {
			reply.Steps[i], err = e.authorize(&query.Query)
		} else {
			err = e.take(step)
		}
		if _, lacks := errors.AsType[lacking](err); lacks {
			return reply, err
		} else if err != nil {
			reply.Steps[i].Refused = new(err.Error())
		}
	}
	reply.Entities, err = e.entities.MarshalJSON()
	return reply, err
}

func (e *editor) authorize(query *protocol.Query) (reply stepReply, err error) {
	copied := e.policies.Map() //nolint:staticcheck // it is shipped, so it is tested
	reply.IDs = slices.AppendSeq([]cedar.PolicyID{}, maps.Keys(copied))
	clear(copied) // what an accessor returns is the caller's to change
	reply.Responses, err = answerRequests(query, e.read, func(request cedar.Request) protocol.Response {
		return responseOf(e.policies.IsAuthorized(e.entities, request)) //nolint:staticcheck // likewise
	})
	return reply, err
}

func (e *editor) take(step editStep) error {
	switch step.Op {
	case "add", "replace":
		return e.add(step.Policies, step.Op == "replace")
	case "merge":
		return e.merge(step.Policies)
	case "remove":
		if !e.policies.Remove(step.ID) {
			return errors.New("`Remove` finds no such policy")
		}
		return nil
	}
	changed, err := e.changedStore(step)
	if err == nil {
		e.earlier, e.entities = append(e.earlier, e.entities), changed
	}
	return err
}

func (e *editor) add(documents []protocol.Policy, replaces bool) error {
	policies, err := readPolicies(documents)
	for id, policy := range policies {
		if !replaces && e.policies.Get(id) != nil {
			return errors.New("the id is taken")
		} else if isNew := e.policies.Add(id, policy); isNew == replaces {
			return errors.New("`Add` is wrong about whether the id is new")
		}
	}
	return err
}

func (e *editor) merge(documents []protocol.Policy) error {
	other := editor{policies: cedar.NewPolicySet()}
	if err := other.add(documents, false); err != nil {
		return err
	}
	for id, policy := range other.policies.All() {
		e.policies.Add(id, policy)
	}
	return nil
}

func (e *editor) changedStore(step editStep) (cedar.EntityMap, error) {
	changed := e.entities.Clone()
	switch {
	case step.Op == "upsert":
		added, err := e.read.entities(step.Entities)
		if changed == nil {
			return added, err
		}
		maps.Copy(changed, added)
		return changed, err
	case step.Op == "delete":
		for _, uid := range step.UIDs {
			delete(changed, entityUID(uid))
		}
		return changed, nil
	case step.Op == "reload":
		text, err := changed.MarshalJSON()
		if err != nil {
			return nil, err
		}
		return plainReader{}.entities(text)
	case step.Op == "back" && 0 < step.Back && step.Back <= len(e.earlier):
		return e.earlier[len(e.earlier)-step.Back], nil
	}
	return nil, lacking("the step " + step.Op)
}
