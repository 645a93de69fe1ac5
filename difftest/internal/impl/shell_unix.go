//go:build unix

package impl

import (
	"context"
	"os/exec"

	"github.com/heartwood-authz/heartwood/internal/child"
)

func shellCommand(line string) func(context.Context) *exec.Cmd {
	return func(ctx context.Context) *exec.Cmd { return child.Command(ctx, "sh", "-c", line) }
}
