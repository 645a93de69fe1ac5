// Package child starts processes that do not outlive this one.
package child

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Command is exec.CommandContext for a child that is also killed if this process dies, where the
// system can arrange that.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = 5 * time.Second // a grandchild may hold the pipes open
	dieWithParent(cmd)
	return cmd
}

// Output runs cmd and returns its standard output, trimmed. An error holds all that it printed.
func Output(cmd *exec.Cmd) (string, error) {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		printed := strings.TrimRight("\n"+stdout.String()+stderr.String(), "\n")
		return "", fmt.Errorf("%s: %w%s", filepath.Base(cmd.Path), err, printed)
	}
	return strings.TrimSpace(stdout.String()), nil
}
