package impl

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// process carries queries to a program. It starts a new one after each misbehaviour.
type process struct {
	lifetime context.Context
	name     string
	command  func(context.Context) *exec.Cmd
	timeout  time.Duration // for a case
	startUp  time.Duration // for the greeting
	grace    time.Duration // for it to exit by itself at the end, if it has something to write then

	turn        sync.Mutex // guards what follows
	running     *child.Piped
	greeting    protocol.Reply
	slowest     time.Duration // of its answers
	hasAnswered bool          // a case, in any of its lives
	broken      error         // why it is of no use to try again
}

func (p *process) close() {
	p.turn.Lock()
	defer p.turn.Unlock()
	p.stop(p.grace)
	p.broken = fmt.Errorf("%s is closed", p.name)
}

func (p *process) stop(grace time.Duration) (exit child.Exit) {
	if p.running != nil {
		exit, p.running = p.running.StopAfter(grace), nil
	}
	return exit
}

// greet starts the program, and returns its reply to hello.
func (p *process) greet(ctx context.Context) (protocol.Reply, error) {
	p.turn.Lock()
	defer p.turn.Unlock()
	err := p.ensureRunning(ctx)
	return p.greeting, err
}

// exchange lets read judge the reply's line, and starts afresh if read finds nonsense.
func (p *process) exchange(ctx context.Context, query any, pace Pace, read func(line []byte) error) error {
	p.turn.Lock()
	defer p.turn.Unlock()
	err := p.ensureRunning(ctx)
	if err != nil {
		return err
	}
	if line, waiting := p.running.WaitingLine(); waiting { // it would be taken for this case's answer, and so on for ever
		return p.nonsense(errors.New("it prints more than one line for a query"), line)
	}
	asked := time.Now()
	if err = p.roundTrip(ctx, query, p.patience(pace), read); err == nil {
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

func (p *process) patience(pace Pace) time.Duration {
	if pace != Hurried {
		return p.timeout
	}
	return min(p.timeout, max(p.timeout/20, 200*time.Millisecond, 2*p.slowest))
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
	err := p.roundTrip(ctx, simplest, p.timeout/2, func(line []byte) error {
		given, err := decode[*protocol.Reply](line)
		if err == nil && given.Unsupported == nil && given.Refused == nil {
			_, err = readResponses(given.Responses, 1, readDecision)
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

func (p *process) ensureRunning(ctx context.Context) (err error) {
	if err := errors.Join(ctx.Err(), p.broken); err != nil || p.running != nil {
		return err
	}
	if p.running, err = child.StartPiped(p.command(p.lifetime)); err != nil {
		return fmt.Errorf("cannot start %s: %w", p.name, err)
	}
	err = p.roundTrip(ctx, protocol.Query{Op: protocol.Hello, Protocol: protocol.Version}, p.startUp, func(line []byte) error {
		given, err := decode[*protocol.Reply](line)
		if err != nil {
			return err
		} else if given.Protocol != protocol.Version || given.Name == "" {
			return fmt.Errorf(`it must have "protocol": %d and a "name"`, protocol.Version)
		}
		p.greeting = *given
		return nil
	})
	return p.giveUp(err, "does not answer the greeting")
}

func (p *process) roundTrip(ctx context.Context, query any, timeout time.Duration, read func(line []byte) error) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(query); err != nil {
		return fmt.Errorf("cannot put this case to %s: %w", p.name, err)
	}
	go p.running.Write(text.Bytes()) // a program that does not read would block this
	line, err := p.running.ReadLine(ctx, timeout)
	switch {
	case errors.Is(err, child.ErrEnded):
		return p.died(ctx)
	case errors.Is(err, child.ErrLongLine):
		return p.nonsense(err, nil)
	case errors.Is(err, child.ErrTimeout):
		p.stop(0)
		return hang(timeout)
	case err != nil:
		p.stop(0)
		return err
	}
	if err := read(bytes.TrimSpace(line)); err != nil {
		return p.nonsense(err, line)
	}
	return nil
}

func (p *process) nonsense(why error, line []byte) error {
	p.stop(0) // its next line may be more of this one
	return &Misbehaviour{Nonsense, fmt.Sprintf("%v\nin the line %.300q", why, line)}
}

func (p *process) died(ctx context.Context) error {
	exit := p.stop(20 * time.Millisecond) // so that the status is its own
	if err := errors.Join(ctx.Err(), p.lifetime.Err()); err != nil {
		return err
	}
	return &Misbehaviour{Crashes, strings.TrimSpace(exit.Status + "\n" + exit.Stderr)}
}
