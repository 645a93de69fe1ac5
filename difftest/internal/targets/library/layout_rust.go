package library

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/child"
	"github.com/heartwood-authz/heartwood/internal/npm"
)

//go:embed layout.cjs
var layoutScript string

// rustFormatter is Rust Cedar's formatter. It has a process of its own, since formatting is no part of the protocol.
type rustFormatter struct {
	turn    sync.Mutex
	cmd     *exec.Cmd
	kill    context.CancelFunc
	queries *json.Encoder
	replies *json.Decoder
}

func rustFormatterOf(s *trial.Session) (*rustFormatter, error) {
	return trial.Shared(s, "formatter", func(lifetime context.Context) (*rustFormatter, error) {
		return startRustFormatter(lifetime, s.Setup.Log)
	})
}

func startRustFormatter(lifetime context.Context, progress io.Writer) (*rustFormatter, error) {
	dir, err := npm.CedarWasm.Install(lifetime, progress)
	if err != nil {
		return nil, err
	}
	node, err := npm.Node(lifetime, progress)
	if err != nil {
		return nil, err
	}
	life, kill := context.WithCancel(lifetime)
	cmd := child.Command(life, node, "--eval", layoutScript, filepath.Join(dir, "nodejs"))
	stdin, inErr := cmd.StdinPipe()
	stdout, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		kill()
		return nil, err
	}
	return &rustFormatter{cmd: cmd, kill: kill, queries: json.NewEncoder(stdin), replies: json.NewDecoder(stdout)}, nil
}

// format returns nil if Rust refuses the text.
func (r *rustFormatter) format(ctx context.Context, text string, lineWidth, indentWidth int) (formatted *string, err error) {
	r.turn.Lock()
	defer r.turn.Unlock()
	defer time.AfterFunc(2*time.Minute, r.kill).Stop()
	err = r.queries.Encode(map[string]any{"policyText": text, "lineWidth": lineWidth, "indentWidth": indentWidth})
	if err == nil {
		err = r.replies.Decode(&formatted)
	}
	if err != nil {
		return nil, errors.Join(ctx.Err(), fmt.Errorf("the formatter of Rust Cedar gave no answer: %w", err))
	}
	return formatted, nil
}

func (r *rustFormatter) Close() error {
	r.kill()
	return r.cmd.Wait()
}
