// Package apt installs Debian packages.
package apt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// Install installs a package. It never asks for a password.
func Install(ctx context.Context, name string, progress io.Writer) error {
	if _, err := exec.LookPath("apt-get"); err != nil {
		return errors.New("apt-get is not on the PATH")
	}
	fmt.Fprintf(progress, "installing %s with apt\n", name)
	install := []string{"install", "--yes", "--no-install-recommends", name}
	err := run(ctx, install...)
	if err == nil {
		return nil
	}
	// A new machine has no package lists.
	if updateErr := run(ctx, "update"); updateErr != nil {
		return err
	}
	return run(ctx, install...)
}

func run(ctx context.Context, args ...string) error {
	line := append([]string{"apt-get"}, args...)
	if os.Geteuid() != 0 {
		line = append([]string{"sudo", "--non-interactive"}, line...)
	}
	command := child.Command(ctx, line[0], line[1:]...)
	command.Env = append(os.Environ(), "DEBIAN_FRONTEND=noninteractive")
	_, err := child.Output(command)
	return err
}
