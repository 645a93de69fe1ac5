//go:build unix

package impl

import (
	"context"
	"os/exec"
	"syscall"

	"github.com/heartwood-authz/heartwood/internal/child"
)

func shellCommand(line string) func(context.Context) *exec.Cmd {
	return func(ctx context.Context) *exec.Cmd { return child.Command(ctx, "sh", "-c", line) }
}

// killAsGroup makes cancelling a command end what it has started too.
func killAsGroup(cmd *exec.Cmd) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid = true
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
