//go:build shared && unix

package symcc_test

import (
	"testing"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/symcc"
)

func TestSuiteCatchesEditsOfPublishedApplications(t *testing.T) {
	for _, application := range []struct{ folder, schema, policies, links string }{
		{"use-cases/document_cloud", "policies.cedarschema", "policies.cedar", ""},
		{"use-cases/github_example", "policies.cedarschema", "policies.cedar", ""},
		{"use-cases/tags_n_roles", "policies.cedarschema", "policies.cedar", ""},
		{"use-cases/tax_preparer", "policies.cedarschema", "policies.cedar", "linked"},
		{"oopsla2024/gdrive/cedar", "gdrive.cedarschema.json", "policies.cedar", ""},
		{"oopsla2024/github/cedar", "github.cedarschema.json", "policies.cedar", ""},
		{"oopsla2024/tinytodo/cedar", "tinytodo.cedarschema.json", "tinytodo.cedar", ""},
	} {
		t.Run(application.folder, func(t *testing.T) {
			read := func(name string) string { return readShared(t, "cedar-data/"+application.folder+"/"+name) }
			q := symcc.Question{Schema: parseSchema(t, read(application.schema)), Policies: parsePolicies(t, read(application.policies))}
			if application.links != "" {
				links, err := cedarjson.ParseLinks(&source.File{Text: read(application.links)})
				if err != nil {
					t.Fatal(err)
				}
				q.Policies.Links = links
			}
			wantMostEditsCaught(t, q)
		})
	}
}
