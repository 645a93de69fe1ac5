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

// Offers reports whether a target can run: the subject or the baseline has the optional operation that it needs.
func (s *Session) Offers(target *Target) bool { return target.Needs == "" || !s.Lacks(target.Needs) }

// Routes names the subject's other ways to do a job. A baseline is asked for the same ones.
func (s *Session) Routes(job string) []string {
	subject, err := s.Subject()
	if err != nil {
		return nil
	}
	return subject.Routes(job)
}

// Fit returns the nearest case that needs nothing which the subject lacks. Both sides are then asked about that case.
func (s *Session) Fit(target *Target, c gen.Case) gen.Case {
	if target.EngineOnly {
		return c
	}
	if s.Lacks(protocol.Templates) {
		hadTemplates := slices.ContainsFunc(c.Policies.Policies, (*ast.Policy).IsTemplate)
		if c.Policies = impl.Linked(c.Policies); hadTemplates && target.TextSpellsTrees && c.Raw != nil {
			c = gen.Respell(c, 0)
		}
	}
	if target.SchemaOptional && s.Lacks(protocol.Schemas) {
		c = shrink.WithoutSchema(c)
	}
	return c
}
