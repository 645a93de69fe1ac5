// Package oracle asks the Lean model. It runs spec/lean/Oracle as a long-lived process, and sends it
// one line of JSON for each query.
//
// An error is either a [*Refusal], which is the model's answer, or a failure to get an answer.
package oracle

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/lean"
)

// patience is how long Lean may take to start, or over one query, which usually needs milliseconds.
const patience = 3 * time.Minute

// ErrClosed is the error of a query that Close has overtaken.
var ErrClosed = errors.New("the Lean oracle is closed")

// Oracle is a running model. It is safe for concurrent use, and queries wait in Lean's input, so two or
// three goroutines keep it busy. Once Lean has died, hung or answered nonsense, every query fails.
type Oracle struct {
	*connection
	selection Selection
	recent    *lru.Cache[string, json.RawMessage] // answers by query; nil unless they are remembered
}

// A connection is one Lean, which the oracles that [Oracle.Selecting] makes all share.
type connection struct {
	process *process
	forms   map[string]int // from the name of a form of expression to its number on the wire
	busy    atomic.Int64

	sending sync.Mutex // keeps the queue in the order of Lean's input
	queue   chan chan json.RawMessage
}

// Start builds the model if need be, which it tells to progress, and starts it. Lean ends with ctx.
func Start(ctx context.Context, progress io.Writer) (*Oracle, error) {
	if borrowed, found := ctx.Value(borrowedKey{}).(*Oracle); found {
		return borrowed, nil
	}
	return StartIn(ctx, ".", progress)
}

// StartIn is Start for the model of the checkout that holds a folder, or for the built-in one if none does.
func StartIn(ctx context.Context, folder string, progress io.Writer) (*Oracle, error) {
	project, err := lean.Load(folder)
	if err != nil {
		return nil, err
	}
	toolchain, err := lean.Open(ctx, project, progress)
	if err != nil {
		return nil, err
	}
	cmd, err := toolchain.Oracle(ctx, project)
	if err != nil {
		return nil, fmt.Errorf("the Lean model does not build:\n%w", err)
	}
	return attach(cmd, patience)
}

func attach(cmd *exec.Cmd, patience time.Duration) (*Oracle, error) {
	lean, err := child.StartPiped(cmd)
	if err != nil {
		return nil, fmt.Errorf("cannot start the Lean oracle: %w", err)
	}
	return handshake(newProcess(lean, patience))
}

func handshake(p *process) (*Oracle, error) {
	line, err := p.readLine()
	if err != nil {
		return nil, err
	}
	var greeting struct{ Forms []string }
	if json.Unmarshal(line, &greeting) != nil || len(greeting.Forms) == 0 {
		return nil, p.failNonsense(line)
	}
	o := &Oracle{connection: &connection{process: p, forms: map[string]int{}, queue: make(chan chan json.RawMessage, 64)}}
	for i, name := range greeting.Forms {
		o.forms[name] = i
	}
	go o.receive()
	return o, nil
}

// Close ends Lean. It returns the failure that had already done so, if any.
func (o *Oracle) Close() error {
	if err := o.process.stop(ErrClosed); !errors.Is(err, ErrClosed) {
		return err
	}
	return nil
}

// Remembering returns the same running model, which answers a recent query without Lean. So the checks of one case share its answers.
func (o *Oracle) Remembering() *Oracle {
	const queries = 256
	recent, _ := lru.New[string, json.RawMessage](queries) // the size is positive
	return &Oracle{o.connection, o.selection, recent}
}

// Busy returns how long Lean has worked on queries, by its own clock, not counting waits for input.
func (o *Oracle) Busy() time.Duration { return time.Duration(o.busy.Load()) }

// receive hands each answer to the query that has waited longest.
func (o *Oracle) receive() {
	for n := 1; ; n++ {
		var waiting chan json.RawMessage
		select {
		case waiting = <-o.queue:
		case <-o.process.stopped:
			return
		}
		line, err := o.process.readLine()
		if err != nil {
			return
		}
		var reply struct {
			N           int
			Answer      json.RawMessage
			Nanoseconds int64
		}
		if json.Unmarshal(line, &reply) != nil || reply.N != n || reply.Answer == nil {
			_ = o.process.failNonsense(line) // those who wait read it from the process
			return
		}
		o.busy.Add(reply.Nanoseconds)
		waiting <- reply.Answer
	}
}

func (o *Oracle) send(line []byte, answer chan json.RawMessage) {
	o.sending.Lock()
	defer o.sending.Unlock()
	select {
	case o.queue <- answer:
		o.process.Write(append(fmt.Appendf(nil, "%d\n", len(line)), line...))
	case <-o.process.stopped:
	}
}

// ask sends a query, and returns what read makes of the answer.
func ask[T any](ctx context.Context, o *Oracle, q *encoder, read func(*decoder) T) (T, error) {
	var none T
	line, err := q.finish()
	if err != nil {
		return none, fmt.Errorf("cannot put this to the Lean model: %w", err)
	}
	if err := ctx.Err(); err != nil {
		return none, err
	}
	answer, err := o.answer(ctx, line)
	if err != nil {
		return none, err
	}
	d := newDecoder(answer)
	if refusal := d.refusal(); refusal != nil {
		return none, refusal
	}
	if result := read(d); d.finished() {
		return result, nil
	}
	return none, o.process.failNonsense(answer)
}

func (o *Oracle) answer(ctx context.Context, line []byte) (json.RawMessage, error) {
	const longestKept = 64 << 10
	keeps := o.recent != nil && len(line) <= longestKept
	if keeps {
		if answer, isKept := o.recent.Get(string(line)); isKept {
			return answer, nil
		}
	}
	answered := make(chan json.RawMessage, 1)
	go o.send(line, answered) // a write blocks while the pipe is full, and ctx must still be heard
	select {
	case answer := <-answered:
		if keeps {
			o.recent.Add(string(line), answer)
		}
		return answer, nil
	case <-o.process.stopped:
		return nil, o.process.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
