package faults

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEachKindOfMutationIsMadeButNoneInAMessage(t *testing.T) {
	const head = "package p\nfunc f(a int) bool { "
	file, err := parseGo(head + `g(); Errorf("%d", a+7); return a < 1 && !true }`)
	if err != nil {
		t.Fatal(err)
	}
	var bodies []string
	for _, m := range mutationsOf(file) {
		body := strings.TrimPrefix(file.text[:m.start]+m.text+file.text[m.end:], head)
		if strings.Contains(body, "Errorf") && !strings.Contains(body, "a+7") {
			t.Errorf("a message is changed: %s", body)
		}
		bodies = append(bodies, body)
	}
	for _, want := range []string{"a <= 1 &&", "a >= 1 &&", "1 || !true", "return a < 1 }", "return !true }", "a < 2", "&& true", "!false"} {
		if !slices.ContainsFunc(bodies, func(body string) bool { return strings.Contains(body, want) }) {
			t.Errorf("no mutant has %q", want)
		}
	}
	if !slices.ContainsFunc(bodies, func(body string) bool { return !strings.Contains(body, "g()") }) {
		t.Error("no statement is dropped")
	}
}

func TestASampleFollowsItsSeedAndSharesOneBuild(t *testing.T) {
	root, _ := filepath.Abs("../../..")
	sample := func(seed uint64) (summaries []string) {
		mutants, _, err := SampleMutants(t.Context(), root, []string{"./engine/extension"}, seed, 10, nil)
		constants := len(slices.DeleteFunc(slices.Clone(mutants), func(f Fault) bool { return f.reaching != "" }))
		if _, combined := combine(root, mutants, false); err != nil || len(combined) != 10-constants {
			t.Fatalf("%d of %d mutants are in the build: %v", len(combined), len(mutants), err)
		}
		for _, mutant := range mutants {
			summaries = append(summaries, mutant.Summary)
		}
		return summaries
	}
	if first := sample(1); !slices.Equal(first, sample(1)) || slices.Equal(first, sample(2)) {
		t.Errorf("got %q", first)
	}
}
