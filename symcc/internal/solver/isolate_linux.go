package solver

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives the solver a process group, since it may be a script with children, and ends it if this process is killed.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

func killAll(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // it fails only if they have all ended
}
