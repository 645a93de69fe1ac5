package corpus

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Read reads a test file, or the one in a case's folder.
//
// The paths within a test are relative to root. If that is "", they are relative to the test's own folder,
// or else to the nearest folder above it that has them, or else to the working directory.
func Read(path, root string) (*Case, error) {
	if inner := filepath.Join(path, testFile); exists(inner) {
		path = inner
	}
	test, err := readFile(path)
	if err != nil {
		return nil, err
	}
	r := reader{test: test, root: root, texts: []file{{testFile, test.Text}}}
	if r.json, err = test.ParseJSON(); err != nil {
		return nil, err
	}
	err = test.ExpectKeys(r.json, "a test", "policies", "entities", "requests", "schema?", "shouldValidate?", "policyFormat?", "schemaFormat?")
	if err != nil {
		return nil, err
	}
	c := &Case{Path: path}
	policies, policiesErr := r.named("policies")
	entities, entitiesErr := r.named("entities")
	schemaFile, schemaErr := r.named("schema")
	if err := errors.Join(policiesErr, entitiesErr, schemaErr); err != nil {
		return nil, err
	}
	c.verbatim = r.texts
	c.Test, err = r.parse(policies, entities, schemaFile)
	if err := c.readFinding(r.texts, err == nil); err != nil {
		return nil, err
	}
	if err != nil && c.Finding != nil {
		// These are the files that were written, so it is the engine that is at fault, perhaps as the finding says.
		c.Unreadable, err = err, nil
	}
	return c, err
}

type reader struct {
	test  *source.File
	json  *source.JSON
	root  string
	texts []file
}

func readFile(path string) (*source.File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close() //nolint:errcheck // it was only read
	data, err := source.ReadAll(path, in)
	if err != nil {
		return nil, err
	}
	return source.Decode(path, data)
}

// named reads the file that the test names under a key. It returns nil if the test has no such key.
func (r *reader) named(key string) (*source.File, error) {
	name := r.json.Get(key)
	if name == nil {
		return nil, nil
	}
	if err := r.test.Expect(name, source.JSONString, `"`+key+`"`); err != nil {
		return nil, err
	}
	named, err := readFile(locate(filepath.FromSlash(name.Text), r.test.Name, r.root))
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, r.test.Errorf(name.Span, "cannot read %s: %v", cause.Path, cause.Err).WithHint("--root says what such paths are relative to")
	} else if err != nil {
		return nil, err
	}
	r.texts = append(r.texts, file{name.Text, named.Text})
	return named, nil
}

func locate(name, test, root string) string {
	dir := filepath.Dir(test)
	switch {
	case filepath.IsAbs(name):
		return name
	case root != "" && (exists(filepath.Join(root, name)) || !exists(filepath.Join(dir, name))):
		return filepath.Join(root, name)
	}
	for absolute, _ := filepath.Abs(dir); !exists(filepath.Join(dir, name)); absolute = filepath.Dir(absolute) {
		if absolute == filepath.Dir(absolute) {
			return name
		}
		dir = filepath.Join(dir, "..")
	}
	return filepath.Join(dir, name)
}

func (r *reader) parse(policies, entities, schemaFile *source.File) (test Test, err error) {
	if schemaFile != nil {
		test.SchemaText = schemaFile.Text
		if test.Schema, err = engine.ParseSchema(schemaFile.Name, []byte(schemaFile.Text)); err != nil {
			return Test{}, err
		}
	}
	if should := r.json.Get("shouldValidate"); should != nil {
		if err := r.test.Expect(should, source.JSONBool, `"shouldValidate"`); err != nil {
			return Test{}, err
		}
		test.ShouldValidate = new(should.Text == "true")
		if test.Schema == nil {
			return Test{}, r.test.Errorf(should.KeySpan, `"shouldValidate" needs a "schema"`)
		}
	}
	if test.Policies, err = engine.ParsePolicies(policies.Name, []byte(policies.Text)); err != nil {
		return Test{}, err
	}
	if test.Entities, err = cedarjson.ParseEntities(entities, test.Schema); err != nil {
		return Test{}, err
	}
	requests := r.json.Get("requests")
	if err := r.test.Expect(requests, source.JSONArray, `"requests"`); err != nil {
		return Test{}, err
	}
	for i := range requests.Items {
		request, err := r.request(&requests.Items[i], test)
		if err != nil {
			return Test{}, err
		}
		test.Requests = append(test.Requests, request)
	}
	return test, nil
}

func (r *reader) request(j *source.JSON, test Test) (request Request, err error) {
	err = r.test.ExpectKeys(j, "a test's request", "principal", "action", "resource", "context?", "decision", "reason", "errors",
		"description?", "validateRequest?")
	if err != nil {
		return request, err
	}
	decision := j.Get("decision")
	request.Allowed = decision.Text == "allow"
	if !request.Allowed && decision.Text != "deny" {
		return request, r.test.Errorf(decision.Span, `a decision must be "allow" or "deny"`)
	}
	if description := j.Get("description"); description != nil {
		request.Description = description.Text
	}
	var errs [4]error
	if validate := j.Get("validateRequest"); validate != nil {
		request.Unchecked, errs[0] = validate.Text == "false", r.test.Expect(validate, source.JSONBool, `"validateRequest"`)
	}
	request.Determining, errs[1] = r.ids(j.Get("reason"))
	request.Erroring, errs[2] = r.ids(j.Get("errors"))
	request.Request, errs[3] = cedarjson.DecodeRequest(r.test, j, test.Schema)
	return request, errors.Join(errs[:]...)
}

// ids reads a set of policy ids, and sorts it.
func (r *reader) ids(list *source.JSON) ([]string, error) {
	if err := r.test.Expect(list, source.JSONArray, `"`+list.Key+`"`); err != nil {
		return nil, err
	}
	var ids []string
	for i := range list.Items {
		if err := r.test.Expect(&list.Items[i], source.JSONString, "a policy's id"); err != nil {
			return nil, err
		}
		ids = append(ids, list.Items[i].Text)
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}
