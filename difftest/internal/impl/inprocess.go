package impl

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

// inProcess is a transport to a function.
type inProcess struct {
	answer  func(protocol.Query) protocol.Reply
	timeout time.Duration
}

func (t inProcess) close() {}

func (t inProcess) exchange(ctx context.Context, query protocol.Query, read func(protocol.Reply) error) error {
	var reply protocol.Reply
	if err := Guard(ctx, t.timeout, func() error { reply = t.answer(query); return nil }); err != nil {
		return err
	}
	if err := read(reply); err != nil {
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
	outcome, _, err := await(ctx, done, timeout)
	return cmp.Or(err, outcome)
}
