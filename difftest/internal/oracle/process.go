package oracle

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// process is a Lean that reads and writes lines, and that is killed at its first fault.
type process struct {
	*child.Piped
	patience time.Duration

	stopOnce sync.Once
	stopped  chan struct{}
	err      error // why; set before stopped is closed
}

var errDied = errors.New("the Lean oracle died")

func newProcess(lean *child.Piped, patience time.Duration) *process {
	return &process{Piped: lean, patience: patience, stopped: make(chan struct{})}
}

func (p *process) readLine() ([]byte, error) {
	line, err := p.ReadLine(context.Background(), p.patience)
	switch {
	case errors.Is(err, child.ErrTimeout):
		return nil, p.stop(fmt.Errorf("the Lean oracle hung: it gave no answer in %v", p.patience))
	case errors.Is(err, child.ErrEnded):
		return nil, p.stop(errDied)
	case err != nil:
		return nil, p.stop(fmt.Errorf("the Lean oracle: %w", err))
	}
	return line, nil
}

func (p *process) failNonsense(line []byte) error {
	return p.stop(fmt.Errorf("the Lean oracle answered nonsense: %.500q", line))
}

// stop ends the process, and returns the first reason that it was given, with what Lean said.
func (p *process) stop(reason error) error {
	p.stopOnce.Do(func() {
		exit := p.Stop()
		if errors.Is(reason, errDied) && exit.Status != "" {
			reason = fmt.Errorf("%w (%s)", reason, exit.Status)
		}
		if exit.Stderr != "" {
			reason = fmt.Errorf("%w; its standard error:\n%s", reason, exit.Stderr)
		}
		p.err = reason
		close(p.stopped)
	})
	return p.err
}
