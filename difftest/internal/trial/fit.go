package trial

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Lacks reports whether checks should work around a feature that the subject has declared it lacks.
// They do not if the baseline has it, since then its loss must show.
func (s *Session) Lacks(feature string) bool {
	subject, err := s.Subject()
	if err != nil || !subject.Lacks(feature) {
		return false
	}
	if s.Setup.Baseline == "" {
		return true
	}
	baseline, err := s.Baseline()
	return err == nil && baseline.Lacks(feature)
}

// Fit returns the nearest case that needs nothing which the subject lacks. Both sides are then asked about that case.
func (s *Session) Fit(target *Target, c gen.Case) gen.Case {
	if target.EngineOnly {
		return c
	}
	if s.Lacks(protocol.Templates) {
		c = linked(c)
	}
	if target.SchemaOptional && s.Lacks(protocol.Schemas) {
		c = shrink.WithoutSchema(c)
	}
	return c
}

// linked puts each link's policy in its place, and drops the templates. A set that cannot be linked stays as it is.
func linked(c gen.Case) gen.Case {
	if !slices.ContainsFunc(c.Policies.Policies, (*ast.Policy).IsTemplate) {
		return c
	}
	if policies, err := c.Policies.Linked(); err == nil {
		c.Policies = ast.PolicySet{Policies: policies}
	}
	return c
}

// linkedFor lets a baseline from before templates answer for a subject that has them.
func linkedFor(i impl.Implementation, c gen.Case) gen.Case {
	if b, isBaseline := i.(*Baseline); isBaseline && b.Lacks(protocol.Templates) && !b.subject.Lacks(protocol.Templates) {
		return linked(c)
	}
	return c
}
