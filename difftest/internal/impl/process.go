package impl

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

const (
	// An implementation may take this many times a case's timeout to start.
	startUpFactor = 3
	maxReplyBytes = 64 << 20
	keptOfStderr  = 2 << 10
)

// process is a transport to a program. It starts a new one after each misbehaviour.
type process struct {
	lifetime context.Context
	name     string
	timeout  time.Duration
	command  func(context.Context) *exec.Cmd

	turn    sync.Mutex
	running *running
}

// running is one life of the program.
type running struct {
	cmd    *exec.Cmd
	kill   context.CancelFunc
	stdin  io.Writer
	stdout *bufio.Scanner
	stderr head
}

func newProcess(lifetime context.Context, name string, timeout time.Duration, command func(context.Context) *exec.Cmd) *process {
	return &process{lifetime: lifetime, name: name, timeout: timeout, command: command}
}

func (p *process) close() {
	p.turn.Lock()
	defer p.turn.Unlock()
	p.stop()
}

// stop ends the program, and says how it ended.
func (p *process) stop() string {
	r := p.running
	if r == nil {
		return ""
	}
	p.running = nil
	r.kill()
	_ = r.cmd.Wait() // its state is what counts
	return strings.TrimSpace(r.cmd.ProcessState.String() + "\n" + r.stderr.String())
}

func (p *process) exchange(ctx context.Context, query protocol.Query, read func(protocol.Reply) error) error {
	p.turn.Lock()
	defer p.turn.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	if p.running == nil {
		greeting, err := p.start(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil { // flattened, since a misbehaviour here is not about any case
			return fmt.Errorf("%s does not answer the greeting: %s", p.name, err.Error())
		} else if query.Op == protocol.Hello {
			return read(greeting)
		}
	}
	return p.roundTrip(ctx, query, p.timeout, read)
}

func (p *process) start(ctx context.Context) (greeting protocol.Reply, err error) {
	life, kill := context.WithCancel(p.lifetime)
	r := &running{cmd: p.command(life), kill: kill}
	killAsGroup(r.cmd)
	r.cmd.Stderr, r.cmd.WaitDelay = &r.stderr, time.Second
	stdin, inErr := r.cmd.StdinPipe()
	stdout, outErr := r.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, r.cmd.Start()); err != nil {
		kill()
		return greeting, err
	}
	r.stdin, r.stdout = stdin, bufio.NewScanner(stdout)
	r.stdout.Buffer(nil, maxReplyBytes)
	p.running = r
	err = p.roundTrip(ctx, hello, startUpFactor*p.timeout, func(reply protocol.Reply) error {
		if greeting = reply; reply.Protocol != protocol.Version || reply.Name == "" {
			return fmt.Errorf(`it must have "protocol": %d and a "name"`, protocol.Version)
		}
		return nil
	})
	return greeting, err
}

func (p *process) roundTrip(ctx context.Context, query protocol.Query, timeout time.Duration, read func(protocol.Reply) error) error {
	line, err := json.Marshal(query)
	if err != nil {
		return fmt.Errorf("cannot put this case to %s: %w", p.name, err)
	}
	r, scanned := p.running, make(chan bool, 1)
	go func() {
		_, _ = r.stdin.Write(append(line, '\n')) // if it has died, reading shows that
		scanned <- r.stdout.Scan()
	}()
	select {
	case <-ctx.Done():
		p.stop()
		return ctx.Err()
	case <-time.After(timeout):
		p.stop()
		return &Misbehaviour{Hangs, "no answer in " + timeout.String()}
	case gotLine := <-scanned:
		if !gotLine && !errors.Is(r.stdout.Err(), bufio.ErrTooLong) {
			return p.died(ctx)
		}
	}
	var reply protocol.Reply
	if err = json.Unmarshal(r.stdout.Bytes(), &reply); err == nil {
		err = read(reply)
	}
	if err != nil {
		p.stop() // its next line may be more of this one
		return &Misbehaviour{Nonsense, fmt.Sprintf("%v\nin the line %.300q", err, r.stdout.Bytes())}
	}
	return nil
}

func (p *process) died(ctx context.Context) error {
	time.Sleep(20 * time.Millisecond) // so that the status is its own, and an interrupt that ended it has reached us too
	ending := p.stop()
	if err := errors.Join(ctx.Err(), p.lifetime.Err()); err != nil {
		return err
	}
	return &Misbehaviour{Crashes, ending}
}

// head keeps the start of what is written to it, where a crash says why.
type head struct {
	strings.Builder
}

func (h *head) Write(data []byte) (int, error) {
	h.Builder.Write(data[:min(len(data), keptOfStderr-h.Len())])
	return len(data), nil
}
