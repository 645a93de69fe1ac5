package impl

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func opened(t *testing.T, name string) Implementation {
	t.Helper()
	i, err := Open(t.Context(), name, time.Minute, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = i.Close() })
	return i
}

func allows(t *testing.T, i Implementation) bool {
	t.Helper()
	uid := value.EntityUID{Type: "Action", ID: "a"}
	c := gen.Case{Policies: ast.PolicySet{Policies: []*ast.Policy{{ID: "p"}}}, Requests: []ast.Request{{Principal: uid, Action: uid, Resource: uid}}}
	answer, err := i.Authorize(t.Context(), c, Form{})
	if err != nil || len(answer.Responses) != 1 {
		t.Fatalf("%s: %+v, %v", i.Version(), answer, err)
	}
	return answer.Responses[0].Allowed
}

func TestOldReleasesRunAndSayWhatTheyLack(t *testing.T) {
	for name, lacks := range map[string]string{"cedar-go@v1.2.6": protocol.Schemas, "cedar-rust@4.4.0": protocol.Evaluate} {
		i := opened(t, name)
		if i.Version() != strings.Replace(name, "@", " ", 1) || !i.Lacks(lacks) || !allows(t, i) {
			t.Errorf("%s is %s, and lacks %s: %v", name, i.Version(), lacks, i.Lacks(lacks))
		}
	}
}

func TestAWorkingCopyIsBuiltAgainWhenItChanges(t *testing.T) {
	module, err := downloadCedarGo(t.Context(), "v1.2.6")
	dir := filepath.Join(t.TempDir(), "my checkout")
	if err != nil || os.CopyFS(dir, os.DirFS(module.Dir)) != nil {
		t.Fatalf("cannot copy cedar-go: %v", err)
	}
	if err := os.Symlink("someone@host.123", filepath.Join(dir, ".#authorize.go")); err != nil { // an editor's lock
		t.Fatal(err)
	}
	before := opened(t, "cedar-go@"+dir)
	file := filepath.Join(dir, "authorize.go")
	text, _ := os.ReadFile(file)
	if err := os.WriteFile(file, []byte(strings.Replace(string(text), "return Allow,", "return Deny,", 1)), 0o644); err != nil {
		t.Fatal(err)
	}
	after := opened(t, "cedar-go@"+dir)
	if !allows(t, before) || allows(t, after) || before.Version() == after.Version() || !strings.Contains(after.Version(), dir) {
		t.Errorf("%s and %s do not differ as their sources do", before.Version(), after.Version())
	}
}

func TestBadNamesAreRefusedWithAReason(t *testing.T) {
	for name, want := range map[string]string{
		"cedar-go@": "there is no implementation", "engine@1.0.0": "there is no implementation", "cedar-rust@./dir": "not a release",
		"cedar-rust@3.4.3": "too old", "cedar-go@v0.1.0": "too old", "cedar-go@./absent": "cannot find", "cedar-go@.": "no go.mod of the module",
	} {
		if _, err := Open(t.Context(), name, time.Minute, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
