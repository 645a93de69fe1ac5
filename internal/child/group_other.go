//go:build !unix

package child

import "os/exec"

// group is the command alone, where there are no process groups.
type group struct{ cmd *exec.Cmd }

func newGroup(cmd *exec.Cmd) (group, error) { return group{cmd}, nil }

func (g group) kill() { _ = g.cmd.Process.Kill() }

func (group) end() {}
