package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Between them these use each form that needs working memory.
const busyPolicies = `
@id("grant") permit (principal in ?principal, action in [Action::"0", Action::"1", Action::"1"], resource in ?resource);
@id("ban") forbid (principal in ?principal, action in Action::"2", resource == ?resource);
permit (principal, action == Action::"3", resource) when { [principal, resource, context.n].containsAny([G::"7", 3, [resource]]) };
permit (principal is G, action, resource) when { {b: [context.n, 1], a: {c: principal}} == {a: {c: resource}, b: [1, 2]} };
forbid (principal, action, resource) when { ip(context.ip).isInRange(ip("10.0.0.0/8")) && context.n * 2 - 1 == 5 };
permit (principal, action, resource) when { decimal(context.price).lessThan(decimal("2.5")) && context.ip like "*.1*" && context.n == 0 };
permit (principal, action, resource) when { datetime(context.day).offset(duration(context.wait)).toTime() > duration("1h") && context.n == 1 };
permit (principal, action, resource) when { resource has next.next && principal in [resource.next, resource.next.next] };
permit (principal, action, resource) when { if principal.hasTag(context.ip) then principal.getTag(context.ip) else ip(context.ip6).isLoopback() };
`

// busyService is a policy set, a store with a tangled hierarchy, and requests that meet no error.
type busyService struct {
	written  ast.PolicySet
	policies *engine.PolicySet
	entities *engine.Entities
	requests []engine.Request
}

func numbered(entityType string, n int) *value.EntityUID {
	return &value.EntityUID{Type: entityType, ID: strconv.Itoa(n)}
}

func newBusyService(t *testing.T, seed uint64) busyService {
	t.Helper()
	const groups = 500
	random := rand.New(rand.NewPCG(seed, 4))
	group := func() *value.EntityUID { return numbered("G", random.IntN(groups+20)) }
	set, err := engine.ParsePolicies("busy.cedar", []byte(busyPolicies))
	if err != nil {
		t.Fatal(err)
	}
	for i := range 200 {
		set.Links = append(set.Links, ast.Link{ID: strconv.Itoa(i), TemplateID: []string{"grant", "ban"}[i%2], Principal: group(), Resource: group()})
	}
	declared := []ast.Entity{{UID: *numbered("Action", 0), Parents: []value.EntityUID{*numbered("Action", 1), *numbered("Action", 2)}}}
	for n := range groups {
		entity := ast.Entity{UID: *numbered("G", n), Attrs: ast.Record([]string{"next"}, []*ast.Expr{ast.Literal(value.Entity(*group()))})}
		// Roots, then hubs under many of them, then groups whose ancestors the store finds too scattered to keep.
		switch roots := groups / 2; {
		case n >= roots+20:
			for range random.IntN(4) {
				entity.Parents = append(entity.Parents, *numbered("G", roots+random.IntN(n-roots)))
			}
		case n >= roots:
			for range 60 {
				entity.Parents = append(entity.Parents, *numbered("G", random.IntN(roots)))
			}
		}
		declared = append(declared, entity)
	}
	s := busyService{written: set}
	if s.policies, err = engine.NewPolicySet(set); err != nil {
		t.Fatal(err)
	}
	if s.entities, err = engine.NewEntities(declared, nil); err != nil {
		t.Fatal(err)
	}
	text := func(name, s string) value.Field { return value.Field{Name: name, Value: value.String(s)} }
	for i := range 300 {
		s.requests = append(s.requests, engine.Request{
			Principal: *group(), Action: *numbered("Action", random.IntN(12)), Resource: *group(),
			Context: value.Record(value.Field{Name: "n", Value: value.Long(random.Int64N(8))},
				text("ip", fmt.Sprintf("%d.1.2.3", 10+i%2)), text("ip6", "fe80::1:2/64"), text("price", fmt.Sprintf("%d.25", i%5)),
				text("day", "2024-02-29T01:00:00.000+0100"), text("wait", fmt.Sprintf("%dh5m", i%3))),
		})
	}
	return s
}

func TestRequestsAllocateNothing(t *testing.T) {
	if raceDetector {
		t.Skip("the race detector makes sync.Pool drop what it holds")
	}
	services := []busyService{newBusyService(t, 1), newBusyService(t, 2)}
	var response engine.Response
	var allowed, errors int
	// All the requests make one run, since AllocsPerRun rounds down. They change service now and then.
	run := func() {
		allowed = 0
		for i := range services[0].requests {
			s := services[i/20%2]
			s.policies.AuthorizeInto(&response, s.entities, s.requests[i])
			if errors += len(response.Errors); response.Decision == engine.Allow {
				allowed++
			}
		}
	}
	run()
	if allocations := testing.AllocsPerRun(5, run); allocations != 0 {
		t.Errorf("%v allocations in %d requests", allocations, len(services[0].requests))
	}
	if errors > 0 || allowed < 30 || allowed > 270 {
		t.Errorf("%d errors, and %d of 300 allowed: want none, and a mix", errors, allowed)
	}
}

func TestGoroutinesShareASetAndAStore(t *testing.T) {
	s := newBusyService(t, 3)
	var want []engine.Response
	for _, request := range s.requests {
		want = append(want, s.policies.Authorize(s.entities, request))
	}
	var running sync.WaitGroup
	for seed := range uint64(2) {
		running.Go(func() {
			random := rand.New(rand.NewPCG(seed, 5))
			var got engine.Response
			for range 3000 {
				i := random.IntN(len(want))
				s.policies.AuthorizeInto(&got, s.entities, s.requests[i])
				if got.Decision != want[i].Decision || !slices.Equal(got.Determining, want[i].Determining) || len(got.Errors) > 0 {
					t.Errorf("request %d: %v, but alone %v", i, got, want[i])
					return
				}
			}
		})
	}
	running.Wait()
}

// A set that has been changed must answer as one made afresh of what is left, whose scopes the index does not see.
func TestChangedSetAnswersAsAScan(t *testing.T) {
	s, random := newBusyService(t, 4), rand.New(rand.NewPCG(4, 6))
	var ids []string
	for i := range 200 {
		if err := s.policies.Remove(strconv.Itoa(i)); err != nil {
			t.Fatal(err)
		}
	}
	for i := 2; i < 9; i++ {
		ids = append(ids, fmt.Sprint("policy", i))
	}
	determined := 0
	for step := range 300 {
		request, id := s.requests[random.IntN(10)], fmt.Sprint("added", step)
		request.Action = *numbered("Action", random.IntN(4))
		s.policies.Authorize(s.entities, request) // whatever this leaves behind must not outlive the change
		var err error
		switch at := random.IntN(len(ids)); step % 3 {
		case 0:
			err, ids = s.policies.Remove(ids[at]), slices.Delete(ids, at, at+1)
		case 1:
			template := []string{"grant", "ban"}[random.IntN(2)]
			link := ast.Link{ID: id, TemplateID: template, Principal: &request.Principal, Resource: &request.Resource}
			err, ids, s.written.Links = s.policies.Link(link), append(ids, id), append(s.written.Links, link)
		default:
			scope := ast.Scope{Op: ast.ScopeOp(random.IntN(3)), Entity: request.Action}
			policy := &ast.Policy{ID: id, Action: scope, Principal: ast.Scope{Op: ast.ScopeIn, Entity: *numbered("G", random.IntN(100))}}
			err, ids, s.written.Policies = s.policies.Add(policy), append(ids, id), append(s.written.Policies, policy)
		}
		if err != nil {
			t.Fatal(err)
		}
		everAdded, err := s.written.Linked()
		if err != nil {
			t.Fatal(err)
		}
		var scan engine.PolicySet
		for _, id := range ids {
			if err := scan.Add(withoutScope(everAdded[slices.IndexFunc(everAdded, func(p *ast.Policy) bool { return p.ID == id })])); err != nil {
				t.Fatal(err)
			}
		}
		got, want := s.policies.Authorize(s.entities, request), scan.Authorize(s.entities, request)
		if got.Decision != want.Decision || !slices.Equal(got.Determining, want.Determining) {
			t.Fatalf("step %d: %v, want %v", step, got, want)
		}
		determined += len(want.Determining)
	}
	if determined < 300 {
		t.Errorf("only %d policies determined a response", determined)
	}
}

// withoutScope moves the == and in of a policy's scope into conditions.
func withoutScope(policy *ast.Policy) *ast.Policy {
	moved := *policy
	for variable, scope := range map[ast.Op]*ast.Scope{ast.OpPrincipal: &moved.Principal, ast.OpAction: &moved.Action, ast.OpResource: &moved.Resource} {
		op, operand := ast.OpIn, ast.Literal(value.Entity(scope.Entity))
		switch scope.Op {
		case ast.ScopeAny:
			continue
		case ast.ScopeEq:
			op = ast.OpEq
		case ast.ScopeInList:
			operand = ast.New(ast.OpSet)
			for _, uid := range scope.List {
				operand.Args = append(operand.Args, ast.Literal(value.Entity(uid)))
			}
		case ast.ScopeIn:
		}
		moved.Conditions = append([]ast.Condition{{Body: ast.New(op, ast.New(variable), operand)}}, moved.Conditions...)
		scope.Op = ast.ScopeAny
	}
	return &moved
}
