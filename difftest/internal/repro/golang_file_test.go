package repro

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

// The kept cases use only some of the helpers and routes.
func TestAllHelpersAndRoutesCompileInOneFile(t *testing.T) {
	test := "// All\nfunc Test_all(t *testing.T) {\nvar a *app\n_ = []any{viaList, viaTree, viaStream, viaBuilder, viaParts, viaEachEntity, viaDot, check[int]}\n"
	for _, declared := range regexp.MustCompile(`(?m)^func (\(a \*app\) )?(\w+)\(`).FindAllStringSubmatch(goHelpers, -1) {
		test += "_ = " + map[bool]string{true: "a."}[declared[1] != ""] + declared[2] + "\n"
	}
	text, err := GoFile([]string{test + "}\n"})
	path := filepath.Join(t.TempDir(), "all_test.go")
	if err != nil || os.WriteFile(path, text, 0o600) != nil {
		t.Fatal(err)
	}
	if output, err := exec.CommandContext(t.Context(), "go", "vet", path).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
