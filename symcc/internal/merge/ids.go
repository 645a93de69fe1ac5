package merge

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

var errBuriedIDs = errors.New("holds an enumeration whose ids differ between the schemas, too deep to be compared")

// idsOf returns the only entities of an enumeration or a type of actions, and nil for another type.
func idsOf(s *schema.Schema, entityType string) (uids []value.EntityUID) {
	if declared := s.EntityType(entityType); declared != nil {
		for _, id := range declared.Enum {
			uids = append(uids, value.EntityUID{Type: entityType, ID: id})
		}
		return uids
	}
	for _, action := range s.Actions() {
		if action.UID.Type == entityType {
			uids = append(uids, action.UID)
		}
	}
	return uids
}

// lacksIDs reports whether an input may hold, in a value of the version's type, an id that the version does not list.
func (r *restater) lacksIDs(t *schema.Type) bool {
	if t == nil {
		return false
	}
	lacks, known := r.lacking[t]
	if !known {
		if t.Kind == schema.Entity && idsOf(r.own, t.Name) != nil {
			all := idsOf(r.Schema, t.Name)
			lacks = all == nil || slices.ContainsFunc(all, func(uid value.EntityUID) bool { return !r.own.Declares(uid) })
		}
		lacks = lacks || r.lacksIDs(t.Element) ||
			slices.ContainsFunc(t.Attrs, func(attr schema.Attr) bool { return r.lacksIDs(attr.Type) })
		r.lacking[t] = lacks
	}
	return lacks
}

// isListed says that the version lists each id in an entity or a set of them. A record is always seen, field by field.
func (r *restater) isListed(e *ast.Expr, t *schema.Type) (*ast.Expr, error) {
	if t.Kind == schema.Record || !r.lacksIDs(t) {
		return yes, nil
	}
	op := ast.OpContains
	if t.Kind == schema.Set {
		op, t = ast.OpContainsAll, t.Element
	}
	if t.Kind != schema.Entity {
		return nil, errBuriedIDs
	}
	listed := ast.New(ast.OpSet)
	for _, uid := range idsOf(r.own, t.Name) {
		listed.Args = append(listed.Args, ast.Literal(value.Entity(uid)))
	}
	return ast.New(op, listed, e), nil
}

// acceptsRequest says that the version lists each id in the principal, the resource and the context.
func (r *restater) acceptsRequest() (*ast.Expr, error) {
	context := r.ownEnvironment.Action.Context
	if r.lacksIDs(context) && (witness.Sizes{}).TooLarge(context) {
		return nil, errBuriedIDs
	}
	accepts, err := r.allListed(ast.New(ast.OpContext), context, r.environment.Action.Context)
	for i, entityType := range []string{r.environment.Principal, r.environment.Resource} {
		variable := ast.New([...]ast.Op{ast.OpPrincipal, ast.OpResource}[i])
		listed, _ := r.isListed(variable, &schema.Type{Kind: schema.Entity, Name: entityType}) // an entity is not deep
		accepts = and(listed, accepts)
	}
	return accepts, err
}

// allListed is isListed for each field of a record too.
func (r *restater) allListed(e *ast.Expr, own, merged *schema.Type) (*ast.Expr, error) {
	if !r.lacksIDs(own) || own.Kind != merged.Kind {
		return yes, nil
	}
	if own.Kind != schema.Record {
		listed, err := r.isListed(e, own)
		if err == nil && !own.Equal(merged) { // the input has a value of another type there
			return yes, nil
		}
		return listed, err
	}
	all := yes
	for _, attr := range own.Attrs {
		inInput, _ := merged.Attr(attr.Name)
		listed, err := r.allListed(ast.GetAttr(e, attr.Name), attr.Type, inInput.Type)
		if err != nil {
			return nil, err
		}
		all = and(all, not(given(and(ast.Has(e, attr.Name), isNotFlagged(e, merged, attr.Name)), not(listed))))
	}
	return all, nil
}

// isNotFlagged says that a record or entity with these attributes does not mark one of them as lacking.
func isNotFlagged(e *ast.Expr, attributes *schema.Type, name string) *ast.Expr {
	if _, flagged := attributes.Attr(lacksPrefix + name); flagged {
		return not(ast.GetAttr(e, lacksPrefix+name))
	}
	return yes
}
