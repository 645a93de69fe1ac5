package lean_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

func TestTokens(t *testing.T) {
	for source, want := range map[string]string{
		"a.b' -- c\nd":                    "a.b':1 d:2",
		"a /- b /- c -/ \n d -/ e":        "a:1 e:2",
		`a "b \" -- /-" c`:                "a:1 c:1",
		`'"' a '\'' b h' "c"`:             "a:1 b:1 h':1",
		`h₁' α' "x" y`:                    "h₁':1 α':1 y:1",
		`r#"a " \"# b`:                    "b:1",
		`s!"a {f "}" {b}} \{c" d "{e}"`:   "s!:1 f:1 {:1 b:1 }:1 }:1 d:1",
		"«a b».c ⟨sorry⟩":                 "a b.c:1 ⟨:1 sorry:1 ⟩:1",
		"a /- never closed":               "a:1",
		"a \"never closed \xff and \\":    "a:1",
		"/-- doc -/\r\n/-! more -/\r\nab": "ab:3",
	} {
		var got []string
		for _, token := range lean.Tokens(source) {
			got = append(got, fmt.Sprintf("%s:%d", token.Text, token.Line))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %v, want %s", source, got, want)
		}
	}
}

func TestSourcesComeFromTheCheckoutOrElseTheBinary(t *testing.T) {
	dir := leantest.Checkout(t, map[string]string{"proofs/Mine/A.lean": "", "spec/lean/.lake/B.lean": "", "proofs/.#A.lean": ""})
	p := leantest.Load(t, filepath.Join(dir, "proofs", "Mine"))
	if modules := p.Modules(); p.Checkout != dir || len(modules) != 1 || modules[0].Name != "Mine.A" {
		t.Errorf("checkout %q, modules %v", p.Checkout, modules)
	}

	embedded, onDisk := leantest.Load(t, t.TempDir()), leantest.Load(t, ".")
	if embedded.Checkout != "" || embedded.Module("Oracle.Main") == nil {
		t.Fatalf("checkout %q, modules %v", embedded.Checkout, embedded.Modules())
	}
	for _, m := range onDisk.Modules() {
		if twin := embedded.Module(m.Name); twin == nil || twin.Source != m.Source {
			t.Errorf("%s is not embedded", m.Path())
		}
	}
}

func TestBadImports(t *testing.T) {
	for source, want := range map[string]string{
		"module\n\npublic meta import all Absent": "proofs/A.lean:3: error: there is no module Absent",
		"/- a -/ import Std.Data\nimport B":       "proofs/B.lean:1: error: the import of A closes a cycle",
	} {
		p := leantest.Load(t, leantest.Checkout(t, map[string]string{"proofs/A.lean": source, "proofs/B.lean": "import A"}))
		_, err := p.Closure(p.Module("A"))
		if failure, ok := errors.AsType[*lean.Failure](err); !ok || failure.Messages != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMisusedMarksOfNativeLean(t *testing.T) {
	for _, test := range []struct{ file, source, want string }{
		{"proofs/A.lean", "module\nsection NativeLean\nend\n", "proofs/A.lean:2: error: `section NativeLean` has no `end NativeLean`"},
		{"spec/lean/A.lean", "-- Needs native Lean\n", "spec/lean/A.lean: error: only a proof may need native Lean"},
	} {
		p := leantest.Load(t, leantest.Checkout(t, map[string]string{test.file: test.source}))
		_, _, err := p.OmitNative(p.Modules()...)
		if failure, ok := errors.AsType[*lean.Failure](err); !ok || !strings.HasPrefix(failure.Messages, test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}

func TestOneModuleInTwoFiles(t *testing.T) {
	_, err := lean.Load(leantest.Checkout(t, map[string]string{"proofs/A.lean": "", "spec/lean/A.lean": ""}))
	if err == nil || !strings.Contains(err.Error(), "both the module A") {
		t.Errorf("got %v", err)
	}
}
