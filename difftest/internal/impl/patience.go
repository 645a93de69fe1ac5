package impl

import (
	"context"
	"time"
)

type hurryKey struct{}

// Hurried returns a context under which a program has hung once it has taken a small part of its timeout.
// That is a guess, for where hangs are expected and waiting for each would take hours.
func Hurried(ctx context.Context) context.Context { return context.WithValue(ctx, hurryKey{}, true) }

// Unhurried undoes [Hurried].
func Unhurried(ctx context.Context) context.Context { return context.WithValue(ctx, hurryKey{}, false) }

// IsHurried reports whether [Hurried] is in force.
func IsHurried(ctx context.Context) bool {
	hurried, _ := ctx.Value(hurryKey{}).(bool)
	return hurried
}

// patience is how long to wait for a program whose slowest answer so far took the given time.
func patience(ctx context.Context, timeout, slowest time.Duration) time.Duration {
	if !IsHurried(ctx) {
		return timeout
	}
	return min(timeout, max(timeout/20, 200*time.Millisecond, 2*slowest))
}

// await receives from a channel, or returns a [*Misbehaviour] after the timeout. It waits in steps, so that
// a machine that sleeps or a run that is suspended uses up only one of them.
func await[T any](ctx context.Context, channel <-chan T, timeout time.Duration) (received T, open bool, err error) {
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
	return received, false, &Misbehaviour{Hangs, "no answer in " + timeout.String()}
}
