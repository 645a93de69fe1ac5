// Package usecase reads Cedar's example applications, and puts them to Heartwood and cedar-go in each way that a service brings its entities.
package usecase

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Application is policies and entities, with requests and their published decisions.
type Application struct {
	Name    string
	Allowed []bool // by request

	policies ast.PolicySet
	entities []ast.Entity
	requests []ast.Request
}

// These take their actions or their short forms from a schema. Neither engine is given it: they get the data written out in full.
var needsSchema = map[string]bool{"tags_n_roles": true, "tax_preparer": true, "streaming_service": true}

// ReadAll reads the applications in a folder.
func ReadAll(folder string) ([]*Application, error) {
	var all []*Application
	names := []string{"document_cloud", "github_example", "tags_n_roles", "tax_preparer"}
	if _, err := os.Stat(filepath.Join(folder, "streaming_service")); err == nil { // older checkouts lack it
		names = append(names, "streaming_service")
	}
	for _, name := range names {
		a := &Application{Name: name}
		if err := a.read(filepath.Join(folder, name)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		all = append(all, a)
	}
	return all, nil
}

func parse[T any](path string, parser func(*source.File) (T, error)) (parsed T, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return parsed, err
	}
	file, err := source.Decode(path, data)
	if err != nil {
		return parsed, err
	}
	return parser(file)
}

func (a *Application) read(folder string) error {
	var s *schema.Schema
	var errs [4]error
	if needsSchema[a.Name] {
		s, errs[0] = parse(filepath.Join(folder, "policies.cedarschema"), func(f *source.File) (*schema.Schema, error) { return engine.ParseSchema(f.Name, []byte(f.Text)) })
	}
	a.policies, errs[1] = parse(filepath.Join(folder, "policies.cedar"), func(f *source.File) (ast.PolicySet, error) { return engine.ParsePolicies(f.Name, []byte(f.Text)) })
	a.entities, errs[2] = parse(filepath.Join(folder, "entities.json"), func(f *source.File) ([]ast.Entity, error) { return cedarjson.ParseEntities(f, s) })
	a.policies.Links, errs[3] = parse(filepath.Join(folder, "linked"), cedarjson.ParseLinks)
	if errors.Is(errs[3], fs.ErrNotExist) {
		errs[3] = nil
	}
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	if s != nil {
		for _, action := range s.Actions() {
			a.entities = append(a.entities, ast.Entity{UID: action.UID, Parents: action.Parents})
		}
	}
	for _, decision := range []string{"ALLOW", "DENY"} {
		entries, err := os.ReadDir(filepath.Join(folder, decision))
		if err != nil {
			return err
		}
		for _, entry := range entries {
			request, err := parse(filepath.Join(folder, decision, entry.Name()), func(f *source.File) (ast.Request, error) { return cedarjson.ParseRequest(f, s) })
			if err != nil {
				return err
			}
			a.requests, a.Allowed = append(a.requests, request), append(a.Allowed, decision == "ALLOW")
		}
	}
	return nil
}
