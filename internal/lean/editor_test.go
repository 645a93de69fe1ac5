package lean_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/textproto"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

const (
	modelFile = "spec/lean/Cedar/New/Model.lean"
	proofFile = "proofs/Proofs/New/Proof.lean"
)

// smallCheckout has the project's own Lake files around a few modules that no list names.
func smallCheckout(t *testing.T) (string, *lean.Toolchain) {
	t.Helper()
	if kind, _ := lean.Choose(); kind == lean.Wasm {
		t.Skip("Lean from npm has no lake and no language server")
	}
	files := map[string]string{
		"spec/lean/Cedar.lean":        "module\n@[expose] public def one := 1\n",
		"spec/lean/Oracle/Main.lean":  "module\npublic def main : IO Unit := pure ()\n",
		"proofs/Theorems.lean":        "module\n",
		"proofs/Proofs/New/Fact.lean": "module\npublic import Cedar\npublic theorem fact : one = 1 := rfl\n",
		modelFile:                     "module\nimport Cedar\nexample : one = 1 := by\n  rfl\n",
		proofFile:                     "module\nimport all Proofs.New.Fact\nexample : one = 1 := by\n  exact fact\n",
	}
	checkout := leantest.Load(t, ".").Checkout
	for _, name := range []string{"lakefile.toml", "lake-manifest.json", "lean-toolchain", "spec/lean/lake-manifest.json"} {
		files[name] = readFile(t, filepath.Join(checkout, name))
	}
	dir := leantest.Checkout(t, files)
	toolchain, err := lean.Open(t.Context(), leantest.Load(t, dir), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	return dir, toolchain
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// trackedFiles reads all of a checkout but the .lake folders, which git ignores.
func trackedFiles(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := filepath.WalkDir(dir, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == ".lake":
			return fs.SkipDir
		case !entry.IsDir():
			files[name] = readFile(t, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestBothLakePackagesPinOneLean(t *testing.T) {
	checkout := leantest.Load(t, ".").Checkout
	outer, inner := readFile(t, filepath.Join(checkout, "lean-toolchain")), readFile(t, filepath.Join(checkout, lean.SpecDir, "lean-toolchain"))
	if outer != inner {
		t.Errorf("lean-toolchain is %q, but %q in %s", outer, inner, lean.SpecDir)
	}
}

func TestLakeBuildsEveryFileAndChangesNone(t *testing.T) {
	dir, toolchain := smallCheckout(t)
	before := trackedFiles(t, dir)
	output, err := child.Output(toolchain.Lake(t.Context(), dir, "build"))
	if err != nil {
		t.Fatal(err)
	}
	for _, module := range []string{"Cedar.New.Model", "Proofs.New.Proof", "oracle"} {
		if !strings.Contains(output, "Built "+module) {
			t.Errorf("%s was not built:\n%s", module, output)
		}
	}
	if diff := cmp.Diff(before, trackedFiles(t, dir)); diff != "" {
		t.Errorf("the checkout changed (-before +after)\n%s", diff)
	}
}

func TestEditorShowsGoals(t *testing.T) {
	dir, toolchain := smallCheckout(t)
	before := trackedFiles(t, dir)
	for _, test := range []struct{ workspace, file string }{
		{".", proofFile}, {".", modelFile}, {lean.ProofsDir, proofFile}, {lean.SpecDir, modelFile},
	} {
		t.Run(filepath.Base(test.file)+" in "+test.workspace, func(t *testing.T) {
			file := filepath.Join(dir, test.file)
			e := startEditor(t, toolchain, serverFolder(t, filepath.Join(dir, test.workspace), file))
			document := map[string]any{"uri": fileURI(file), "languageId": "lean4", "version": 1, "text": readFile(t, file)}
			e.notify("textDocument/didOpen", map[string]any{"textDocument": document, "dependencyBuildMode": "once"})
			e.request("textDocument/waitForDiagnostics", document)
			goal := e.request("$/lean/plainGoal", map[string]any{"textDocument": document, "position": map[string]int{"line": 3, "character": 2}})
			if !strings.Contains(goal, "⊢ one = 1") || len(e.errors) > 0 {
				t.Errorf("the goal is %s, and the errors are %q", goal, e.errors)
			}
		})
	}
	if diff := cmp.Diff(before, trackedFiles(t, dir)); diff != "" {
		t.Errorf("the checkout changed (-before +after)\n%s", diff)
	}
}

// serverFolder chooses as Lean's extension for VS Code does: the outermost folder above the file that has
// a lean-toolchain. It looks above the workspace only if it has found none by then.
func serverFolder(t *testing.T, workspace, file string) string {
	t.Helper()
	found := ""
	for dir := filepath.Dir(file); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "lean-toolchain")); err == nil {
			found = dir
		}
		if dir == workspace && found != "" {
			break
		}
	}
	// Without a lakefile the extension starts a bare `lean --server`, which knows none of our modules.
	if _, err := os.Stat(filepath.Join(found, "lakefile.toml")); found == "" || err != nil {
		t.Fatalf("no Lake package lies above %s", file)
	}
	return found
}

func fileURI(name string) string { return (&url.URL{Scheme: "file", Path: name}).String() }

// An editor is a client of the language server that asks one thing at a time.
type editor struct {
	t      *testing.T
	in     io.Writer
	out    *bufio.Reader
	lastID int
	errors []string // among the diagnostics so far
}

func startEditor(t *testing.T, toolchain *lean.Toolchain, folder string) *editor {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	t.Cleanup(cancel)
	cmd := toolchain.Lake(ctx, folder, "serve", "--", folder)
	cmd.Dir, cmd.Stderr = folder, t.Output()
	in, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	context.AfterFunc(ctx, func() { _ = in.Close() }) // killing lake leaves the server, which ends with its input
	e := &editor{t: t, in: in, out: bufio.NewReader(out)}
	t.Cleanup(func() {
		defer func() { _, _ = in.Close(), cmd.Wait() }()
		e.request("shutdown", struct{}{})
		e.notify("exit", struct{}{})
	})
	e.request("initialize", map[string]any{"rootUri": fileURI(folder), "capabilities": struct{}{}})
	e.notify("initialized", struct{}{})
	return e
}

func (e *editor) send(message map[string]any) {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	if err != nil {
		e.t.Fatal(err)
	}
	if _, err := fmt.Fprintf(e.in, "Content-Length: %d\r\n\r\n%s", len(body), body); err != nil {
		e.t.Fatal(err)
	}
}

func (e *editor) notify(method string, params any) {
	e.send(map[string]any{"method": method, "params": params})
}

// request returns the result as JSON.
func (e *editor) request(method string, params any) string {
	e.lastID++
	e.send(map[string]any{"id": e.lastID, "method": method, "params": params})
	for {
		var message struct {
			ID, Result, Error json.RawMessage
			Method            string
			Params            struct {
				Diagnostics []struct {
					Severity int
					Message  string
				}
			}
		}
		if err := json.Unmarshal(e.receive(), &message); err != nil {
			e.t.Fatal(err)
		}
		for _, diagnostic := range message.Params.Diagnostics {
			if diagnostic.Severity == 1 {
				e.errors = append(e.errors, diagnostic.Message)
			}
		}
		if message.Method != "" || string(message.ID) != strconv.Itoa(e.lastID) {
			continue
		}
		if message.Error != nil {
			e.t.Fatalf("%s: %s", method, message.Error)
		}
		return string(message.Result)
	}
}

func (e *editor) receive() []byte {
	header, err := textproto.NewReader(e.out).ReadMIMEHeader()
	if err != nil {
		e.t.Fatalf("the server has ended: %v", err)
	}
	length, err := strconv.Atoi(header.Get("Content-Length"))
	if err != nil {
		e.t.Fatal(err)
	}
	body := make([]byte, length)
	if _, err := io.ReadFull(e.out, body); err != nil {
		e.t.Fatal(err)
	}
	return body
}
