package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestABaselineDecidesThroughShardsAndTheReport(t *testing.T) {
	shards := func(baseline adaptertest.Fault, status int, texts ...string) {
		out := t.TempDir()
		for _, shard := range []string{"1/2", "2/2"} {
			heartwood(t, "", withFault(adaptertest.PlusIsMinus, "diff", "--baseline", adaptertest.Impl(baseline),
				"--target", "evaluate", "--cases", "60", "--seed", "1", "--shard", shard, "--out", out)...).want(t, status, texts...)
		}
		heartwood(t, "", "report", out, "--check", "-o", filepath.Join(out, "report.html")).want(t, status, "old disagreement", "mended")
	}
	shards(adaptertest.PlusIsMinus, 0, ": 0 new, ", "gives the same wrong answers", "0 cases mended")
	shards(adaptertest.LessIsLessEq, 5, "New finding 1 (wrong answer, ", "`+` on a Long and a Long")
}

func TestJSONHasTheCountsEvenIfTheyAreZero(t *testing.T) {
	run := heartwood(t, "", "diff", "--baseline", "engine", "--target", "law-order", "--cases", "5", "--json")
	run.want(t, 0)
	var result map[string]any
	if err := json.Unmarshal([]byte(run.stdout), &result); err != nil || result["new"] != 0.0 || result["old"] != 0.0 || result["mended"] != 0.0 {
		t.Errorf("got %s, %v", run.stdout, err)
	}
}

func TestAListOfCausesComesWithAWarning(t *testing.T) {
	args := []string{"diff", "--target", "law-order", "--cases", "5", "--known"}
	heartwood(t, "", append(args, tempFile(t, "old.txt", "gives a wrong answer: <\n"))...).want(t, 0, "warning:", "broad")
	if run := heartwood(t, "", append(args, tempFile(t, "new.txt", "# a title\n[crashes] `like`\n"))...); run.status != 0 || strings.Contains(run.stderr, "warning") {
		t.Errorf("got %+v", run)
	}
}

func TestAnAdaptersNameGivesGitHubNoCommand(t *testing.T) {
	run := heartwood(t, "", withFault(adaptertest.NameIsACommand, "diff", "--target", "law-order", "--cases", "5")...)
	run.want(t, 0, "Tested mine⟨raw line feed⟩::error::planted")
}

func TestServeOffersAPeer(t *testing.T) {
	const hello = `{"op": "hello", "protocol": 1}` + "\n"
	heartwood(t, hello+`{"op": "parse", "kind": "policies", "text": "permit"}`+"\n"+hello, "serve", "--impl", "cedar-go").
		want(t, 0, `"lacks":["templates"],"offers":[`, "}\n"+`{"refused":`, "}\n"+`{"protocol":1,"name":"cedar-go"`)
	heartwood(t, hello, "serve", "--impl", "lean").want(t, 1, "reads no text")
}

func TestBisectNeedsAPeer(t *testing.T) {
	heartwood(t, "", "bisect", handwrittenTest(t, "deny")).want(t, 1, "needs --impl")
}
