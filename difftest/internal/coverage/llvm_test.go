package coverage

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
)

func TestInstancesOfARustFunctionCountOnce(t *testing.T) {
	root, compiled := t.TempDir(), t.TempDir()
	if err := cache.WriteFile(root, "c/src/m.rs", []byte("pub fn used<T>() {\n  a(|| 1);\n}\nfn unused() {}\n")); err != nil {
		t.Fatal(err)
	}
	export := fmt.Sprintf(`{"data": [{"functions": [
		{"filenames": [%[1]q], "regions": [[1,1,1,17,0,0,0,0], [2,3,2,4,0,0,0,0]]},
		{"filenames": [%[1]q], "regions": [[1,1,1,17,5,0,0,0], [2,3,2,4,0,0,0,0]]},
		{"filenames": [%[1]q], "regions": [[2,8,2,9,0,0,0,0]]},
		{"filenames": [%[1]q], "regions": [[4,1,4,12,0,0,0,0]]},
		{"filenames": [%[2]q], "regions": [[1,1,1,2,9,0,0,0]]}]}]}`, filepath.Join(compiled, "src", "m.rs"), filepath.Join(root, "other.rs"))
	files, err := ReadLLVM(export, map[string]string{"c": compiled}, root)
	if err != nil {
		t.Fatal(err)
	}
	report, err := Summarize(files, root, "")
	if err != nil || report.Statements != 4 || report.Reached != 1 || !slices.Equal(report.Packages[0].NeverEntered, []string{"m::unused"}) {
		t.Errorf("%+v, %v", report, err)
	}
}
