package analysis

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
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
	path string

	mutex   sync.Mutex
	process *child.Piped // nil if there is none
	scripts int
}

func scriptSolverOf(s *trial.Session) (*scriptSolver, error) {
	return trial.Shared(s, "cvc5 for scripts", func(context.Context) (*scriptSolver, error) {
		path, err := cvc5.Find("")
		return &scriptSolver{path: path}, err
	})
}

func (s *scriptSolver) stop() (exit child.Exit) {
	if s.process != nil {
		exit, s.process, s.scripts = s.process.Stop(), nil, 0
	}
	return exit
}

func (s *scriptSolver) Close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stop()
	return nil
}

// solve reports whether a script is satisfiable. A script that cvc5 refuses is a disagreement.
func (s *scriptSolver) solve(t *trial.Trial, script string) (_ bool, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.process == nil {
		if s.process, err = child.StartPiped(exec.Command(s.path, "--lang=smt2")); err != nil {
			return false, fmt.Errorf("%w to start: %w", symcc.ErrSolver, err)
		}
	}
	// A write goes on beside the read, so that the time limit covers a solver that does not read.
	go s.process.Write([]byte("(reset)\n" + script))
	line, err := s.process.ReadLine(t.Context(), t.Setup.Timeout)
	answer := strings.TrimSpace(string(line))
	if answer == "sat" || answer == "unsat" {
		if s.scripts++; s.scripts == scriptsPerSolver {
			s.stop()
		}
		return answer == "sat", nil
	}
	switch exit := s.stop(); {
	case t.Context().Err() != nil:
		return false, context.Cause(t.Context())
	case errors.Is(err, child.ErrTimeout):
		return false, fmt.Errorf("%w within %v", symcc.ErrNoAnswer, t.Setup.Timeout)
	case answer == "unknown":
		return false, fmt.Errorf("%w: it said `unknown`", symcc.ErrNoAnswer)
	case strings.HasPrefix(answer, "(error"):
		return false, provedFailure(fmt.Sprintf("cvc5 says %q to\n%s", answer, script))
	default:
		return false, fmt.Errorf("%w: %s: it gave no answer (%s), and printed %.300q", symcc.ErrSolver, s.path, exit.Status, answer+exit.Stderr)
	}
}
