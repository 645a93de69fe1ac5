package difftest

import (
	"context"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// applicationTargets prepares the targets for a user's application. Validating a large one takes a while and cannot be
// stopped, so an interrupt leaves that work behind.
func applicationTargets(ctx context.Context, options Options) ([]*trial.Target, error) {
	var chosen []*trial.Target
	prepared := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("%w: %v", trial.ErrHarness, cause)
			}
			prepared <- err
		}()
		chosen, err = targets.ForApplication(*options.Application, options.Targets)
	}()
	select {
	case <-ctx.Done():
	case err := <-prepared:
		if ctx.Err() == nil {
			return chosen, err
		}
	}
	return nil, errInterrupted
}
