package cache

import (
	"context"
	"fmt"
	"os"
	"time"
)

// lock waits for an exclusive lock on file. The system releases it if the process dies.
func lock(ctx context.Context, file string) (unlock func(), err error) {
	f, err := os.Create(file) // which also renews its time, so that Prune leaves it alone
	if err != nil {
		return nil, unwritable(err)
	}
	unlock = func() { _ = f.Close() }
	for {
		locked, err := tryLock(f)
		if err != nil {
			unlock()
			return nil, fmt.Errorf("cannot lock %s: %w", file, err)
		}
		if locked {
			return unlock, nil
		}
		select {
		case <-ctx.Done():
			unlock()
			return nil, ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}
