package variant

import (
	"cmp"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// topic is values that may stand for each other: the entities of a type, or the strings or numbers that are compared
// with attributes of one name. With no name it is all the strings, or all the numbers.
type topic struct {
	kind value.Kind
	name string
}

// topicOf returns the topic of a value that is compared with a subject, which may be nil.
func topicOf(v value.Value, subject *ast.Expr) topic {
	switch {
	case v.Kind() == value.KindEntity && v.AsEntity().IsAction():
		return topic{v.Kind(), ""}
	case v.Kind() == value.KindEntity:
		return topic{v.Kind(), v.AsEntity().Type}
	case subject != nil && subject.Op == ast.OpGetAttr:
		return topic{v.Kind(), strings.TrimSuffix(subject.Name, "s")} // `roles` holds values of `role`
	case subject != nil && subject.Op == ast.OpGetTag:
		return topic{v.Kind(), subject.Args[1].Value.AsString()}
	}
	return topic{v.Kind(), ""}
}

// topic returns the widest topic of a literal.
func (p *place) topic() topic {
	if p.parent != nil && p.parent.Op == ast.OpCall {
		return topic{value.KindExtension, p.parent.Name}
	}
	return topicOf(p.Value, nil)
}

// A pattern is kept as a string, in which a byte that no text has stands for each wildcard.
const wildcard = "\xff"

var patterns = topic{name: "like"}

func patternValue(pattern ast.Pattern) value.Value {
	return value.String(strings.Join(pattern, wildcard))
}

// vocabulary has the values that a schema and its policies name. Those of a topic are in the order of their hashes, so
// that a new value seldom changes which come first.
type vocabulary map[topic][]value.Value

func vocabularyOf(s *schema.Schema, policies []*ast.Policy) vocabulary {
	known := vocabulary{}
	add := func(v value.Value, subject *ast.Expr) {
		known[topicOf(v, subject)] = append(known[topicOf(v, subject)], v)
	}
	for _, action := range s.Actions() {
		add(value.Entity(action.UID), nil)
	}
	for _, declared := range s.EntityTypes() {
		for _, id := range declared.Enum {
			add(value.Entity(value.EntityUID{Type: declared.Name, ID: id}), nil)
		}
	}
	for _, policy := range policies {
		for _, scope := range []ast.Scope{policy.Principal, policy.Resource} {
			if scope.Op != ast.ScopeAny {
				add(value.Entity(scope.Entity), nil)
			}
		}
		for _, p := range places(policy) {
			if p.Op == ast.OpLiteral {
				known[p.topic()] = append(known[p.topic()], p.Value)
			}
			if p.Op == ast.OpLike {
				known[patterns] = append(known[patterns], patternValue(p.Pattern))
			}
			if l, isList := listIn(p.Expr); isList {
				for _, item := range l.items {
					add(item.Value, l.subject)
				}
			}
		}
	}
	for t, values := range known {
		known[t] = byHash(value.Set(values...).Elements())
	}
	return known
}

func byHash(values []value.Value) []value.Value {
	type hashed struct {
		value.Value
		hash uint32
	}
	all := make([]hashed, len(values))
	for i, v := range values {
		all[i] = hashed{v, crc32.ChecksumIEEE([]byte(v.String()))}
	}
	slices.SortStableFunc(all, func(a, b hashed) int { return cmp.Compare(a.hash, b.hash) })
	sorted := make([]value.Value, len(values))
	for i, each := range all {
		sorted[i] = each.Value
	}
	return sorted
}

// others returns the first values of a topic, without the given ones.
func (known vocabulary) others(t topic, given ...value.Value) (others []value.Value) {
	excluded := map[string]bool{}
	for _, v := range given {
		excluded[v.String()] = true
	}
	for _, v := range known[t] {
		if len(others) == maxAlternatives {
			break
		}
		if !excluded[v.String()] {
			others = append(others, v)
		}
	}
	return others
}
