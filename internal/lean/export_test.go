package lean

import (
	"context"
	"os/exec"
)

// Lake returns the toolchain's lake, to be run in a checkout's SpecDir.
func (t *Toolchain) Lake(ctx context.Context, checkout string, args ...string) *exec.Cmd {
	return t.lake(ctx, checkout, args...)
}
