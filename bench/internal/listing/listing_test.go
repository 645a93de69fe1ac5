//go:build unix

// Package listing_test measures queries and slices on stores of documents.
package listing_test

import (
	"context"
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/batch"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const owners = `
permit (principal, action, resource) when { resource.owner == principal };
permit (principal, action == Action::"read", resource) when { resource in principal.folder };
permit (principal in Team::"admins", action, resource);
forbid (principal, action, resource) when { resource.archived };`

// tenOf repeats a policy, with 0 to 9 in the place of each #, and as many documents in the place of $.
func tenOf(policy string) (text string) {
	for i := range 10 {
		text += strings.NewReplacer("#", fmt.Sprint(i), "$", documentID(i)).Replace(policy) + "\n"
	}
	return text
}

// listings is policies of several styles. Under each but the second, the user may read a few percent of the documents.
var listings = []struct{ name, policies string }{
	{"owners", owners},
	{"nearly-all", owners + `permit (principal in Team::"1", action, resource is Doc);`},
	{"roles", tenOf(`permit (principal, action, resource) when { principal.role == # && resource.rank < # && resource.title like "*7*" };`)},
	{"shares", tenOf(`permit (principal in Team::"1", action, resource == Doc::"$");
		permit (principal in Team::"#", action, resource in Folder::"#");`)},
	{"references", `permit (principal, action, resource) when { resource.owner.role == principal.role && resource.rank < 3 };`},
}

var request = engine.Request{
	Principal: value.EntityUID{Type: "User", ID: "1"},
	Action:    value.EntityUID{Type: "Action", ID: "read"},
	Resource:  value.EntityUID{Type: "Doc", ID: documentID(1)},
}

// documentID has the form of a UUID. The order of the ids is not that of the store.
func documentID(i int) string {
	return fmt.Sprintf("%08x-0000-4000-8000-%012d", uint32(i)*2654435761, i)
}

// storeJSON has 100 users, each with a folder and a team.
func storeJSON(documents int) []byte {
	var rows []string
	for i := range 100 {
		rows = append(rows, fmt.Sprintf(`{"uid":{"type":"User","id":"%d"},"attrs":{"folder":{"__entity":{"type":"Folder","id":"%[1]d"}},"role":%d},"parents":[{"type":"Team","id":"%[2]d"}]}`, i, i%10))
	}
	for i := range documents {
		rows = append(rows, fmt.Sprintf(`{"uid":{"type":"Doc","id":"%s"},"attrs":{"archived":%t,"owner":{"__entity":{"type":"User","id":"%d"}},"rank":%d,"title":"report %d"},"parents":[{"type":"Folder","id":"%d"}]}`,
			documentID(i), i%13 == 0, i%100, i%11, i, i%97))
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

func processorTime() time.Duration {
	var usage syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return must(time.Duration(usage.Utime.Nano()+usage.Stime.Nano()), err)
}

func BenchmarkListing(b *testing.B) {
	const size = 100_000
	data := storeJSON(size)
	entities := must(engine.ParseEntities("entities", data, nil))
	var theirs theirStore
	if err := theirs.entities.UnmarshalJSON(data); err != nil {
		b.Fatal(err)
	}
	for i := range size {
		theirs.documents = append(theirs.documents, cedar.NewEntityUID("Doc", cedar.String(documentID(i))))
	}
	for _, listing := range listings {
		policies := must(engine.NewPolicySet(must(engine.ParsePolicies("policies", []byte(listing.policies)))))
		theirPolicies := must(cedar.NewPolicySetFromBytes("policies", []byte(listing.policies)))
		want := len(policies.AllowedResources(entities, request))
		measure := func(name string, count func() int) {
			b.Run(listing.name+"/"+name, func(b *testing.B) {
				began := processorTime()
				for b.Loop() {
					if got := count(); got != want {
						b.Fatalf("%d documents are listed, want %d", got, want)
					}
				}
				b.ReportMetric((processorTime()-began).Seconds()*1000/float64(b.N), "cpu-ms/op")
				b.ReportMetric(float64(want), "listed")
			})
		}
		measure("heartwood", func() int { return len(policies.AllowedResources(entities, request)) })
		measure("cedar-go-loop", func() int { return theirs.loop(theirPolicies) })
		measure("cedar-go-batch", func() int { return theirs.batch(b.Context(), theirPolicies) })
	}
}

// theirStore is the store for cedar-go, which only counts the documents that it allows.
type theirStore struct {
	entities  cedar.EntityMap
	documents []cedar.Value
}

var user, read = cedar.NewEntityUID("User", "1"), cedar.NewEntityUID("Action", "read")

func (s *theirStore) loop(policies *cedar.PolicySet) (allowed int) {
	for _, document := range s.documents {
		decision, _ := cedar.Authorize(policies, s.entities, cedar.Request{Principal: user, Action: read, Resource: document.(cedar.EntityUID)})
		if decision == cedar.Allow {
			allowed++
		}
	}
	return allowed
}

func (s *theirStore) batch(ctx context.Context, policies *cedar.PolicySet) (allowed int) {
	open := batch.Request{Principal: user, Action: read, Resource: batch.Variable("r"), Context: cedar.Record{}, Variables: batch.Variables{"r": s.documents}}
	err := batch.Authorize(ctx, policies, s.entities, open, func(result batch.Result) error {
		if result.Decision == cedar.Allow {
			allowed++
		}
		return nil
	})
	return must(allowed, err)
}
