//go:build shared

package app

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
)

// This is for profiling. The part requests of the benchmark gives the ratios.
func BenchmarkModels(b *testing.B) {
	apps, err := ReadAll(filepath.Join(os.Getenv("HEARTWOOD_SHARED"), "cedar-data", "oopsla2024"))
	if err != nil {
		b.Fatal(err)
	}
	for _, a := range apps {
		b.Run(a.Name, func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 1))
			world := a.Generate(random, 50)
			policies, entities, err := load(world)
			if err != nil {
				b.Fatal(err)
			}
			var response engine.Response
			requests := world.Requests(random, 1<<13)
			for n := 0; b.Loop(); n++ {
				r := &requests[n%(1<<13)]
				policies.AuthorizeInto(&response, entities, engine.Request{Principal: r.Principal, Action: r.Action, Resource: r.Resource})
			}
		})
	}
}

func load(world *World) (*engine.PolicySet, *engine.Entities, error) {
	files, err := world.StaticFiles()
	if err != nil {
		return nil, nil, err
	}
	parsed, err := engine.ParsePolicies("policies", files.Policies)
	if err != nil {
		return nil, nil, err
	}
	policies, err := engine.NewPolicySet(parsed)
	if err != nil {
		return nil, nil, err
	}
	entities, err := engine.ParseEntities("entities", files.Entities, nil)
	return policies, entities, err
}
