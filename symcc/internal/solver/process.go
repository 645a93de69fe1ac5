package solver

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// cvc5 does not give back all that a query took, so each process is retired in time.
const queriesPerProcess = tuning.QueriesPerProcess

type process struct {
	command *exec.Cmd
	in      io.WriteCloser
	out     io.ReadCloser
	replies *bufio.Reader
	stderr  head
	queries int
	killed  sync.Once
}

// head keeps the start of what is written to it.
type head struct{ text []byte }

func (h *head) Write(data []byte) (int, error) {
	const most = 500
	h.text = append(h.text, data[:min(len(data), most-len(h.text))]...)
	return len(data), nil
}

// The arguments that make each solver read SMT-LIB from standard input.
var arguments = [...][]string{smt.CVC5: {"--lang=smt2"}, smt.Z3: {"-smt2", "-in"}}

func start(path string, args []string) (*process, error) {
	p := &process{command: exec.Command(path, args...)}
	p.command.Stderr = &p.stderr
	p.command.WaitDelay = time.Second
	isolate(p.command)
	var inErr, outErr error
	p.in, inErr = p.command.StdinPipe()
	p.out, outErr = p.command.StdoutPipe()
	err := errors.Join(inErr, outErr)
	if err == nil {
		err = p.command.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("%w to start: %w", ErrFailed, err)
	}
	p.replies = bufio.NewReader(p.out)
	return p, nil
}

// solve runs a script from a clean state, so that the answer and the model do not depend on earlier queries.
func (p *process) solve(script *smt.Script) (Answer, error) {
	text := script.Text
	if p.queries++; p.queries > 1 {
		text = "(reset)\n" + text
	}
	verdict, err := p.ask(text)
	switch {
	case err != nil:
		return Answer{}, err
	case verdict.Atom == "unsat":
		return Answer{}, nil
	case verdict.Atom == "unknown":
		return Answer{}, fmt.Errorf("%w: it said `unknown`", ErrNoAnswer)
	case verdict.Atom != "sat":
		return Answer{}, unexpected(verdict)
	case script.GetValue == "":
		return Answer{Satisfiable: true}, nil
	}
	values, err := p.ask(script.GetValue)
	if err == nil && values.Head() != "" {
		err = fmt.Errorf("asked for a model, %w", unexpected(values))
	}
	return Answer{Satisfiable: true, Values: values}, err
}

var errRefused = errors.New("it refuses the query")

func unexpected(reply smt.Expr) error {
	if reply.Head() == "error" {
		return fmt.Errorf("%w: %.300q", errRefused, reply)
	}
	return fmt.Errorf("it said %.300q", reply)
}

func (p *process) ask(text string) (smt.Expr, error) {
	_, writeErr := io.WriteString(p.in, text)
	// A solver that has stopped reading may have said why.
	reply, err := smt.Read(p.replies)
	if err == nil && writeErr != nil && reply.Head() != "error" {
		err = writeErr
	}
	return reply, err
}

// kill stops the process, and any read or write that waits for it.
func (p *process) kill() {
	p.killed.Do(func() {
		killAll(p.command.Process)
		_, _ = p.in.Close(), p.out.Close()
	})
}

func (p *process) end() {
	p.kill()
	_ = p.command.Wait() // explain reads the status from ProcessState
}

// explain adds what is known about a process that has ended to the error that it caused.
func (p *process) explain(err error) error {
	if errors.Is(err, ErrNoAnswer) {
		return err
	}
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("it stopped without an answer (%v)", p.command.ProcessState)
	}
	if said := strings.TrimSpace(string(p.stderr.text)); said != "" {
		err = fmt.Errorf("%w, and printed %q", err, said)
	}
	if errors.Is(err, errRefused) {
		return fmt.Errorf("the solver %s failed: %w", p.command.Path, err)
	}
	return fmt.Errorf("%w: %s: %w", ErrFailed, p.command.Path, err)
}
