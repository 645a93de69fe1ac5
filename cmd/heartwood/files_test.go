package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestCheckParseReportsEachFile(t *testing.T) {
	heartwood(t, "permit (principal, action, resource);", "check-parse").want(t, 0)
	heartwood(t, "", "check-parse", "-s", library+"library.cedarschema", "--entities", library+"entities.json").want(t, 0)
	heartwood(t, "permit (", "check-parse", "-p", "-", "-s", library+"entities.json", "--expression", "1 +").
		want(t, 1, "<stdin>:1:9:", "entities.json:1:1:", "<expression>:1:4:")
	heartwood(t, `@id("a") permit (principal, action, resource); @id("a") permit (principal, action, resource);`, "check-parse").
		want(t, 1, "two policies have the id `a`")
}

func TestLinkAddsToAFileOnlyWhatIsGood(t *testing.T) {
	links := filepath.Join(t.TempDir(), "links.json")
	link := func(id, arguments string) outcome {
		return heartwood(t, "", "link", "-p", library+"policies.cedar", "-k", links, "--template-id", "scholar", "-n", id, "-a", arguments)
	}
	const both = `{"?principal": "Member::\"m3\"", "?resource": "Shelf::\"maps\""}`
	link("first", both).want(t, 0, `principal == Member::"m3"`)
	link("second", both).want(t, 0)
	before := contentOf(t, links)
	link("second", both).want(t, 1, "two policies have the id `second`")
	link("third", `{"?principal": "Member::\"m3\""}`).want(t, 1, "no entity is given for ?resource")
	if contentOf(t, links) != before {
		t.Error("a bad link changed the file")
	}
	args := append(libraryArgs(library+"requests/deny-rare.json"), "-k", links)
	heartwood(t, "", args...).want(t, 0, "first\n  second")
}

func TestTranslatePolicyThereAndBack(t *testing.T) {
	json := heartwood(t, "", "translate-policy", "-p", library+"policies.cedar", "--direction", "cedar-to-json")
	json.want(t, 0, `"templates":{"scholar":`)
	text := heartwood(t, json.stdout, "translate-policy")
	text.want(t, 0, `@id("scholar")`)
	if again := heartwood(t, text.stdout, "translate-policy"); again.stdout != json.stdout {
		t.Errorf("got %+v, want %+v", again, json)
	}
	linked := strings.Replace(json.stdout, `"templateLinks":[]`,
		`"templateLinks":[{"templateId":"scholar","newId":"x","values":{"?principal":{"type":"A","id":""},"?resource":{"type":"A","id":""}}}]`, 1)
	heartwood(t, linked, "translate-policy").want(t, 1, "cannot hold a link")
}

func TestFormatChecksAndWrites(t *testing.T) {
	path := tempFile(t, "p.cedar", "// kept\r\npermit(principal,action,resource);\r\n")
	if err := os.Chmod(path, 0o600); err != nil {
		t.Fatal(err)
	}
	heartwood(t, "", "format", "-p", path, "--check").want(t, 1, "not formatted, from line 2")
	heartwood(t, "", "format", "-p", path, "--write").want(t, 0)
	heartwood(t, "", "format", "-p", path, "--check").want(t, 0)
	if got := contentOf(t, path); got != "// kept\r\npermit (principal, action, resource);\r\n" {
		t.Errorf("got %q", got)
	}
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions changed: %v, %v", info, err)
	}
	broken := tempFile(t, "p.cedar", "permit(")
	if heartwood(t, "", "format", "-p", broken, "--write").want(t, 1); contentOf(t, broken) != "permit(" {
		t.Error("a file that does not parse was changed")
	}
}

func TestEachCommandHasAnExample(t *testing.T) {
	for _, command := range newRoot().Commands() {
		if !strings.Contains(command.Example, "heartwood "+command.Name()) {
			t.Errorf("%s has no example", command.Name())
		}
	}
}
