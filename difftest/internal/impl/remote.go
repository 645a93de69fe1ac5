package impl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// remote is an implementation that is given Cedar's standard text and JSON: a program, or the engine in this process.
type remote struct {
	greeting protocol.Reply
	process  *process      // nil for the engine
	timeout  time.Duration // of the engine
}

func (r *remote) Version() string {
	return printable.Line(strings.TrimSpace(r.greeting.Name + " " + r.greeting.Version))
}

// Lacks takes an operation that is offered whole, such as "convert", to offer each of its parts, such as "convert/schema".
func (r *remote) Lacks(feature string) bool {
	if name, _, _ := strings.Cut(feature, "/"); isOptional(feature) {
		return !slices.Contains(r.greeting.Offers, name) && !slices.Contains(r.greeting.Offers, feature)
	}
	return slices.Contains(r.greeting.Lacks, feature)
}

func isOptional(feature string) bool {
	name, _, _ := strings.Cut(feature, "/")
	return operations[name] != nil && operations[name].offered() != nil
}

func (r *remote) Routes(job string) []string { return r.greeting.Routes[job] }

func (r *remote) Answer(ctx context.Context, q Question, pace Pace) (Answer, error) {
	return q.overWire(ctx, r, pace)
}

func (r *remote) Close() error {
	if r.process != nil {
		r.process.close()
	}
	return nil
}

func (r *remote) callEngine(ctx context.Context, answer func() (reply, error), read func(reply) error) error {
	var given reply
	if err := Guard(ctx, r.timeout, func() (err error) { given, err = answer(); return err }); err != nil {
		return err
	}
	if err := read(given); err != nil {
		return &Misbehaviour{Nonsense, err.Error()}
	}
	return nil
}

// Guard runs code of the engine's, and makes a [*Misbehaviour] of a panic or a hang. What hangs is left running.
func Guard(ctx context.Context, timeout time.Duration, run func() error) error {
	done := make(chan error, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				done <- &Misbehaviour{Crashes, fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())}
			}
		}()
		done <- run()
	}()
	outcome, _, err := child.Await(ctx, done, timeout)
	if errors.Is(err, child.ErrTimeout) {
		return hang(timeout)
	}
	return cmp.Or(err, outcome)
}

func hang(timeout time.Duration) error {
	return &Misbehaviour{Hangs, "no answer in " + timeout.String()}
}
