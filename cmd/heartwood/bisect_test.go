package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// cedarGoRepository has the cedar-go of go.mod as its one commit.
func cedarGoRepository(t *testing.T) repository {
	t.Helper()
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/cedar-policy/cedar-go").Output()
	if err != nil {
		t.Fatal(err)
	}
	r := newRepository(t)
	if err := os.CopyFS(r.dir, os.DirFS(strings.TrimSpace(string(dir)))); err != nil {
		t.Fatal(err)
	}
	r.git("add", "--", "*.go", "go.mod", "go.sum")
	r.git("commit", "--quiet", "--message", "The release")
	r.git("clean", "--quiet", "--force", "-d")
	return r
}

func TestTheActionAndBisectNameTheFirstBadCommit(t *testing.T) {
	const file, right, wrong = "internal/eval/evalers.go", "return !b, nil", "return b, nil"
	r := cedarGoRepository(t)
	good, text := r.git("rev-parse", "HEAD"), contentOf(t, filepath.Join(r.dir, file))
	if !strings.Contains(text, right) {
		t.Fatalf("%s has changed", file)
	}
	r.commit("NOTES", "first")
	r.commit(file, text+"this does not build")
	r.commit(file, text)
	bad := r.commit(file, strings.Replace(text, right, wrong, 1))
	r.commit("NOTES", "last")
	if err := os.WriteFile(filepath.Join(r.dir, "NOTES"), []byte("not committed"), 0o644); err != nil {
		t.Fatal(err)
	}

	out := t.TempDir()
	r.action("IMPL=cedar-go@.", "BASE="+good, "OUT="+out, "HISTORY="+filepath.Join(out, "history")).want(t, 5, "new tonight: `!` on a Boolean")
	if summary := contentOf(t, filepath.Join(out, "summary.md")); !strings.Contains(summary, "the first bad commit is "+bad) {
		t.Errorf("the summary does not name %s:\n%s", bad, summary)
	}
	cases, _ := filepath.Glob(filepath.Join(out, "cases", "*"))
	bisect := func(args ...string) outcome {
		return heartwood(t, "", append([]string{"bisect", cases[0], "--impl", "cedar-go@" + r.dir}, args...)...)
	}
	bisect("--good", good, "--json").want(t, 0, `"commit":"`+bad+`"`, `"skipped":[]`, `"cannot run"`)
	bisect("--good", bad).want(t, 1, "already fails at")
	bisect("--good", good, "--bad", bad+"~").want(t, 1, "does not fail at")
	bisect("--good", "nothing").want(t, 1, `has no commit "nothing"`)
	if status := r.git("status", "--porcelain"); status != "M NOTES" {
		t.Errorf("the working tree has changed: %s", status)
	}
}
