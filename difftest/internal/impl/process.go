package impl

import (
	"bufio"
	"bytes"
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
	maxReplyBytes = 64 << 20
	keptOfStderr  = 2 << 10
)

// process is a transport to a program. It starts a new one after each misbehaviour.
type process struct {
	lifetime context.Context
	name     string
	command  func(context.Context) *exec.Cmd
	timeout  time.Duration // for a case
	startUp  time.Duration // for the greeting

	turn        sync.Mutex // guards what follows
	running     *running
	greeting    protocol.Reply
	slowest     time.Duration // of its answers
	hasAnswered bool          // a case, in any of its lives
	broken      error         // why it is of no use to try again
}

// running is one life of the program.
type running struct {
	cmd     *exec.Cmd
	kill    context.CancelFunc
	stdin   io.Writer
	lines   chan []byte // closed when its output ends
	tooLong bool        // set before that
	stderr  head
}

func (p *process) close() {
	p.turn.Lock()
	defer p.turn.Unlock()
	p.stop()
	p.broken = fmt.Errorf("%s is closed", p.name)
}

// stop ends the program, and returns it.
func (p *process) stop() *running {
	r := p.running
	p.running = nil
	if r != nil {
		r.kill()
		_ = r.cmd.Wait() // its state is what counts
	}
	return r
}

func (p *process) exchange(ctx context.Context, query protocol.Query, read func(protocol.Reply) error) error {
	p.turn.Lock()
	defer p.turn.Unlock()
	err := p.ensureRunning(ctx)
	if err != nil {
		return err
	} else if query.Op == protocol.Hello {
		return read(p.greeting)
	}
	asked := time.Now()
	if err = p.roundTrip(ctx, query, patience(ctx, p.timeout, p.slowest), read); err == nil {
		p.slowest = max(p.slowest, time.Since(asked))
	}
	if _, misbehaved := errors.AsType[*Misbehaviour](err); misbehaved && !p.hasAnswered {
		if err := p.answersAtAll(ctx); err != nil {
			return err
		}
	} else if err != nil {
		return err
	}
	p.hasAnswered = true
	return err
}

// answersAtAll tells a program that fails on some cases from one that fails on all, by the simplest that there is.
func (p *process) answersAtAll(ctx context.Context) error {
	if err := p.ensureRunning(ctx); err != nil {
		return err
	}
	uid := func(entityType string) protocol.UID { return protocol.UID{Type: entityType, ID: "a"} }
	simplest := protocol.Query{
		Op: protocol.Authorize, Policies: []protocol.Policy{{ID: "policy0", Text: "permit (principal, action, resource);"}},
		Templates: []protocol.Policy{}, Links: []protocol.Link{}, Entities: json.RawMessage("[]"),
		Requests: []protocol.Request{{Principal: uid("User"), Action: uid("Action"), Resource: uid("Doc"), Context: json.RawMessage("{}")}},
	}
	err := p.roundTrip(ctx, simplest, p.timeout/2, func(reply protocol.Reply) (err error) {
		if reply.Unsupported == nil && reply.Refused == nil {
			_, err = readResponses(reply, 1, readDecision)
		}
		return err
	})
	return p.giveUp(err, "answers no case, not even one with a single empty permit")
}

// giveUp makes a failure of the run out of a misbehaviour that is not about any case.
func (p *process) giveUp(err error, what string) error {
	bad, misbehaved := errors.AsType[*Misbehaviour](err)
	if !misbehaved {
		return err
	}
	p.broken = fmt.Errorf("%s %s. It %s: %s", p.name, what, bad.Kind, bad.Detail)
	if bad.Kind == Hangs {
		p.broken = fmt.Errorf("%w\nIt must flush its output after each line. If it is only slow, raise --impl-timeout", p.broken)
	}
	return p.broken
}

func (p *process) ensureRunning(ctx context.Context) error {
	if err := errors.Join(ctx.Err(), p.broken); err != nil || p.running != nil {
		return err
	}
	if err := p.start(); err != nil {
		return fmt.Errorf("cannot start %s: %w", p.name, err)
	}
	err := p.roundTrip(ctx, hello, p.startUp, func(reply protocol.Reply) error {
		p.greeting = reply
		if reply.Protocol != protocol.Version || reply.Name == "" {
			return fmt.Errorf(`it must have "protocol": %d and a "name"`, protocol.Version)
		}
		return nil
	})
	return p.giveUp(err, "does not answer the greeting")
}

func (p *process) start() error {
	life, kill := context.WithCancel(p.lifetime)
	r := &running{cmd: p.command(life), kill: kill, lines: make(chan []byte)}
	killAsGroup(r.cmd)
	r.cmd.Stderr, r.cmd.WaitDelay = &r.stderr, time.Second
	stdin, inErr := r.cmd.StdinPipe()
	stdout, outErr := r.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, r.cmd.Start()); err != nil {
		kill()
		return err
	}
	r.stdin, p.running = stdin, r
	go r.read(life, stdout)
	return nil
}

func (r *running) read(life context.Context, stdout io.Reader) {
	defer close(r.lines)
	scanner := bufio.NewScanner(stdout)
	scanner.Buffer(nil, maxReplyBytes)
	for scanner.Scan() {
		select {
		case r.lines <- bytes.Clone(scanner.Bytes()):
		case <-life.Done():
			return
		}
	}
	r.tooLong = errors.Is(scanner.Err(), bufio.ErrTooLong)
}

func (p *process) roundTrip(ctx context.Context, query protocol.Query, timeout time.Duration, read func(protocol.Reply) error) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(query); err != nil {
		return fmt.Errorf("cannot put this case to %s: %w", p.name, err)
	}
	r := p.running
	if query.Op != protocol.Hello { // a greeting may come before it is asked for
		select {
		case line, open := <-r.lines:
			if open { // it would be taken for this case's answer, and so on for ever
				return p.nonsense(errors.New("it prints more than one line for a query"), line)
			}
		default:
		}
	}
	go r.stdin.Write(text.Bytes()) //nolint:errcheck // if it has died, reading shows that
	line, open, err := await(ctx, r.lines, timeout)
	switch {
	case err != nil:
		p.stop()
		return err
	case !open && r.tooLong:
		return p.nonsense(fmt.Errorf("it prints a line of over %d MiB", maxReplyBytes>>20), nil)
	case !open:
		return p.died(ctx)
	}
	var reply protocol.Reply
	if err = json.Unmarshal(line, &reply); err == nil {
		err = read(reply)
	}
	if err != nil {
		return p.nonsense(err, line)
	}
	return nil
}

func (p *process) nonsense(why error, line []byte) error {
	p.stop() // its next line may be more of this one
	return &Misbehaviour{Nonsense, fmt.Sprintf("%v\nin the line %.300q", why, line)}
}

func (p *process) died(ctx context.Context) error {
	time.Sleep(20 * time.Millisecond) // so that the status is its own, and an interrupt that ended it has reached us too
	r := p.stop()
	if err := errors.Join(ctx.Err(), p.lifetime.Err()); err != nil {
		return err
	}
	return &Misbehaviour{Crashes, strings.TrimSpace(r.cmd.ProcessState.String() + "\n" + strings.ToValidUTF8(string(r.stderr), "?"))}
}

// head keeps the start of what is written to it, where a crash says why.
type head []byte

func (h *head) Write(data []byte) (int, error) {
	*h = append(*h, data[:min(len(data), keptOfStderr-len(*h))]...)
	return len(data), nil
}
