package symcc

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// Progress is first shown after this long. The gaps then grow, so that a long log stays short.
const quietTime = 3 * time.Second

// progress counts the finished steps of one stage of the work.
type progress struct {
	done atomic.Int64
	stop func()
}

func (p *progress) step() { p.done.Add(1) }

// track shows the progress of a stage until it is stopped.
func (s *session) track(total int, steps string) *progress {
	p := &progress{stop: func() {}}
	if s.options.Progress == nil {
		return p
	}
	stopped, began := make(chan struct{}), time.Now()
	var reporter sync.WaitGroup
	reporter.Go(func() {
		for {
			select {
			case <-stopped:
				return
			case <-time.After(min(max(quietTime, time.Since(began)/4), time.Minute)):
			}
			var solved int
			s.count(func(stats *Stats) { solved = stats.Solved })
			fmt.Fprintf(s.options.Progress, "%v: %d of %d %s; queries so far: %d\n", time.Since(began).Round(time.Second), p.done.Load(), total, steps, solved)
		}
	})
	p.stop = func() {
		close(stopped)
		reporter.Wait()
	}
	return p
}
