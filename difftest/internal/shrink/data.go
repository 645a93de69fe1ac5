package shrink

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func (s *shrinker) dropEntities() {
	dropFrom(s.best.Entities, func(kept []ast.Entity) bool { return s.try(func(c *gen.Case) { c.Entities = kept }) })
	// An entity in the middle of a chain can go if its children take its parents.
	for i := len(s.best.Entities) - 1; i >= 0; i-- {
		if bypassed, changed := bypass(s.best.Entities, i); changed {
			s.try(func(c *gen.Case) { c.Entities = bypassed })
		}
	}
}

func bypass(entities []ast.Entity, middle int) (rest []ast.Entity, changed bool) {
	gone := entities[middle]
	rest = without(entities, middle, middle+1)
	for i, entity := range rest {
		if at := slices.Index(entity.Parents, gone.UID); at >= 0 && len(gone.Parents) > 0 {
			rest[i].Parents, changed = append(without(entity.Parents, at, at+1), gone.Parents...), true
		}
	}
	return rest, changed
}

func (s *shrinker) simplifyEntities() {
	for i := range s.best.Entities {
		// An entity may be listed twice only with the same content, so its copies change together.
		twins := slices.DeleteFunc(indexes(len(s.best.Entities)), func(j int) bool { return s.best.Entities[j].UID != s.best.Entities[i].UID })
		s.simplifyEntity(i, twins)
		if len(twins) > 1 {
			s.simplifyEntity(i, []int{i})
		}
	}
}

func (s *shrinker) simplifyEntity(i int, twins []int) {
	put := func(c *gen.Case, change func(*ast.Entity)) {
		c.Entities = slices.Clone(c.Entities)
		for _, twin := range twins {
			change(&c.Entities[twin])
		}
	}
	entity := s.best.Entities[i]
	dropFrom(entity.Parents, func(kept []value.EntityUID) bool {
		return s.try(func(c *gen.Case) { put(c, func(e *ast.Entity) { e.Parents = kept }) })
	})
	s.simplifyData(entity.Attrs, func(c *gen.Case, data *ast.Expr) { put(c, func(e *ast.Entity) { e.Attrs = data }) })
	s.simplifyData(entity.Tags, func(c *gen.Case, data *ast.Expr) { put(c, func(e *ast.Entity) { e.Tags = data }) })
}

func (s *shrinker) simplifyRequests() {
	for i, request := range s.best.Requests {
		s.simplifyData(request.Context, func(c *gen.Case, data *ast.Expr) {
			c.Requests = slices.Clone(c.Requests)
			c.Requests[i].Context = data
		})
	}
}

func (s *shrinker) simplifyData(record *ast.Expr, put func(*gen.Case, *ast.Expr)) {
	if record != nil {
		s.simplifyExpr(record, false, put)
	}
}
