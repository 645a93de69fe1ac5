package partial_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func nth(entityType string, n int) value.EntityUID {
	return value.EntityUID{Type: entityType, ID: fmt.Sprint(n)}
}

func schemaOf(text string) *schema.Schema { return must(engine.ParseSchema("s", []byte(text))) }

func policiesOf(text string) ast.PolicySet { return must(engine.ParsePolicies("p", []byte(text))) }

func permitWhen(condition string) string {
	return "permit (principal, action, resource) when { " + condition + " };"
}

// repeated joins the texts that a format gives for the numbers below count.
func repeated(format, separator string, count int) string {
	texts := make([]string, count)
	for i := range texts {
		texts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(texts, separator)
}

var sharing = schemaOf(`entity Group in [Group]; entity User in [Group] {level: Long, boss?: User}; entity Doc {owner?: User, readers?: Set<User>};
	action "0", "1", "2", "3" appliesTo {principal: User, resource: Doc};
	action sign appliesTo {principal: User, resource: Doc, context: {mfa: Bool}};`)

var firstRequest = engine.Request{Principal: nth("User", 0), Action: nth("Action", 0), Resource: nth("Doc", 0)}

// shares is a template and its links, of which the first is for the first request.
func shares(links int) ast.PolicySet {
	set := policiesOf(`@id("share") permit (principal in ?principal, action, resource == ?resource) when { principal.level > 0 };`)
	for n := range links {
		set.Links = append(set.Links, ast.Link{ID: fmt.Sprint(n), TemplateID: "share", Principal: new(nth("Group", n%100)), Resource: new(nth("Doc", n))})
	}
	return set
}

func user(n int) engine.Entity {
	attrs := value.Map{"level": value.Long(1), "boss": value.Entity(nth("User", n+1))}.Record()
	return engine.Entity{UID: nth("User", n), Attrs: attrs, Parents: []value.EntityUID{nth("Group", 0), nth("Group", 7)}}
}

// mapLoader gives all that it has, whatever it is asked, so that it takes no time. It fails in a round, if that is set.
type mapLoader struct {
	all            map[value.EntityUID]partial.Loaded
	rounds, failIn int
}

func loaderOf(entities ...engine.Entity) *mapLoader {
	l := &mapLoader{all: map[value.EntityUID]partial.Loaded{}}
	for _, e := range entities {
		l.all[e.UID] = partial.Loaded{Attrs: e.Attrs, Ancestors: e.Parents}
	}
	return l
}

func (l *mapLoader) Load(context.Context, []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	if l.rounds++; l.rounds == l.failIn {
		return nil, context.DeadlineExceeded
	}
	return l.all, nil
}

// manyReads is a policy that reads so many users, one after another.
func manyReads(reads int) (ast.PolicySet, []engine.Entity) {
	var users []engine.Entity
	for n := range reads {
		users = append(users, user(n))
	}
	return policiesOf(permitWhen(repeated(`User::"%d".level > 0`, " && ", reads))), users
}

// nested puts a condition within itself, in the place of the first verb of a format.
func nested(format string, depth int) ast.PolicySet {
	condition := "principal.level > 0"
	for range depth {
		condition = fmt.Sprintf(format, condition)
	}
	return policiesOf(permitWhen(condition))
}

const nestedIsIn = `(if %s then principal else User::"0") is User in Group::"0"`

var anyRequest = partial.Request{PrincipalType: "User", Action: nth("Action", 0), ResourceType: "Doc"}
