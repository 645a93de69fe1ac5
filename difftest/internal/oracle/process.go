package oracle

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// process is a Lean that reads and writes lines, and that is killed at its first fault.
type process struct {
	cmd      *exec.Cmd // nil if it is borrowed
	input    io.Writer
	output   *bufio.Reader
	stderr   head
	patience time.Duration

	stopOnce sync.Once
	stopped  chan struct{}
	err      error // why; set before stopped is closed
}

var errDied = errors.New("the Lean oracle died")

func startProcess(cmd *exec.Cmd, patience time.Duration) (*process, error) {
	p := &process{cmd: cmd, patience: patience, stopped: make(chan struct{})}
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p.input, p.output, cmd.Stderr = input, bufio.NewReaderSize(output, 1<<16), &p.stderr
	return p, cmd.Start()
}

// write drops an error, because the read of the answer then fails and can say more.
func (p *process) write(line []byte) { _, _ = p.input.Write(line) }

func (p *process) readLine() ([]byte, error) {
	watchdog := time.AfterFunc(p.patience, func() {
		_ = p.stop(fmt.Errorf("the Lean oracle hung: it gave no answer in %v", p.patience))
	})
	defer watchdog.Stop()
	line, err := p.output.ReadBytes('\n')
	if err != nil {
		return nil, p.stop(errDied)
	}
	return line, nil
}

func (p *process) failNonsense(line []byte) error {
	return p.stop(fmt.Errorf("the Lean oracle answered nonsense: %.500q", line))
}

// stop ends the process, and returns the first reason that it was given, with what Lean said.
func (p *process) stop(reason error) error {
	p.stopOnce.Do(func() {
		if p.cmd != nil {
			_ = p.cmd.Process.Kill()
			_ = p.cmd.Wait()
			if errors.Is(reason, errDied) {
				reason = fmt.Errorf("%w (%v)", reason, p.cmd.ProcessState)
			}
		}
		if said := strings.TrimSpace(string(p.stderr)); said != "" {
			reason = fmt.Errorf("%w; its standard error:\n%s", reason, said)
		}
		p.err = reason
		close(p.stopped)
	})
	return p.err
}

// head keeps the start of what is written to it, where the cause of a crash is.
type head []byte

func (h *head) Write(data []byte) (int, error) {
	const limit = 2048
	*h = append(*h, data[:min(len(data), limit-len(*h))]...)
	return len(data), nil
}
