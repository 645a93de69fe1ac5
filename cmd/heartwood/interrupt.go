package main

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"
)

var errInterrupted = errors.New("interrupted")

// After an interrupt a command has this long to stop its children and remove its temporary files. Then the process ends,
// so that work which never looks at its context cannot swallow the signal.
const (
	cedarGrace   = 200 * time.Millisecond
	testingGrace = 2 * time.Second
)

type unhurriedKey struct{}

// finishOnInterrupt lifts the time limit, for a command that has results to store and does stop when its context ends.
// A second signal still ends the process at once.
func finishOnInterrupt(cmd *cobra.Command) {
	if unhurried, found := cmd.Context().Value(unhurriedKey{}).(*atomic.Bool); found {
		unhurried.Store(true)
	}
}

// graceOf returns the time limit of the command that the arguments name.
func graceOf(root *cobra.Command, args []string) time.Duration {
	if cmd, _, err := root.Find(args); err == nil && cmd.GroupID == groupTesting {
		return testingGrace
	}
	return cedarGrace
}

// interruptibly runs work. If the context ends first, the result is an error, and never a verdict.
func interruptibly(ctx context.Context, grace time.Duration, work func(context.Context) error) error {
	var unhurried atomic.Bool
	done := make(chan error, 1)
	go func() { done <- work(context.WithValue(ctx, unhurriedKey{}, &unhurried)) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			if unhurried.Load() {
				err = <-done
			}
		}
	}
	if _, isVerdict := errors.AsType[exitStatus](err); ctx.Err() != nil && (err == nil || isVerdict) {
		return errInterrupted
	}
	return err
}
