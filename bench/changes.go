package main

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"strconv"
	"time"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// company is users in teams of a hundred, and the teams in ten divisions.
type company struct {
	users  int
	random *rand.Rand
}

func named(entityType string, n int) value.EntityUID {
	return value.EntityUID{Type: entityType, ID: "id-" + strconv.Itoa(n)}
}

func (c company) user(n, team, level int) engine.Entity {
	return engine.Entity{
		UID: named("User", n), Parents: []value.EntityUID{named("Team", team%(c.users/100))},
		Attrs: value.Map{"level": value.Long(int64(level))}.Record(),
	}
}

func division(n, region int) engine.Entity {
	return engine.Entity{UID: named("Division", n), Parents: []value.EntityUID{named("Region", region)}}
}

func (c company) entities() (all []engine.Entity) {
	for n := range c.users {
		all = append(all, c.user(n, n, 0))
	}
	for n := range c.users / 100 {
		all = append(all, engine.Entity{UID: named("Team", n), Parents: []value.EntityUID{named("Division", n%10)}})
	}
	for n := range 10 {
		all = append(all, division(n, 0))
	}
	return all
}

const changesTimed = 20_000

// mean returns the nanoseconds for one of many calls.
func mean(call func(n int) error) (float64, error) {
	runtime.GC()
	start := time.Now()
	for n := range changesTimed {
		if err := call(n); err != nil {
			return 0, err
		}
	}
	return float64(time.Since(start)) / changesTimed, nil
}

// timing is a row of the table of changes.
type timing struct {
	what string
	call func(n int) error
}

// timings lists changes, each made on the store that the last one gave, and then requests.
func (c company) timings(loaded *engine.Entities, policies *engine.PolicySet) []timing {
	chain := func(change func(n int) engine.Entity) func(int) error {
		store := loaded
		return func(n int) (err error) {
			store, err = store.With(change(n))
			return err
		}
	}
	var response engine.Response
	ask := func(store *engine.Entities, want engine.Decision) func(int) error {
		requests := make([]engine.Request, 1000)
		for i := range requests {
			requests[i] = engine.Request{Principal: named("User", 10*c.random.IntN(c.users/10)), Action: named("Action", 0), Resource: named("Doc", 0)}
		}
		return func(n int) error {
			policies.AuthorizeInto(&response, store, requests[n%len(requests)])
			if response.Decision != want {
				return errors.New("a request gets the wrong decision")
			}
			return nil
		}
	}
	moved, _ := loaded.With(division(0, 1)) // if it fails, so do the requests
	return []timing{
		{"change a user's attributes", chain(func(n int) engine.Entity { user := c.random.IntN(c.users); return c.user(user, user, n) })},
		{"change a user's groups", chain(func(n int) engine.Entity { return c.user(c.random.IntN(c.users), n, 0) })},
		{"move a group that holds a tenth of the users", chain(func(n int) engine.Entity { return division(0, 1+n%2) })},
		{"lay a user and a document over the store", func(n int) error {
			_, err := loaded.Overlay(c.user(c.users+n, n, 0), engine.Entity{UID: named("Doc", n)})
			return err
		}},
		{"a request by a member of that group", ask(loaded, engine.Deny)},
		{"the same after the move", ask(moved, engine.Allow)},
	}
}

// changes compares changing a store with loading it, at two sizes.
func (b *bench) changes() error {
	written, err := engine.ParsePolicies("policies", []byte(`permit (principal in Region::"id-1", action, resource);`))
	if err != nil {
		return err
	}
	policies, err := engine.NewPolicySet(written)
	if err != nil {
		return err
	}
	t := b.table("Changing a store", "users", "what", "mean", "times as fast as loading")
	for _, users := range []int{10_000, 1_000_000} {
		c := company{users, b.random(users)}
		entities := c.entities()
		start := time.Now()
		loaded, err := engine.EntitiesOf(nil, entities...)
		if err != nil {
			return err
		}
		load := float64(time.Since(start))
		t.add(users, "load from values", duration(load), 1)
		for i, row := range c.timings(loaded, policies) {
			took, err := mean(row.call)
			if err != nil {
				return err
			}
			t.add(users, row.what, duration(took), number(load/took))
			if ofAUser := i < 2; ofAUser && users == 1_000_000 {
				b.atLeast(1000, load/took, "times as fast as loading a million entities, to %s", row.what)
			}
		}
	}
	t.print()
	return nil
}
