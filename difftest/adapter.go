package difftest

import (
	"context"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// AdapterCheck is what came of one fixed query.
type AdapterCheck struct {
	Operation string `json:"operation"`
	About     string `json:"about"`
	// Outcome is passed, not offered, wrong (a good reply with a wrong answer, a crash or a hang) or malformed.
	Outcome string `json:"outcome"`
	Detail  string `json:"detail,omitzero"`
}

// CheckAdapter puts a few fixed queries for each operation to the implementation, and checks each reply strictly.
func (s *Session) CheckAdapter(ctx context.Context) ([]AdapterCheck, error) {
	subject, err := s.inner.Subject()
	if err != nil {
		return nil, err
	}
	checked, err := impl.Check(ctx, subject)
	return each.Of(checked, func(c impl.Checked) AdapterCheck { return AdapterCheck(c) }), err
}

// requireSoundAdapters fails on a malformed reply, which would otherwise be blamed on whatever each case has in it.
// A wrong answer is left for the run to find.
func (s *Session) requireSoundAdapters(ctx context.Context) error {
	if err := s.requireSoundAdapter(ctx); err != nil || s.inner.Setup.Baseline == "" {
		return err
	}
	if err := (&Session{s.inner.Swapped()}).requireSoundAdapter(ctx); err != nil {
		return fmt.Errorf("the baseline: %w", err)
	}
	return nil
}

func (s *Session) requireSoundAdapter(ctx context.Context) error {
	name := s.inner.Setup.Implementation
	if name == impl.Engine {
		return nil
	}
	checked, err := s.CheckAdapter(ctx)
	for _, c := range checked {
		if c.Outcome == impl.Malformed {
			return fmt.Errorf("%s gives a malformed reply to %s (%s): %s\n`heartwood check-adapter` checks each operation", name, c.Operation, c.About, c.Detail)
		}
	}
	return err
}
