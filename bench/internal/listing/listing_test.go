// Package listing_test measures queries and slices on stores of documents.
package listing_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/batch"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const policiesText = `
permit (principal, action, resource) when { resource.owner == principal };
permit (principal, action == Action::"read", resource) when { resource in principal.folder };
permit (principal in Team::"admins", action, resource);
forbid (principal, action, resource) when { resource.archived };`

var request = engine.Request{
	Principal: value.EntityUID{Type: "User", ID: "1"},
	Action:    value.EntityUID{Type: "Action", ID: "read"},
	Resource:  value.EntityUID{Type: "Doc", ID: "1"},
}

// storeJSON has 100 users, each with a folder. Of 100,000 documents a user may read about 2,000.
func storeJSON(documents int) []byte {
	var rows []string
	for i := range 100 {
		rows = append(rows, fmt.Sprintf(`{"uid":{"type":"User","id":"%d"},"attrs":{"folder":{"__entity":{"type":"Folder","id":"%[1]d"}}},"parents":[]}`, i))
	}
	for i := range documents {
		rows = append(rows, fmt.Sprintf(`{"uid":{"type":"Doc","id":"%d"},"attrs":{"archived":%t,"owner":{"__entity":{"type":"User","id":"%d"}}},"parents":[{"type":"Folder","id":"%d"}]}`,
			i, i%13 == 0, i%100, i%97))
	}
	return []byte("[" + strings.Join(rows, ",") + "]")
}

func must[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

func BenchmarkSlice(b *testing.B) {
	for _, documents := range []int{100, 100_000} {
		entities := must(engine.ParseEntities("entities", storeJSON(documents), nil))
		b.Run(fmt.Sprint(documents), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				entities.Slice(request, 2)
			}
		})
	}
}

func BenchmarkListing(b *testing.B) {
	data := storeJSON(100_000)
	policies := must(engine.NewPolicySet(must(engine.ParsePolicies("policies", []byte(policiesText)))))
	entities := must(engine.ParseEntities("entities", data, nil))
	want := len(policies.AllowedResources(entities, request))
	measure := func(name string, count func() int) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if got := count(); got != want {
					b.Fatalf("%d documents are listed, want %d", got, want)
				}
			}
		})
	}
	measure("heartwood", func() int { return len(policies.AllowedResources(entities, request)) })

	theirPolicies := must(cedar.NewPolicySetFromBytes("policies", []byte(policiesText)))
	var theirEntities cedar.EntityMap
	if err := theirEntities.UnmarshalJSON(data); err != nil {
		b.Fatal(err)
	}
	var documents []cedar.Value
	for i := range 100_000 {
		documents = append(documents, cedar.NewEntityUID("Doc", cedar.String(fmt.Sprint(i))))
	}
	user, read := cedar.NewEntityUID("User", "1"), cedar.NewEntityUID("Action", "read")
	measure("cedar-go-loop", func() (allowed int) {
		for _, document := range documents {
			decision, _ := cedar.Authorize(theirPolicies, theirEntities, cedar.Request{Principal: user, Action: read, Resource: document.(cedar.EntityUID)})
			if decision == cedar.Allow {
				allowed++
			}
		}
		return allowed
	})
	measure("cedar-go-batch", func() (allowed int) {
		open := batch.Request{Principal: user, Action: read, Resource: batch.Variable("r"), Context: cedar.Record{}, Variables: batch.Variables{"r": documents}}
		err := batch.Authorize(b.Context(), theirPolicies, theirEntities, open, func(result batch.Result) error {
			if result.Decision == cedar.Allow {
				allowed++
			}
			return nil
		})
		return must(allowed, err)
	})
}
