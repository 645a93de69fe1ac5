package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

// asCommand makes the test binary stand in for heartwood, for tests that need a process of their own.
const asCommand = "HEARTWOOD_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	adaptertest.ServeIfAsked(difftest.Serve)
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

// handwrittenTest returns a test in which alice, at the limit of her fines, must get the decision.
func handwrittenTest(t *testing.T, decision string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"library.cedarschema": `entity Group; entity User in Group { fines: Long, name: String }; entity Book;
			action borrow appliesTo { principal: User, resource: Book, context: { limit: Long } };`,
		"library.cedar": `permit (principal in Group::"members", action, resource) when { principal.name like "A*" && principal.fines < context.limit };
			forbid (principal in Group::"banned", action, resource);`,
		"people.json": `[{"uid": {"type": "User", "id": "alice"}, "attrs": {"fines": 5, "name": "Alice"}, "parents": [{"type": "Group", "id": "members"}]},
			{"uid": {"type": "Group", "id": "members"}, "attrs": {}, "parents": []}]`,
		// The book is of a type that the action does not apply to, which the test says not to check.
		"fines.json": `{"policies": "library.cedar", "entities": "people.json", "schema": "library.cedarschema", "shouldValidate": true, "requests": [
			{"description": "at the limit", "principal": {"type": "User", "id": "alice"}, "action": {"type": "Action", "id": "borrow"},
			 "resource": {"type": "Group", "id": "b"}, "validateRequest": false, "context": {"limit": 5}, "decision": "` + decision + `", "reason": [], "errors": []}]}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "fines.json")
}

func withFault(fault adaptertest.Fault, args ...string) []string {
	return append(args, "--impl", adaptertest.Impl(fault), "--impl-timeout", "1m")
}

func TestReplayFailsOnAWrongAnswerAndOnWhatItCannotCheck(t *testing.T) {
	good, wrong := handwrittenTest(t, "deny"), handwrittenTest(t, "allow")
	heartwood(t, "", "replay", filepath.Dir(good)).want(t, 0, "1 passed, 0 failed")
	heartwood(t, "", "replay", good, wrong, "--json").want(t, 5, `"passed":1,"failed":1`, "at the limit")
	heartwood(t, "", withFault(adaptertest.SupportsNone, "replay", good)...).want(t, 5, "could not be checked")
	heartwood(t, "", "replay", good, t.TempDir()).want(t, 1, "there is no test in")
	empty := tempFile(t, "empty.json", `{"policies": "library.cedar", "entities": "people.json", "requests": []}`)
	heartwood(t, "", "replay", empty, "--root", filepath.Dir(good)).want(t, 1, "nothing to check")
}

func TestAHandwrittenTestIsMinimizedKeptAndReplayed(t *testing.T) {
	test, out, kept := handwrittenTest(t, "deny"), t.TempDir(), filepath.Join(t.TempDir(), "corpus")
	minimized := heartwood(t, "", withFault(adaptertest.LessIsLessEq, "minimize", test, "--out", out)...)
	minimized.want(t, 0, "`<` on a Long and a Long gives the wrong Boolean\nsignature: [gives a wrong answer] `<`", "permit (principal, action, resource)\n    when { 0 < 0 };")
	if strings.Contains(minimized.stdout, "entities:") || strings.Contains(minimized.stdout, "forbid") {
		t.Errorf("more is left than the fault needs:\n%s", minimized.stdout)
	}
	heartwood(t, "", "corpus", "merge", out, out, test, "--into", kept).want(t, 0, "2 added", "1 duplicate")
	heartwood(t, "", "corpus", "list", kept).want(t, 0, "gives the wrong Boolean", "a plain test", "2 cases")
	heartwood(t, "", "corpus", "show", kept).want(t, 0, "0 < 0", "request 1: DENY")
	heartwood(t, "", withFault(adaptertest.LessIsLessEq, "replay", kept)...).want(t, 5, "0 passed, 2 failed")
	heartwood(t, "", "replay", kept).want(t, 0, "2 passed", "without --impl it runs on the engine")
	heartwood(t, "", "minimize", handwrittenTest(t, "allow"), "--out", out).want(t, 1, "the answers that it expects are wrong")
}

func TestANightFailsOnlyOnANewFindingOrAMissingShard(t *testing.T) {
	first, second, page := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "report.html")
	shard := func(which, out string, more ...string) outcome {
		args := []string{"diff", "--target", "boundary", "--seed", "1", "--cases", "300", "--jobs", "1", "--shard", which, "--out", out, "--json"}
		return heartwood(t, "", withFault(adaptertest.PlusIsMinus, append(args, more...)...)...)
	}
	failed := shard("1/2", first)
	failed.want(t, 5)
	var result difftest.Result
	if err := json.Unmarshal([]byte(failed.stdout), &result); err != nil {
		t.Fatal(err)
	}
	known := tempFile(t, "known.txt", "\ufeff"+difftest.KnownLines(difftest.Group(result.Findings)[0]))
	shard("2/2", second, "--known", known).want(t, 0, `"known":true`)

	summary := tempFile(t, "summary.md", "earlier\n")
	heartwood(t, "", "report", first, second, "-o", page).want(t, 0, "1 new finding, in 300 cases")
	heartwood(t, "", "report", first, second, "-o", page, "--check", "--summary", summary).want(t, 5)
	heartwood(t, "", "report", first, second, "-o", page, "--check", "--known", known).want(t, 0, "No new finding, 1 known")
	heartwood(t, "", "report", second, "-o", page, "--check").want(t, 1, "shard 1 of 2", "is missing")
	heartwood(t, "", "report", t.TempDir(), "-o", page).want(t, 1, "there is no run in")
	if text := contentOf(t, summary); !strings.HasPrefix(text, "earlier\n## 1 new finding") {
		t.Errorf("the summary is\n%s", text)
	}
}

func TestDiffRefusesWhatWouldCheckNothing(t *testing.T) {
	for want, args := range map[string][]string{
		"would check nothing": {"--impl", "lean"},
		"above zero":          {"--cases", "0"},
		"K from 1 to N":       {"--shard", "0/2", "--seed", "1"},
		"needs --seed":        {"--shard", "1/2"},
		"no target":           {"--target", "authorise"},
		"no such file":        {"--known", "absent.txt"},
		"no case was checked": {"--target", "law-order", "--cases", "1", "--shard", "2/2", "--seed", "1"},
		"not a directory":     {"--out", tempFile(t, "file", "")},
	} {
		heartwood(t, "", append([]string{"diff"}, args...)...).want(t, 1, want)
	}
}
