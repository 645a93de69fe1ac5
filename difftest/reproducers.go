package difftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/repro"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

// language is how tests are written for the peers that have one API.
type language struct {
	name, file string
	peers      []string // the first is the default
	test       func(*repro.Reproducer) (string, error)
	assemble   func(tests []string) ([]byte, error)
}

var languages = []language{
	{"go", "reproducers_test.go", []string{impl.CedarGo}, (*repro.Reproducer).GoTest, repro.GoFile},
	{"rust", "reproducers.rs", []string{impl.CedarCrate, impl.CedarRust}, (*repro.Reproducer).RustTest, repro.RustFile},
}

func (l language) suits(implementation string) bool {
	peer, _, _ := strings.Cut(implementation, "@")
	return slices.Contains(l.peers, peer)
}

// ExportTests writes findings as one file of tests in a language, go or rust, that call only cedar-go or Rust Cedar.
// It runs each on the setup's implementation, or else on the one that it was found in, to learn which answer is wrong.
func ExportTests(ctx context.Context, setup Setup, in, dir string, cases []*corpus.Case) (outcomes []Exported, err error) {
	at := slices.IndexFunc(languages, func(l language) bool { return l.name == in })
	if at < 0 {
		return nil, fmt.Errorf("there is no form %q: choose tests, go, rust or issue", in)
	}
	l, e := languages[at], exporter{setup: setup}
	if setup.Implementation != "" && !l.suits(setup.Implementation) {
		return nil, fmt.Errorf("tests in %s are for %s, not %s", l.name, strings.Join(l.peers, " or "), setup.Implementation)
	}
	defer e.close()
	var tests []string
	path := filepath.Join(dir, l.file)
	for _, stored := range cases {
		switch test, err := e.test(ctx, l, stored); {
		case errors.Is(err, repro.ErrNone):
			outcomes = append(outcomes, Exported{From: stored.Name(), Lost: err.Error()})
		case err != nil:
			return nil, fmt.Errorf("%s: %w", stored.Name(), err)
		default:
			tests, outcomes = append(tests, test), append(outcomes, Exported{From: stored.Name(), Test: path})
		}
	}
	if len(tests) == 0 {
		return outcomes, nil
	}
	text, err := l.assemble(tests)
	if err != nil {
		return nil, err
	}
	return outcomes, writeExported(path, text)
}

func writeExported(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}

type exporter struct {
	setup    Setup
	sessions map[string]*Session
	names    uniqueNames
}

func (e *exporter) close() {
	for _, session := range e.sessions {
		session.Close()
	}
}

// implementationOf never takes a command from a stored case, nor a working copy that is gone.
func (e *exporter) implementationOf(l language, stored *corpus.Case) string {
	if e.setup.Implementation != "" || stored.Finding == nil || !l.suits(stored.Finding.Implementation) {
		return cmp.Or(e.setup.Implementation, l.peers[0])
	}
	peer, which, _ := strings.Cut(stored.Finding.Implementation, "@")
	if _, err := os.Stat(which); err != nil && strings.ContainsAny(which, `/\`) {
		return peer
	}
	return stored.Finding.Implementation
}

func (e *exporter) test(ctx context.Context, l language, stored *corpus.Case) (_ string, err error) {
	setup := e.setup
	setup.Implementation = e.implementationOf(l, stored)
	session := e.sessions[setup.Implementation]
	if session == nil {
		if session, err = NewSession(ctx, setup); err != nil {
			return "", err
		} else if e.sessions == nil {
			e.sessions = map[string]*Session{}
		}
		e.sessions[setup.Implementation] = session
	}
	if _, err := session.inner.Subject(); err != nil {
		return "", err
	}
	reproducer, err := repro.Of(ctx, session.inner, stored, strings.ToLower(strings.ReplaceAll(e.names.of(stored), "-", "_")))
	if err != nil {
		return "", err
	}
	return l.test(reproducer)
}
