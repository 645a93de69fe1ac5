package schemasyntax

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Resolve checks the document and replaces each name by what it means. All uses of a common type share its nodes.
func (d *Document) Resolve() (*schema.Schema, error) { return d.resolve(nil) }

// CheckFragment is [Document.Resolve] for a part of a schema. It returns the uses of names that the part does not declare.
func (d *Document) CheckFragment() (foreign []error, err error) {
	_, err = d.resolve(&foreign)
	return foreign, err
}

func (d *Document) resolve(foreign *[]error) (*schema.Schema, error) {
	all, err := d.declaredNames()
	if err != nil {
		return nil, err
	}
	r := &resolver{names: all, resolved: map[*typeExpr]nestedType{}, open: map[string]bool{}, foreign: foreign}
	var entityTypes []*schema.EntityType
	var actions []*schema.Action
	for _, n := range d.namespaces {
		for _, t := range n.commonTypes {
			r.commonType(n.qualify(t.name), t.span)
		}
		for _, t := range n.entityTypes {
			entityTypes = append(entityTypes, r.entityType(n, t))
		}
		for _, a := range n.actions {
			actions = append(actions, r.action(n, a))
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	resolved := schema.New(entityTypes, actions)
	if cycle := actionCycle(resolved); cycle != nil {
		return nil, d.file.Errorf(all.actions[cycle[0]].span, "an action is within itself: %s", describeCycle(cycle, value.EntityUID.String, " in ")).
			WithCode(code.ActionCycle)
	}
	return resolved, nil
}

// resolver keeps its first error, and from then on does no more work.
type resolver struct {
	*names
	err      error
	resolved map[*typeExpr]nestedType
	open     map[string]bool // the common types that are being resolved
	path     []string        // the same, in order
	depth    int
	foreign  *[]error // nil unless names may be declared elsewhere
}

// nestedType is a type and how many levels of sets and records it has.
type nestedType struct {
	*schema.Type
	levels int
}

var emptyRecord = &schema.Type{Kind: schema.Record}

func (r *resolver) fail(err error) nestedType {
	if r.err == nil {
		r.err = err
	}
	return nestedType{Type: emptyRecord}
}

// missing fails for a name that is not declared, or in a fragment notes it, if another could declare it.
func (r *resolver) missing(name string, explain func() error) nestedType {
	const mostNoted = 20 // each costs a search for a like name
	if r.foreign == nil || !lexer.IsTypeName(name) {
		return r.fail(explain())
	}
	if len(*r.foreign) < mostNoted {
		*r.foreign = append(*r.foreign, explain())
	}
	return nestedType{Type: emptyRecord}
}

func (r *resolver) entityType(n *namespace, t *entityType) *schema.EntityType {
	resolved := &schema.EntityType{
		Name:    n.qualify(t.name),
		Parents: r.entityTypeList(n, t.parents),
		Attrs:   r.record(n, t.shape, "an entity type's shape"),
		Enum:    t.enum,
	}
	if t.tags != nil {
		resolved.Tags = r.typeExpr(n, t.tags).Type
	}
	return resolved
}

func (r *resolver) action(n *namespace, a *action) *schema.Action {
	resolved := &schema.Action{
		UID:        n.actionUID(a),
		Principals: r.entityTypeList(n, a.principals),
		Resources:  r.entityTypeList(n, a.resources),
		Context:    r.record(n, a.context, "an action's context"),
	}
	for i := 0; i < len(a.parents) && r.err == nil; i++ {
		if parent, err := r.lookUpAction(n, a.parents[i]); err != nil {
			r.missing(cmp.Or(a.parents[i].name, "Action"), func() error { return err })
		} else {
			resolved.Parents = append(resolved.Parents, parent)
		}
	}
	slices.SortFunc(resolved.Parents, value.EntityUID.Compare)
	resolved.Parents = slices.Compact(resolved.Parents)
	return resolved
}

func (r *resolver) entityTypeList(n *namespace, list []reference) []string {
	var resolved []string
	for i := 0; i < len(list) && r.err == nil; i++ {
		meant, found := r.lookUp(n, entityName, list[i].name)
		if !found {
			r.missing(list[i].name, func() error { return r.undeclared(n, entityName, list[i]) })
		} else if r.actionTypes[meant.name] {
			r.fail(r.file.Errorf(list[i].span, "`%s` is the type of actions, which cannot be parents, principals or resources", meant.name).
				WithCode(code.ActionAsEntityType))
		}
		resolved = append(resolved, meant.name)
	}
	slices.Sort(resolved)
	return slices.Compact(resolved)
}

func (r *resolver) record(n *namespace, t *typeExpr, what string) *schema.Type {
	if t == nil {
		return emptyRecord
	}
	resolved := r.typeExpr(n, t).Type
	if resolved.Kind != schema.Record {
		r.fail(r.file.Errorf(t.span, "%s must be a record type, not %.100s", what, resolved).
			WithCode(code.NotARecordType))
	}
	return resolved
}

func (r *resolver) typeExpr(n *namespace, t *typeExpr) nestedType {
	if known, done := r.resolved[t]; done {
		return known
	}
	if r.depth++; r.depth > source.MaxDepth {
		r.fail(r.file.Errorf(t.span, "this type is defined through more than the limit of %d others", source.MaxDepth).
			WithCode(code.TypeChainTooLong))
	}
	defer func() { r.depth-- }()
	var resolved nestedType
	switch {
	case r.err != nil:
		return r.fail(r.err)
	case t.form == setType:
		element := r.typeExpr(n, t.element)
		resolved = nestedType{&schema.Type{Kind: schema.Set, Element: element.Type}, element.levels + 1}
	case t.form == recordType:
		resolved = nestedType{&schema.Type{Kind: schema.Record}, 1}
		for _, attr := range t.attributes {
			of := r.typeExpr(n, attr.of)
			resolved.Attrs = append(resolved.Attrs, schema.Attr{Name: attr.name, Type: of.Type, Optional: attr.optional})
			resolved.levels = max(resolved.levels, of.levels+1)
		}
		slices.SortFunc(resolved.Attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	default:
		resolved = r.named(n, t)
	}
	if resolved.levels > source.MaxNesting {
		return r.fail(tooDeep(r.file, t.span))
	}
	r.resolved[t] = resolved
	return resolved
}

func tooDeep(file *source.File, at source.Span) error {
	return file.Errorf(at, "this type is nested deeper than the limit of %d levels", source.MaxNesting).
		WithCode(code.TypeTooDeep)
}

func (r *resolver) named(n *namespace, t *typeExpr) nestedType {
	meant, found := r.lookUp(n, t.form, t.name)
	switch kind, isPrimitive := primitives[meant.name]; {
	case !found:
		return r.missing(t.name, func() error { return r.undeclared(n, t.form, t.reference) })
	case meant.form == commonName:
		return r.commonType(meant.name, t.span)
	case meant.form == entityName:
		return nestedType{Type: &schema.Type{Kind: schema.Entity, Name: meant.name}}
	case isPrimitive:
		return nestedType{Type: &schema.Type{Kind: kind}}
	}
	return nestedType{Type: &schema.Type{Kind: schema.Extension, Name: meant.name}}
}

func (r *resolver) commonType(name string, usedAt source.Span) nestedType {
	if r.open[name] {
		cycle := describeCycle(r.path[slices.Index(r.path, name):], func(name string) string { return name }, " uses ")
		return r.fail(r.file.Errorf(usedAt, "a common type is defined by itself: %s", cycle).
			WithCode(code.CommonTypeCycle))
	}
	r.open[name], r.path = true, append(r.path, name)
	defined := r.commonTypes[name]
	resolved := r.typeExpr(defined.in, defined.typeExpr)
	r.open[name], r.path = false, r.path[:len(r.path)-1]
	return resolved
}
