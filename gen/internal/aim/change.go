package aim

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// place is a variable of the request, or a part of the context or of an entity.
type place struct {
	typ *schema.Type
	get func() *ast.Expr // nil if it is absent
	put func(*ast.Expr)  // nil removes it
}

// changesFor lists what may give a test its value: a new edge, or another value in a place that the test reads.
func (s *search) changesFor(test *ast.Expr, truth bool) (changes []func()) {
	var seen []value.Value
	var reads []*ast.Expr
	for e := range test.All() {
		v := s.valueOf(e)
		seen, reads = append(seen, v), append(reads, e)
		switch {
		case v.Kind() == value.KindSet:
			seen = append(seen, dice.Some(s.d, 2, v.Elements())...)
		case v.Kind() == value.KindLong:
			seen = append(seen, value.Long(v.AsLong()+1), value.Long(v.AsLong()-1))
		case e.Op == ast.OpLike:
			seen = append(seen, value.String(strings.Join(e.Pattern, "a")))
		}
	}
	switch {
	case test.Op == ast.OpHas:
		reads = []*ast.Expr{test.Args[0]}
		for _, name := range test.Names {
			reads = append(reads, ast.GetAttr(reads[len(reads)-1], name))
		}
	case test.Op == ast.OpHasTag:
		reads = []*ast.Expr{ast.New(ast.OpGetTag, test.Args...)}
	case test.Op == ast.OpIn || test.Op == ast.OpIs && len(test.Args) == 2:
		changes = s.edgeChanges(s.valueOf(test.Args[0]), s.valueOf(test.Args[1]), truth)
	}
	for _, read := range reads {
		if p := s.placeOf(read); p != nil {
			for _, data := range s.candidates(p, seen, truth) {
				changes = append(changes, func() { p.put(data) })
			}
		}
	}
	return changes
}

func (s *search) candidates(p *place, seen []value.Value, truth bool) []*ast.Expr {
	candidates := []*ast.Expr{s.w.Spell(s.w.Fresh(p.typ))}
	if p.typ == world.Bool {
		candidates = []*ast.Expr{ast.Literal(value.Bool(true)), ast.Literal(value.Bool(false))}
	}
	if !truth {
		candidates = append(candidates, nil)
	}
	for _, v := range seen {
		if fits(v, p.typ) {
			candidates = append(candidates, extension.Spell(v))
		} else if p.typ.Kind == schema.Set && fits(v, p.typ.Element) && p.get() != nil {
			candidates = append(candidates, ast.New(ast.OpSet, append(slices.Clone(p.get().Args), extension.Spell(v))...))
		}
	}
	return candidates
}

// fits looks only at the outside of a value. The rest is checked when the change is tried.
func fits(v value.Value, t *schema.Type) bool {
	switch v.Kind() {
	case value.KindLong:
		return t == world.Long
	case value.KindString:
		return t == world.String
	case value.KindEntity:
		return t.Kind == schema.Entity && t.Name == v.AsEntity().Type
	case value.KindSet:
		return t.Kind == schema.Set
	case value.KindRecord:
		return t.Kind == schema.Record
	case value.KindExtension:
		extensionType, _ := v.AsExtension()
		return t.Kind == schema.Extension && t.Name == extensionType.Name
	}
	return false
}

func (s *search) edgeChanges(member, groups value.Value, truth bool) (changes []func()) {
	if member.Kind() != value.KindEntity {
		return nil
	}
	setParents := func(change func([]value.EntityUID) []value.EntityUID) func() {
		return func() {
			if at := s.w.Hold(member.AsEntity()); at >= 0 {
				s.w.Entities[at].Parents = change(s.w.Entities[at].Parents)
			}
		}
	}
	if !truth {
		return []func(){setParents(func([]value.EntityUID) []value.EntityUID { return nil })}
	}
	candidates := []value.Value{groups}
	if groups.Kind() == value.KindSet {
		candidates = dice.Some(s.d, 2, groups.Elements())
	}
	for _, group := range candidates {
		if group.Kind() != value.KindEntity {
			continue
		}
		// A parent is of a type that the schema names for it, as in a real store, so an indirect one needs an entity between.
		if route := s.route(member.AsEntity().Type, group.AsEntity().Type); route != nil {
			changes = append(changes, func() { s.connect(member.AsEntity(), route[:len(route)-1], group.AsEntity()) })
		}
	}
	return changes
}

// route returns the shortest chain of parents' types that leads from one type to another, or nil.
func (s *search) route(from, to string) []string {
	reached := map[string]bool{}
	for routes := [][]string{{from}}; len(routes) > 0; routes = routes[1:] {
		declared := s.w.Schema.EntityType(routes[0][len(routes[0])-1])
		if declared == nil {
			continue
		}
		for _, parent := range declared.Parents {
			longer := append(slices.Clone(routes[0]), parent)
			if parent == to {
				return longer[1:]
			} else if !reached[parent] {
				reached[parent], routes = true, append(routes, longer)
			}
		}
	}
	return nil
}

func (s *search) connect(member value.EntityUID, between []string, group value.EntityUID) {
	parent := group
	if len(between) > 0 {
		parent = s.w.UID(between[0])
		s.connect(parent, between[1:], group)
	}
	if at := s.w.Hold(member); at >= 0 {
		s.w.Entities[at].Parents = append(slices.Clone(s.w.Entities[at].Parents), parent)
	}
}

// placeOf returns what an expression reads, or nil if it is no variable, attribute or tag that can be changed.
func (s *search) placeOf(e *ast.Expr) *place {
	switch e.Op {
	case ast.OpPrincipal:
		return variable(&s.request.Principal)
	case ast.OpResource:
		return variable(&s.request.Resource)
	case ast.OpContext:
		return &place{s.w.Schema.Action(s.request.Action).Context, func() *ast.Expr { return s.request.Context }, func(data *ast.Expr) { s.request.Context = data }}
	case ast.OpGetTag:
		owner, key := s.valueOf(e.Args[0]), s.valueOf(e.Args[1])
		if declared := s.typeOf(owner); declared != nil && declared.Tags != nil && key.Kind() == value.KindString {
			return member(s.partOf(owner.AsEntity(), nil, func(e *ast.Entity) **ast.Expr { return &e.Tags }), key.AsString(), declared.Tags)
		}
	case ast.OpGetAttr:
		whole, owner := (*place)(nil), s.valueOf(e.Args[0])
		if declared := s.typeOf(owner); declared != nil {
			whole = s.partOf(owner.AsEntity(), declared.Attrs, func(e *ast.Entity) **ast.Expr { return &e.Attrs })
		} else if whole = s.placeOf(e.Args[0]); whole == nil {
			return nil
		}
		if attr, declared := whole.typ.Attr(e.Name); declared {
			return member(whole, e.Name, attr.Type)
		}
	default:
	}
	return nil
}

func (s *search) typeOf(v value.Value) *schema.EntityType {
	if v.Kind() != value.KindEntity {
		return nil
	}
	return s.w.Schema.EntityType(v.AsEntity().Type)
}

func variable(uid *value.EntityUID) *place {
	return &place{world.EntityOf(uid.Type), func() *ast.Expr { return nil }, func(data *ast.Expr) {
		if data != nil {
			*uid = data.Value.AsEntity()
		}
	}}
}

func (s *search) partOf(uid value.EntityUID, t *schema.Type, part func(*ast.Entity) **ast.Expr) *place {
	held := func() **ast.Expr {
		if at := s.w.Hold(uid); at >= 0 {
			return part(&s.w.Entities[at])
		}
		return new(*ast.Expr)
	}
	return &place{t, func() *ast.Expr { return *held() }, func(data *ast.Expr) { *held() = data }}
}

// member returns the place of one attribute or tag within a record.
func member(whole *place, name string, t *schema.Type) *place {
	get := func() *ast.Expr {
		if record := whole.get(); record != nil && slices.Contains(record.Names, name) {
			return record.Args[slices.Index(record.Names, name)]
		}
		return nil
	}
	return &place{t, get, func(data *ast.Expr) {
		changed := ast.New(ast.OpRecord)
		if record := whole.get(); record != nil {
			for i, other := range record.Names {
				if other != name {
					changed.Names, changed.Args = append(changed.Names, other), append(changed.Args, record.Args[i])
				}
			}
		}
		if data != nil {
			changed.Names, changed.Args = append(changed.Names, name), append(changed.Args, data)
		}
		whole.put(changed)
	}}
}
