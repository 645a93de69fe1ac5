//go:build shared

package reading

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// Each file is put to both as every kind of document that it might be. Policies and schemas must also mean the same as
// Rust's JSON for them. Rust's package gives no trees of entities, requests or links, so those are held to the engine's.
func TestTheModelReadsCedarsFilesAsRustDoes(t *testing.T) {
	model, rust := must(startModel()), must(impl.Open(t.Context(), impl.CedarRust, time.Minute, t.Output()))
	defer rust.Close() //nolint:errcheck // a failure has already shown
	kinds := map[string][]string{
		".cedar": {gen.RawPolicies}, ".cedarschema": {gen.RawSchema}, ".json": {gen.RawPoliciesJSON, gen.RawSchemaJSON, gen.RawEntities},
		"": {}, // a file of links
	}
	files, accepted := 0, map[string]int{}
	err := filepath.WalkDir(filepath.Join(os.Getenv("HEARTWOOD_SHARED"), "cedar-data"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || kinds[filepath.Ext(path)] == nil {
			return err
		}
		file := &source.File{Name: path, Text: string(must(os.ReadFile(path)))}
		files++
		for _, kind := range kinds[filepath.Ext(path)] {
			raw := gen.Raw{Kind: kind, Text: file.Text}
			if root, _ := file.ParseJSON(); kind == gen.RawPoliciesJSON && root.Get("effect") != nil { // Rust takes sets
				raw.Text = `{"staticPolicies": {"a": ` + raw.Text + `}, "templates": {}, "templateLinks": []}`
			}
			byModel, byRust := must(model.Parse(t.Context(), gen.Case{Raw: &raw})), must(rust.Parse(t.Context(), gen.Case{Raw: &raw}))
			if byModel.Refused != byRust.Refused {
				t.Errorf("%s as %s: the model says %q, and Rust %q", path, kind, byModel.Message, byRust.Message)
			} else if !byModel.Refused {
				accepted[kind]++
				if part := must(Compare(t.Context(), model.Oracle, raw, nil)) + differenceFromRust(t, model.Oracle, rust, raw); part != "" {
					t.Errorf("%s as %s: the readings differ in %s", path, kind, part)
				}
			}
		}
		sameRequestOrLinks(t, model.Oracle, file, accepted)
		return nil
	})
	if t.Logf("%d files; accepted: %v", files, accepted); err != nil || len(accepted) < 6 {
		t.Errorf("set HEARTWOOD_SHARED to the folder that holds cedar-data: %v", err)
	}
}

func differenceFromRust(t *testing.T, model *oracle.Oracle, rust impl.Implementation, raw gen.Raw) string {
	kind, original := impl.ModelDocument(raw)
	if kind == gen.RawEntities || original.Format == oracle.JSON {
		return ""
	}
	converted := gen.Raw{Kind: kind + "-json"}
	converted.Text = string(must(rust.Convert(t.Context(), impl.Conversion{From: raw, To: converted.Kind})).Content)
	_, asJSON := impl.ModelDocument(converted)
	if kind == gen.RawSchema {
		return Difference(must(model.ReadSchema(t.Context(), original)), must(model.ReadSchema(t.Context(), asJSON)))
	}
	meanings := func(document oracle.Document) []string {
		policies := must(model.ReadPolicies(t.Context(), document)).Policies
		return slices.Sorted(slices.Values(each.Of(policies, func(p *ast.Policy) string { return meaning.Describe(meaning.Policy(p), false) })))
	}
	return unless(slices.Equal(meanings(original), meanings(asJSON)), "the meaning of a policy")
}

func sameRequestOrLinks(t *testing.T, model *oracle.Oracle, file *source.File, accepted map[string]int) {
	if request, err := cedarjson.ParseRequest(file, nil); err == nil {
		if accepted["request"]++; Difference(request, must(model.ReadRequest(t.Context(), oracle.Document{File: file}))) != "" {
			t.Errorf("%s: the readings of the request differ", file.Name)
		}
	}
	if links, err := cedarjson.ParseLinks(file); err == nil && strings.Contains(file.Text, "link_id") {
		byModel := must(model.ReadLinks(t.Context(), oracle.Document{File: file}))
		if accepted["links"]++; Difference(ast.PolicySet{Links: links}, ast.PolicySet{Links: byModel}) != "" {
			t.Errorf("%s: the readings of the links differ", file.Name)
		}
	}
}
