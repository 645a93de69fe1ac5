package symcc

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
)

// first runs tasks 0 to n-1, jobs at a time, and returns what the lowest one returned that has a result or an error.
// So the outcome does not depend on which task is quickest. Later tasks are cancelled and waited for.
func first[T any](ctx context.Context, jobs, n int, task func(ctx context.Context, i int) (*T, error)) (*T, error) {
	type outcome struct {
		result *T
		err    error
		done   sync.WaitGroup
	}
	outcomes := make([]outcome, n)
	for i := range outcomes {
		outcomes[i].done.Add(1)
	}
	ctx, cancel := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel()
	var next atomic.Int64
	for range min(jobs, n) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				o := &outcomes[i]
				o.err = ctx.Err()
				if o.err == nil {
					o.result, o.err = guarded(func() (*T, error) { return task(ctx, i) })
				}
				o.done.Done()
				if o.result != nil || o.err != nil {
					next.Store(int64(n)) // the earlier tasks have all begun
				}
			}
		})
	}
	for i := range outcomes {
		o := &outcomes[i]
		o.done.Wait()
		if o.result != nil || o.err != nil {
			return o.result, o.err
		}
	}
	return nil, nil
}

// each runs tasks 0 to n-1, jobs at a time, and stops at an error.
func each(ctx context.Context, jobs, n int, task func(ctx context.Context, i int) error) error {
	_, err := first(ctx, jobs, n, func(ctx context.Context, i int) (*struct{}, error) { return nil, task(ctx, i) })
	return err
}

// guarded turns a panic into an error, since no caller could recover one from a worker.
func guarded[T any](task func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v: %w", cause, ErrBug)
		}
	}()
	return task()
}
