package trial

import (
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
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
		c.Policies = impl.Linked(c.Policies)
	}
	if target.SchemaOptional && s.Lacks(protocol.Schemas) {
		c = shrink.WithoutSchema(c)
	}
	return c
}
