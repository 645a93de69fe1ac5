package impl

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/cedargo"
	"github.com/heartwood-authz/heartwood/internal/child"
)

const cedarGoModule = "github.com/cedar-policy/cedar-go"

// cedar-go is linked in, but runs in a copy of this program, so that a stack overflow or a hang costs only that copy.
// The copy is told by its environment, which works in a test binary too.
const cedarGoMark = "HEARTWOOD_SERVE_CEDAR_GO"

func init() {
	if os.Getenv(cedarGoMark) == "" {
		return
	}
	if err := cedargo.Serve(os.Stdin, os.Stdout, linkedCedarGoVersion()); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func linkedCedarGoCommand(ctx context.Context) *exec.Cmd {
	self, err := os.Executable()
	cmd := child.Command(ctx, self)
	cmd.Env = append(cmd.Environ(), cedarGoMark+"=1")
	if err != nil {
		cmd.Err = err
	}
	return cmd
}

func linkedCedarGoVersion() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	for _, module := range info.Deps {
		switch {
		case module.Path != cedarGoModule:
		case module.Replace == nil:
			return module.Version
		default:
			return "replaced by " + strings.TrimSpace(module.Replace.Path+" "+strings.TrimSuffix(module.Replace.Version, "(devel)"))
		}
	}
	return ""
}
