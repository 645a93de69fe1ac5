package child

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"
)

const (
	// MaxLineBytes bounds a line of output, so that a program that floods it cannot take all the memory.
	MaxLineBytes = 256 << 20
	keptOfStderr = 2 << 10
)

// The reasons why [Piped.ReadLine] has no line, besides the end of its context.
var (
	ErrEnded    = errors.New("its output has ended")
	ErrTimeout  = errors.New("no answer in time")
	ErrLongLine = fmt.Errorf("it prints a line of over %d MiB", MaxLineBytes>>20)
)

// Piped is a running program that is written to and read from. It ends, with all that it has started, when this process does.
type Piped struct {
	In  io.Writer
	Out io.Reader // for a caller that does not use ReadLine

	cmd    *exec.Cmd // nil if the program is not ours to end
	input  io.Closer
	group  group
	stderr head

	startReading sync.Once
	lines        chan []byte
	readErr      error // set before lines is closed

	stopOnce sync.Once
	stopped  chan struct{}
}

// StartPiped starts a command with pipes for its input and its output.
func StartPiped(cmd *exec.Cmd) (_ *Piped, err error) {
	p := Attach(nil, nil)
	p.cmd, cmd.Stderr, cmd.WaitDelay = cmd, &p.stderr, time.Second
	if p.group, err = newGroup(cmd); err != nil {
		return nil, err
	}
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	p.In, p.input, p.Out = in, in, out
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		p.group.end()
		return nil, err
	}
	return p, nil
}

// Attach talks to a program that another process has started.
func Attach(in io.Writer, out io.Reader) *Piped {
	return &Piped{In: in, Out: out, lines: make(chan []byte), stopped: make(chan struct{})}
}

// Write drops an error, because the read of the answer then fails and can say more.
func (p *Piped) Write(data []byte) { _, _ = p.In.Write(data) }

// ReadLine returns the next line of output, without its end.
func (p *Piped) ReadLine(ctx context.Context, timeout time.Duration) ([]byte, error) {
	p.startReading.Do(func() { go p.read() })
	line, open, err := Await(ctx, p.lines, timeout)
	if err == nil && !open {
		err = p.readErr
	}
	return line, err
}

// WaitingLine returns a line that has been printed and not yet read, if there is one.
func (p *Piped) WaitingLine() (line []byte, waiting bool) {
	select {
	case line, waiting = <-p.lines:
	default:
	}
	return line, waiting
}

func (p *Piped) read() {
	defer close(p.lines)
	p.readErr = ErrEnded
	scanner := bufio.NewScanner(p.Out)
	scanner.Buffer(make([]byte, 1<<16), MaxLineBytes)
	for scanner.Scan() {
		select {
		case p.lines <- bytes.Clone(scanner.Bytes()):
		case <-p.stopped:
			return
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		p.readErr = ErrLongLine
	}
}

// Exit is how a program ended.
type Exit struct {
	Success bool
	Status  string // such as "exit status 3"
	Stderr  string // its start, where a crash says why
}

// Stop kills the program.
func (p *Piped) Stop() Exit { return p.StopAfter(0) }

// StopAfter ends the program's input, and kills it if it has not exited within the grace.
func (p *Piped) StopAfter(grace time.Duration) Exit {
	p.stopOnce.Do(func() {
		close(p.stopped)
		if p.cmd == nil {
			return
		}
		if grace > 0 {
			_ = p.input.Close()
		}
		killer := time.AfterFunc(grace, p.group.kill)
		_ = p.cmd.Wait() // its state is what counts
		killer.Stop()
		p.group.end()
	})
	if p.cmd == nil {
		return Exit{}
	}
	state := p.cmd.ProcessState
	return Exit{state != nil && state.Success(), state.String(), strings.TrimSpace(strings.ToValidUTF8(string(p.stderr), "?"))}
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(data []byte) (int, error) {
	*h = append(*h, data[:min(len(data), keptOfStderr-len(*h))]...)
	return len(data), nil
}

// Await receives from a channel, or returns [ErrTimeout]. It waits in steps, so that a machine that sleeps or
// a run that is suspended uses up only one of them.
func Await[T any](ctx context.Context, channel <-chan T, timeout time.Duration) (received T, open bool, err error) {
	const steps = 10
	for range steps {
		select {
		case received, open = <-channel:
			return received, open, nil
		case <-ctx.Done():
			return received, false, ctx.Err()
		case <-time.After(timeout / steps):
		}
	}
	return received, false, ErrTimeout
}
