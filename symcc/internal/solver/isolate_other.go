//go:build !linux

package solver

import (
	"os"
	"os/exec"
)

// isolate leaves the solver in this process's group, where an interrupt from the terminal reaches it.
func isolate(*exec.Cmd) {}

func killAll(p *os.Process) {
	_ = p.Kill() // it fails only if the process has ended
}
