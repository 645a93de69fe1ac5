//go:build unix

package child

import (
	"io"
	"os/exec"
	"syscall"
)

// group is a process group whose leader, a shell, kills it when its input ends. This process holds that input open,
// so the group ends with it even if it is killed, and even if a member hangs or has children of its own.
type group struct {
	leader   *exec.Cmd
	lifeline io.Closer
}

// newGroup makes a group for a command that has yet to start.
func newGroup(cmd *exec.Cmd) (group, error) {
	leader := exec.Command("/bin/sh", "-c", "read -r line; kill -s KILL 0")
	leader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := leader.StdinPipe()
	if err == nil {
		err = leader.Start()
	}
	if err != nil {
		return group{}, err
	}
	g := group{leader, lifeline}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid, cmd.SysProcAttr.Pgid = true, leader.Process.Pid
	if cmd.Cancel != nil {
		cmd.Cancel = func() error { g.kill(); return nil }
	}
	return g, nil
}

func (g group) kill() { _ = syscall.Kill(-g.leader.Process.Pid, syscall.SIGKILL) }

// end kills what is left of the group, and frees it.
func (g group) end() {
	g.kill()
	_ = g.lifeline.Close()
	_ = g.leader.Wait() // it has been killed
}
