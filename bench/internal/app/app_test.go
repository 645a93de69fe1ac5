package app

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func TestGrantsComeWithThePapersChance(t *testing.T) {
	a := &App{rules: gdrive} // users and groups, by documents and folders: four pairs of types
	for size, want := range map[int]float64{20: 4 * 20 * 20 * 0.05, 50: 4 * 50 * 50 * 0.05, 500: 4 * 500 * 2.5} {
		random, links := rand.New(rand.NewPCG(1, 1)), 0
		for range 10 {
			links += len(a.Generate(random, size).Links)
		}
		if mean := float64(links) / 10; math.Abs(mean/want-1) > 0.1 {
			t.Errorf("at size %d there are %.0f links, want about %.0f", size, mean, want)
		}
	}
}

func TestASeedGivesOneWorld(t *testing.T) {
	for _, r := range []rules{gdrive, github, tinytodo} {
		a := &App{rules: r}
		first, second := a.Generate(rand.New(rand.NewPCG(1, 2)), 20), a.Generate(rand.New(rand.NewPCG(1, 2)), 20)
		if len(first.Tuples) == 0 || !reflect.DeepEqual(first.Tuples, second.Tuples) || !reflect.DeepEqual(first.Graph, second.Graph) {
			t.Errorf("%d tuples, then %d or other ones", len(first.Tuples), len(second.Tuples))
		}
	}
}

func TestUUIDsNameUsersAndResources(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for _, r := range (&App{rules: gdrive}).WithUUIDs().Generate(random, 20).Requests(random, 20) {
		if len(r.Principal.ID) != 36 || len(r.Resource.ID) != 36 {
			t.Errorf("the request is %v", r)
		}
	}
}

func TestUnslicedLeavesTheIndexNothing(t *testing.T) {
	files, err := Files{
		Policies: []byte(`@id("t") permit (principal in ?principal, action in [Action::"a"], resource == ?resource) when { context.ok };`),
		Links:    []ast.Link{{ID: "l", TemplateID: "t", Principal: &value.EntityUID{Type: "G", ID: "g"}, Resource: &value.EntityUID{Type: "R", ID: "r"}}},
	}.Unsliced()
	if err != nil {
		t.Fatal(err)
	}
	want := `@id("l")permit(principal,action,resource)when{resource==R::"r"}when{principalinG::"g"}when{actionin[Action::"a"]}when{context.ok};`
	if _, err := engine.ParsePolicies("", files.Policies); err != nil || strings.Join(strings.Fields(string(files.Policies)), "") != want {
		t.Errorf("%s (%v)", files.Policies, err)
	}
}

func TestMissingModelsSayWhereToGetThem(t *testing.T) {
	if _, err := ReadAll(t.TempDir()); err == nil || !strings.Contains(err.Error(), "docs/performance.md") {
		t.Errorf("the error is %v", err)
	}
}
