package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

const library = "../../examples/library/"

func libraryArgs(request string) []string {
	return []string{
		"authorize", "-v", "-p", library + "policies.cedar", "-k", library + "links.json", "-s", library + "library.cedarschema",
		"--entities", library + "entities.json", "--request-json", request,
	}
}

func TestTheExampleApplication(t *testing.T) {
	requests, err := filepath.Glob(library + "requests/*.json")
	if err != nil || len(requests) == 0 {
		t.Fatal("there are no requests", err)
	}
	for _, request := range requests {
		if result := heartwood(t, "", libraryArgs(request)...); strings.HasPrefix(filepath.Base(request), "allow") {
			result.want(t, 0, "ALLOW\n")
		} else {
			result.want(t, 2, "DENY\n")
		}
	}
	heartwood(t, "", "validate", "--deny-warnings", "-p", library+"policies.cedar", "-k", library+"links.json", "-s", library+"library.cedarschema").want(t, 0)
	heartwood(t, "", "format", "--check", "-p", library+"policies.cedar").want(t, 0)
}

func TestOtherImplementationsAnswerTheSameCommand(t *testing.T) {
	for _, implementation := range []string{"lean", "cedar-rust"} {
		args := append(libraryArgs(library+"requests/allow-scholar.json"), "--impl", implementation, "--impl-timeout", "1m")
		heartwood(t, "", args...).want(t, 0, "ALLOW\n", "m1-studies-maps")
	}
	heartwood(t, "", "evaluate", "--impl", "lean", `[decimal("1.50"), 9223372036854775806 + 1]`).want(t, 0, `[9223372036854775807, decimal("1.5")]`)
}

func TestEachFileMayBeSavedInAnyOfTheUsualWays(t *testing.T) {
	ways := map[string]func(string) string{
		"with a mark":      func(s string) string { return "\ufeff" + s },
		"with CRLF":        func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"with blank lines": func(s string) string { return "\n \n" + s + "\n\n" },
		"as UTF-16": func(s string) string {
			var data []byte
			for _, unit := range utf16.Encode([]rune("\ufeff" + s)) {
				data = binary.LittleEndian.AppendUint16(data, unit)
			}
			return string(data)
		},
	}
	clean := libraryArgs(library + "requests/allow-scholar.json")
	want := heartwood(t, "", clean...)
	for way, save := range ways {
		args := append([]string{}, clean...)
		for i, arg := range args {
			if text, err := os.ReadFile(arg); err == nil {
				args[i] = tempFile(t, filepath.Base(arg), save(string(text)))
			}
		}
		if got := heartwood(t, "", args...); got != want || got.status != 0 {
			t.Errorf("%s: got %+v, want %+v", way, got, want)
		}
	}
}

func TestRequestsFromFlags(t *testing.T) {
	schema := tempFile(t, "s.cedarschema", `entity U; action a appliesTo { principal: U, resource: U, context: { n: Long } };`)
	const policies = `permit (principal, action, resource); permit (principal, action, resource) when { context.n + 1 > 0 };`
	authorize := func(principal, context string, more ...string) outcome {
		args := []string{"authorize", "-s", schema, "-l", principal, "-a", `Action::"a"`, "-r", `U::"r"`, "-c", tempFile(t, "c.json", context)}
		return heartwood(t, policies, append(args, more...)...)
	}
	authorize(`U::"p"`, `{"n": 9223372036854775807}`).want(t, 0, "ALLOW\n", "policy `policy1`", "<stdin>:1:83: error: integer overflow")
	authorize(`U::"p"`, `{"n": 1}`, "--json").want(t, 0, `{"decision":"allow","determining":["policy0","policy1"],"errors":[]}`)
	authorize(`V::"p"`, `{"n": 1}`).want(t, 1, "V")
	authorize(`V::"p"`, `{"n": 1}`, "--request-validation", "false").want(t, 0, "ALLOW\n")
	authorize(`U::p`, `{"n": 1}`).want(t, 1, "--principal:1:", "in a shell, write")
	authorize(`U::"p"`, `{"n": 1,}`).want(t, 1, "c.json:1:8: error: JSON allows no trailing comma")
	authorize(`U::"p"`, `{"n": 1}`, "--entities", "-").want(t, 1, "only one file can come from standard input")
	authorize(`U::"p"`, `{"n": 1}`, "--entities", "absent.json").want(t, 1, "cannot read absent.json")
	heartwood(t, policies, "authorize").want(t, 1, "give the request")
}

func TestEvaluate(t *testing.T) {
	heartwood(t, "", "evaluate", "-l", `U::"p"`, `{who: principal, n: 2 * 3}`).want(t, 0, `{"n": 6, "who": U::"p"}`)
	heartwood(t, "", "evaluate", `1 + "a"`).want(t, 1, "<expression>:1:5: error: type error: expected Long, found String")
	heartwood(t, "", "evaluate", `resource`).want(t, 1, "the resource is not given")
}
