package engine_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func nth(entityType string, n int) value.EntityUID {
	return value.EntityUID{Type: entityType, ID: fmt.Sprint(n)}
}

func policiesOf(text string) ast.PolicySet { return sure(engine.ParsePolicies("p", []byte(text))) }

// erringPolicy is a policy whose parts can each be true or false, or meet an error.
func erringPolicy(random *rand.Rand) string {
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	part := func() string {
		return pick("principal.n", "resource.n", "context.n", "1") + pick(" > 0", " < 3", " == 1", " != resource.n")
	}
	scope := func() string {
		return pick("", "", fmt.Sprint(" == ", nth("E", random.IntN(20))), fmt.Sprint(" in ", nth("E", random.IntN(4))))
	}
	return fmt.Sprintf("%s (principal%s, action%s, resource%s) when { %s && %s } unless { %s && %s };\n", pick("permit", "permit", "forbid"),
		scope(), pick("", ` in [Action::"0", Action::"1"]`), scope(), part(), part(), part(), part())
}

// changedStore has entities that were built, added, replaced and removed. Some lack their attribute.
func changedStore(random *rand.Rand) *engine.Entities {
	entity := func(n int) engine.Entity {
		e := engine.Entity{UID: nth("E", n)}
		if n > 0 {
			e.Parents = append(e.Parents, nth("E", random.IntN(n)))
		}
		if random.IntN(4) > 0 {
			e.Attrs = value.Map{"n": value.Long(random.Int64N(4))}.Record()
		}
		return e
	}
	built := []engine.Entity{{UID: nth("Action", 0), Parents: []value.EntityUID{nth("Action", 1)}}}
	for n := range 12 {
		built = append(built, entity(n))
	}
	store := sure(engine.EntitiesOf(nil, built...))
	for range random.IntN(8) {
		new(engine.PolicySet).ListResources(store, engine.Request{Resource: nth("E", 0)}, engine.Page{}) // which sorts it
		store = sure(sure(store.With(entity(random.IntN(20)))).Without(nth("E", random.IntN(40))))
	}
	return store
}

// listByAuthorizing is what a listing of the open place must give.
func listByAuthorizing(set *engine.PolicySet, policies ast.PolicySet, store *engine.Entities, request *engine.Request, open *value.EntityUID) (want engine.Listing) {
	for _, e := range slices.SortedFunc(store.All(), func(a, b engine.Entity) int { return a.UID.Compare(b.UID) }) {
		if e.UID.Type != open.Type {
			continue
		}
		*open = e.UID
		response, doubtful := set.Authorize(store, *request), false
		for _, failure := range response.Errors {
			effect := policies.Policies[slices.IndexFunc(policies.Policies, func(p *ast.Policy) bool { return p.ID == failure.PolicyID })].Effect
			at := slices.IndexFunc(want.Errors, func(e engine.ListingError) bool { return e.PolicyID == failure.PolicyID })
			if at < 0 {
				at, want.Errors = len(want.Errors), append(want.Errors, engine.ListingError{PolicyID: failure.PolicyID, Effect: effect, First: e.UID, Err: failure.Err})
			}
			want.Errors[at].Count++
			doubtful = doubtful || effect == ast.Forbid
		}
		if response.Decision == engine.Allow {
			want.Allowed = append(want.Allowed, e.UID)
		}
		if response.Decision == engine.Allow && doubtful {
			want.Doubtful = append(want.Doubtful, e.UID)
		}
	}
	slices.SortFunc(want.Errors, func(a, b engine.ListingError) int { return strings.Compare(a.PolicyID, b.PolicyID) })
	return want
}

func TestAListingHasTheDecisionsAndErrorsOfAuthorizeOnAnyPages(t *testing.T) {
	random, doubtful := rand.New(rand.NewPCG(2, 2)), 0
	for round := range 2000 {
		var text string
		for range 1 + random.IntN(6) {
			text += erringPolicy(random)
		}
		policies, store := policiesOf(text), changedStore(random)
		set := sure(engine.NewPolicySet(policies))
		request := engine.Request{Principal: nth("E", random.IntN(20)), Action: nth("Action", 0), Resource: nth("E", random.IntN(20))}
		list, open := set.ListResources, &request.Resource
		if round%2 == 0 {
			list, open = set.ListPrincipals, &request.Principal
		}
		got, want := list(store, request, engine.Page{}), listByAuthorizing(set, policies, store, &request, open)
		if !reflect.DeepEqual(got, want) || (got.Err() == nil) != (want.Errors == nil) {
			t.Fatalf("%s\ngot  %v\nwant %v", text, got, want)
		}
		doubtful += len(got.Doubtful)
		var paged []value.EntityUID
		for page := (&engine.Page{Limit: 1 + random.IntN(3)}); page != nil; page = got.Next {
			got = list(store, request, *page)
			if paged = append(paged, got.Allowed...); len(got.Allowed) > page.Limit || got.Next != nil && len(got.Allowed) < page.Limit {
				t.Fatalf("a page of %d has %v, and then %v", page.Limit, got.Allowed, got.Next)
			}
		}
		if !slices.Equal(paged, want.Allowed) {
			t.Fatalf("%s\nthe pages have %v, want %v", text, paged, want.Allowed)
		}
	}
	if doubtful == 0 {
		t.Error("no forbid met an error for an entity that is listed")
	}
}

func TestAPrefixThatIsNotValidConformsToNoSchema(t *testing.T) {
	s := sure(engine.ParseSchema("s", []byte(`entity E; action "0" appliesTo {principal: E, resource: E, context: {from: Set<ipaddr>}};`)))
	address := netip.MustParseAddr("10.0.0.1")
	for prefix, valid := range map[netip.Prefix]bool{{}: false, netip.PrefixFrom(address, 33): false, netip.PrefixFrom(address, 32): true} {
		context := value.Map{"from": value.Set(extension.IP(prefix))}.Record()
		request := engine.Request{Principal: nth("E", 0), Action: nth("Action", 0), Resource: nth("E", 0), Context: context}
		if err := request.Check(s); (err == nil) != valid {
			t.Errorf("%v: %v", prefix, err)
		}
	}
}

func TestTheZeroValueInAContextSatisfiesNoPolicy(t *testing.T) {
	set := sure(engine.NewPolicySet(policiesOf("permit (principal, action, resource) when { context.admin };")))
	response := set.Authorize(nil, engine.Request{Context: value.Map{"admin": {}}.Record()})
	if response.Decision == engine.Allow || len(response.Errors) != 1 || !strings.Contains(response.Errors[0].Err.Message, "zero Value") {
		t.Errorf("got %v", response)
	}
}
