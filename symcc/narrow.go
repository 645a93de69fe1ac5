package symcc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// environmentKey names a request environment, whichever schema declares it.
type environmentKey struct {
	principal string
	action    value.EntityUID
	resource  string
}

func keyOf(e schema.Environment) environmentKey {
	return environmentKey{e.Principal, e.Action.UID, e.Resource}
}

func keysOf(environments []schema.Environment) []environmentKey {
	keys := make([]environmentKey, len(environments))
	for i, e := range environments {
		keys[i] = keyOf(e)
	}
	return keys
}

func (k environmentKey) String() string {
	return fmt.Sprintf("principal `%s`, action `%s`, resource `%s`", k.principal, k.action, k.resource)
}

func (k environmentKey) compare(other environmentKey) int {
	return cmp.Or(k.action.Compare(other.action),
		cmp.Compare(k.principal, other.principal), cmp.Compare(k.resource, other.resource))
}

// in returns the environment as a schema declares it.
func (k environmentKey) in(s *schema.Schema) schema.Environment {
	return schema.Environment{Principal: k.principal, Action: s.Action(k.action), Resource: k.resource}
}

// filter keeps the environments in which one part has one of some names, or all if there is no name.
type filter struct {
	part  string
	names []string
	of    func(schema.Environment) string
}

func (q Question) filters() []filter {
	var actions []string
	if q.Action != (value.EntityUID{}) {
		actions = append(actions, q.Action.String())
	}
	for _, action := range q.Actions {
		actions = append(actions, action.String())
	}
	with := func(one string, more []string) []string {
		if one == "" {
			return more
		}
		return append([]string{one}, more...)
	}
	all := []filter{
		{"principal type", with(q.PrincipalType, q.PrincipalTypes), func(e schema.Environment) string { return e.Principal }},
		{"action", actions, func(e schema.Environment) string { return e.Action.UID.String() }},
		{"resource type", with(q.ResourceType, q.ResourceTypes), func(e schema.Environment) string { return e.Resource }},
	}
	return slices.DeleteFunc(all, func(f filter) bool { return len(f.names) == 0 })
}

// kept returns the environments of a schema that the question is about.
func (q Question) kept(s *schema.Schema) []schema.Environment {
	all := s.Environments()
	for _, f := range q.filters() {
		all = slices.DeleteFunc(all, func(e schema.Environment) bool { return !slices.Contains(f.names, f.of(e)) })
	}
	return all
}

// requireEach fails if nothing is kept, for then everything would hold, or if a name that was given is in nothing kept.
func (q Question) requireEach(kept []schema.Environment) error {
	filters := q.filters()
	for i, f := range filters {
		for _, name := range f.names {
			if slices.ContainsFunc(kept, func(e schema.Environment) bool { return f.of(e) == name }) {
				continue
			}
			filters[i].names = []string{name}
			var wanted []string
			for _, f := range filters {
				wanted = append(wanted, f.part+" `"+strings.Join(f.names, "` or `")+"`")
			}
			return fmt.Errorf("the schema allows no request with %s", strings.Join(wanted, " and "))
		}
	}
	if len(kept) == 0 {
		return errors.New("the schema allows no request: no action applies to a principal and a resource")
	}
	return nil
}

func (q Question) environments() ([]schema.Environment, error) {
	if q.Schema == nil {
		return nil, errNoSchema
	}
	kept := q.kept(q.Schema)
	return kept, q.requireEach(kept)
}

// only returns the question for one environment.
func (q Question) only(k environmentKey) Question {
	q.PrincipalType, q.Action, q.ResourceType = k.principal, k.action, k.resource
	q.PrincipalTypes, q.Actions, q.ResourceTypes = nil, nil, nil
	return q
}
