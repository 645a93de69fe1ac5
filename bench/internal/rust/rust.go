// Package rust builds the program in bench/rust for release, and has it time Rust Cedar within its own process.
package rust

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Job is one piece of work. The program says what each task is.
type Job struct {
	Task     string    `json:"task"`
	Schema   string    `json:"schema"` // JSON
	Policies string    `json:"policies"`
	Other    string    `json:"other"`
	Links    []link    `json:"links,omitzero"`
	Entities string    `json:"entities"`
	Requests []request `json:"requests,omitzero"`
}

type link struct {
	Template  string `json:"template"`
	Principal string `json:"principal,omitzero"`
	Resource  string `json:"resource,omitzero"`
}

type request struct {
	Principal string          `json:"principal"`
	Action    string          `json:"action"`
	Resource  string          `json:"resource"`
	Context   json.RawMessage `json:"context"`
}

// NewJob writes out the inputs of a job.
func NewJob(task string, set ast.PolicySet, entities string, requests []ast.Request) Job {
	job := Job{Task: task, Policies: syntax.PrintPolicies(set.Policies), Entities: entities}
	text := func(uid *value.EntityUID) string {
		if uid == nil {
			return ""
		}
		return uid.String()
	}
	for _, l := range set.Links { // Rust names the policies of a text by their places
		at := slices.IndexFunc(set.Policies, func(p *ast.Policy) bool { return p.ID == l.TemplateID })
		job.Links = append(job.Links, link{"policy" + strconv.Itoa(at), text(l.Principal), text(l.Resource)})
	}
	for _, r := range requests {
		context := "{}"
		if r.Context != nil {
			context = cedarjson.PrintData(r.Context)
		}
		job.Requests = append(job.Requests, request{text(&r.Principal), text(&r.Action), text(&r.Resource), json.RawMessage(context)})
	}
	return job
}

// Digest folds one more result into a digest, as the program does.
func Digest(digest uint64, result bool) uint64 {
	if result {
		return 3*digest + 2
	}
	return 3*digest + 1
}

// Program is the running program.
type Program struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

// Start builds and starts the program. Its errors, and cargo's progress, go to log.
func Start(log io.Writer) (*Program, error) {
	cmd := exec.Command("cargo", "run", "--release", "--locked")
	cmd.Dir, cmd.Stderr = "rust", log
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	return &Program{cmd, in, bufio.NewReader(out)}, errors.Join(inErr, outErr, cmd.Start())
}

// Close ends the program.
func (p *Program) Close() {
	_ = p.in.Close()
	_ = p.cmd.Wait() // a failure has shown in a reply
}

// Prepare has a job done once, and returns the digest of its results.
func (p *Program) Prepare(job Job) (uint64, error) {
	line, err := json.Marshal(job)
	if err != nil {
		return 0, err
	}
	return p.ask(line)
}

// Time returns the nanoseconds that the job takes, on the mean over one turn.
func (p *Program) Time() (float64, error) {
	nanoseconds, err := p.ask(nil)
	return float64(nanoseconds), err
}

func (p *Program) ask(line []byte) (number uint64, err error) {
	if _, err = p.in.Write(append(line, '\n')); err == nil {
		_, err = fmt.Fscanln(p.out, &number)
	}
	if err != nil {
		return 0, fmt.Errorf("the program in bench/rust has failed: %w", err)
	}
	return number, nil
}
