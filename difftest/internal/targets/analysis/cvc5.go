package analysis

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

// cvc5 does not give back all that a query took, so each process is retired in time.
const scriptsPerSolver = 500

// scriptSolver is a cvc5 for the proved compiler's scripts. It shares no code with symcc's, so that no fault of symcc's
// can reach both sides of a comparison.
type scriptSolver struct {
	lifetime context.Context
	path     string

	mutex   sync.Mutex
	stop    func() // ends the process; nil if there is none
	kill    context.CancelFunc
	in      io.Writer
	out     *bufio.Reader
	scripts int
	ending  *os.ProcessState // how the last process ended
}

func scriptSolverOf(s *trial.Session) (*scriptSolver, error) {
	return trial.Shared(s, "cvc5 for scripts", func(lifetime context.Context) (*scriptSolver, error) {
		path, err := cvc5.Find("")
		return &scriptSolver{lifetime: lifetime, path: path}, err
	})
}

func (s *scriptSolver) start() error {
	ctx, kill := context.WithCancel(s.lifetime)
	cmd := child.Command(ctx, s.path, "--lang=smt2")
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		kill()
		return err
	}
	s.kill, s.in, s.out, s.scripts = kill, in, bufio.NewReader(out), 0
	s.stop = func() {
		kill()
		_ = cmd.Wait() // it has been killed
		s.ending = cmd.ProcessState
		s.stop = nil
	}
	return nil
}

func (s *scriptSolver) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.stop != nil {
		s.stop()
	}
	return nil
}

// solve reports whether a script is satisfiable. A script that cvc5 refuses is a disagreement.
func (s *scriptSolver) solve(t *trial.Trial, script string) (bool, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.stop == nil {
		if err := s.start(); err != nil {
			return false, err
		}
	}
	ctx, cancel := context.WithTimeoutCause(t.Context(), t.Setup.Timeout, fmt.Errorf("%w within %v", symcc.ErrNoAnswer, t.Setup.Timeout))
	defer cancel()
	spare := context.AfterFunc(ctx, s.kill)
	_, _ = io.WriteString(s.in, script+"(reset)\n") // if cvc5 has stopped reading, its output says why
	line, _ := s.out.ReadSlice('\n')                // it stops at the end of the buffer, however much cvc5 writes
	answer, inTime := strings.TrimSpace(string(line)), spare()
	decided := answer == "sat" || answer == "unsat"
	s.scripts++
	if !inTime || !decided || s.scripts == scriptsPerSolver {
		s.stop()
	}
	switch {
	case decided:
		return answer == "sat", nil
	case !inTime:
		return false, context.Cause(ctx)
	case s.lifetime.Err() != nil:
		return false, s.lifetime.Err()
	case answer == "unknown":
		return false, fmt.Errorf("%w: it said `unknown`", symcc.ErrNoAnswer)
	case !strings.HasPrefix(answer, "(error"):
		return false, fmt.Errorf("%w: %s: it gave no answer (%v), and printed %.300q", symcc.ErrSolver, s.path, s.ending, answer)
	}
	return false, provedFailure(fmt.Sprintf("cvc5 says %q to\n%s", answer, script))
}
