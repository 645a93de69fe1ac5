package oracle

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/json"
	"io"
	"sync"

	"github.com/heartwood-authz/heartwood/internal/child"
)

// Lender lets other processes question one Lean, which is slow to start. The model is a function, so a query
// that an earlier borrower has put gets the same answer without Lean.
type Lender struct {
	Oracle  *Oracle
	answers sync.Map // by the query's hash
}

// Serve answers a borrower's queries until it stops sending or listening. An error is a failure of Lean's.
func (l *Lender) Serve(queries io.Reader, answers io.Writer) error {
	forms := make([]string, len(l.Oracle.forms))
	for name, i := range l.Oracle.forms {
		forms[i] = name
	}
	lines, replies := bufio.NewReader(queries), json.NewEncoder(answers)
	reply := map[string]any{"forms": forms}
	for n := 1; replies.Encode(reply) == nil; n++ {
		_, lengthErr := lines.ReadSlice('\n')
		line, err := lines.ReadBytes('\n')
		if lengthErr != nil || err != nil {
			break
		}
		answer, err := l.answer(line)
		if err != nil {
			return err
		}
		reply = map[string]any{"n": n, "answer": answer}
	}
	return nil
}

func (l *Lender) answer(query []byte) (any, error) {
	once, _ := l.answers.LoadOrStore(sha256.Sum256(query), sync.OnceValues(func() (any, error) { return l.ask(query) }))
	return once.(func() (any, error))()
}

func (l *Lender) ask(query []byte) (any, error) {
	answered := make(chan json.RawMessage, 1)
	l.Oracle.send(query, answered)
	select {
	case answer := <-answered:
		return answer, nil
	case <-l.Oracle.process.stopped:
		return nil, l.Oracle.process.err
	}
}

type borrowedKey struct{}

// Borrow returns a context under which [Start] gives the oracle that a [Lender] serves at the other end of two pipes.
// Closing that oracle leaves Lean running.
func Borrow(ctx context.Context, queries io.Writer, answers io.Reader) (context.Context, error) {
	o, err := handshake(newProcess(child.Attach(queries, answers), patience))
	if err != nil {
		return nil, err
	}
	return context.WithValue(ctx, borrowedKey{}, o), nil
}
