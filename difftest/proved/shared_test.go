//go:build shared

package proved_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc"
)

var applications = []string{
	"oopsla2024/gdrive/cedar", "oopsla2024/gdrive-templates/cedar", "oopsla2024/github/cedar", "oopsla2024/github-templates/cedar",
	"oopsla2024/tinytodo/cedar", "use-cases/document_cloud", "use-cases/github_example", "use-cases/tags_n_roles", "use-cases/tax_preparer",
}

func readOne(t *testing.T, folder, pattern string) (name string, data []byte) {
	t.Helper()
	names, err := filepath.Glob(filepath.Join(os.Getenv("HEARTWOOD_SHARED"), "cedar-data", folder, pattern))
	if err != nil || len(names) != 1 {
		t.Fatalf("set HEARTWOOD_SHARED to the folder that holds cedar-data: %s has %v for %s", folder, names, pattern)
	}
	if data, err = os.ReadFile(names[0]); err != nil {
		t.Fatal(err)
	}
	return names[0], data
}

// Without one of its permits, a set allows no more.
func TestEachApplicationIsRechecked(t *testing.T) {
	analyzer := analyzerWith(t, start(t))
	for _, folder := range applications {
		t.Run(folder, func(t *testing.T) {
			s, err := engine.ParseSchema(readOne(t, folder, "*.cedarschema*"))
			if err != nil {
				t.Fatal(err)
			}
			set, err := engine.ParsePolicies(readOne(t, folder, "*.cedar"))
			if err != nil {
				t.Fatal(err)
			}
			for i, policy := range set.Policies {
				if policy.Effect != ast.Permit {
					continue
				}
				fewer := ast.PolicySet{Policies: slices.Delete(slices.Clone(set.Policies), i, i+1)}
				for _, absent := range []bool{false, true} {
					result, err := analyzer.Check(t.Context(), symcc.Implies, symcc.Question{Schema: s, Policies: fewer, Other: set, AbsentEntities: absent})
					if err != nil || !result.Rechecked {
						t.Errorf("without %s, and absent entities %v: %+v, %v", policy.ID, absent, result, err)
					}
				}
			}
		})
	}
}
