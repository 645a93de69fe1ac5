package testfile

import (
	"errors"
	"strconv"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// policyTest is one element of a file of tests.
type policyTest struct {
	request  engine.Request
	entities *engine.Entities

	decision engine.Decision
	reason   []string
	errors   int
}

// readPolicyTest lets keys pass that it does not know, as the cedar command does. The schema may be nil.
func readPolicyTest(file *source.File, j *source.JSON, s *schema.Schema) (test policyTest, err error) {
	if err := file.Expect(j, source.JSONObject, "a test"); err != nil {
		return test, err
	}
	for _, member := range []struct {
		key  string
		kind source.JSONKind
	}{
		{"request", source.JSONObject}, {"entities", source.JSONArray}, {"decision", source.JSONString}, {"reason", source.JSONArray}, {"num_errors", source.JSONNumber},
	} {
		if j.Get(member.key) == nil {
			return test, file.Errorf(j.Span, "a test needs the key %q", member.key)
		}
		if err := file.Expect(j.Get(member.key), member.kind, strconv.Quote(member.key)); err != nil {
			return test, err
		}
	}
	if err := test.readExpectation(file, j); err != nil {
		return test, err
	}
	test.request, err = readTestRequest(file, j.Get("request"), s)
	if err != nil {
		return test, err
	}
	test.entities, err = readTestEntities(file, j.Get("entities").Span, s)
	return test, err
}

func (t *policyTest) readExpectation(file *source.File, j *source.JSON) (err error) {
	decision, count := j.Get("decision"), j.Get("num_errors")
	if decision.Text != "allow" && decision.Text != "deny" {
		return file.Errorf(decision.Span, `a decision is "allow" or "deny", not %q`, decision.Text)
	}
	t.decision = decision.Text == "allow"
	t.errors, err = strconv.Atoi(count.Text)
	if err != nil || t.errors < 0 {
		return file.Errorf(count.Span, `"num_errors" must be a whole number, 0 or more`)
	}
	for _, id := range j.Get("reason").Items {
		if err := file.Expect(&id, source.JSONString, "a policy's id"); err != nil {
			return err
		}
		t.reason = append(t.reason, id.Text)
	}
	return nil
}

func readTestRequest(file *source.File, j *source.JSON, s *schema.Schema) (engine.Request, error) {
	declared, err := cedarjson.DecodeRequest(file, j, s)
	if err != nil {
		return engine.Request{}, err
	}
	request, err := engine.NewRequest(declared)
	if err != nil || s == nil {
		return request, err
	}
	if err := request.Check(s); err != nil {
		return request, file.Errorf(j.Span, "%v", err)
	}
	return request, nil
}

// readTestEntities reads a part of the file as an entities file, and moves an error to its place in the whole.
func readTestEntities(file *source.File, at source.Span, s *schema.Schema) (*engine.Entities, error) {
	entities, err := engine.ParseEntities(file.Name, []byte(file.Text[at.Start:at.End]), s)
	if fault, located := errors.AsType[*source.Error](err); located && fault.File != nil {
		fault.File, fault.Span = file, source.Span{Start: at.Start + fault.Span.Start, End: at.Start + fault.Span.End}
	}
	return entities, err
}
