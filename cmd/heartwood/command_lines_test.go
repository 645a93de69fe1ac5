package main

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestAnalysisCommandLines(t *testing.T) { runCommandLines(t, "testdata/analysis.json") }

func TestCedarCommandLines(t *testing.T) { runCommandLines(t, "testdata/commands.json") }

func runCommandLines(t *testing.T, path string) {
	t.Helper()
	var cases []struct {
		Name   string
		Files  map[string]string
		Args   []string
		Status int    `json:"expect_status"`
		Stdout string `json:"expect_stdout_contains"`
		Stderr string `json:"expect_stderr_contains"`
	}
	if err := json.Unmarshal([]byte(contentOf(t, path)), &cases); err != nil || len(cases) == 0 {
		t.Fatal("there are no cases:", err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			inFolderWith(t, c.Files)
			ran := heartwood(t, "", c.Args...)
			ran.want(t, c.Status)
			if !strings.Contains(ran.stdout, c.Stdout) || !strings.Contains(ran.stderr, c.Stderr) {
				t.Errorf("want %q in standard output and %q in standard error:\n%s\n%s", c.Stdout, c.Stderr, ran.stdout, ran.stderr)
			}
		})
	}
}
