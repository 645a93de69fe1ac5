package impl

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

// Open starts an implementation, after installing what it needs, which it tells to progress.
// Timeout is how long any but the model may take over one case.
func Open(ctx context.Context, name string, timeout time.Duration, progress io.Writer) (Implementation, error) {
	switch name {
	case Lean:
		model, err := OpenModel(ctx, progress)
		if err != nil {
			return Implementation{}, err
		}
		return model.Implementation, nil
	case Engine:
		return Implementation{Answerer: &remote{greeting: engineGreeting(), timeout: timeout}}, nil
	}
	p, err := newProcess(ctx, name, timeout, progress)
	if err != nil {
		return Implementation{}, err
	}
	return p.open(ctx)
}

func (p *process) open(ctx context.Context) (Implementation, error) {
	greeting, err := p.greet(ctx)
	if err != nil {
		p.close()
		return Implementation{}, err
	}
	return Implementation{Answerer: &remote{greeting: greeting, process: p}}, nil
}

func newProcess(ctx context.Context, name string, timeout time.Duration, progress io.Writer) (p *process, err error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	// A slow start of an adapter that is ours says nothing of the peer.
	p = &process{lifetime: ctx, name: name, timeout: timeout, startUp: max(timeout, time.Minute)}
	switch peer, version, _ := strings.Cut(name, "@"); {
	case name == CedarGo:
		p.command = linkedCedarGoCommand
	case peer == CedarGo:
		p.command, err = cedarGoCommand(ctx, version, progress)
	case peer == CedarRust:
		p.command, err = rustCommand(ctx, version, progress)
	case peer == CedarCrate:
		p.command, err = crateCommand(ctx, version, "", progress)
	default:
		p.command, p.startUp = shellCommand(strings.TrimPrefix(name, ExecPrefix)), timeout*3/2
	}
	return p, err
}

// CheckName returns an error unless the name is an implementation's.
func CheckName(name string) error {
	command, isExec := strings.CutPrefix(name, ExecPrefix)
	peer, version, _ := strings.Cut(name, "@")
	switch {
	case name == Engine || name == Lean || name == CedarGo || name == CedarRust || name == CedarCrate || isExec && strings.TrimSpace(command) != "":
		return nil
	case peer != CedarGo && peer != CedarRust && peer != CedarCrate || version == "":
		return fmt.Errorf("there is no implementation %q: choose engine, lean, cedar-go[@VERSION|@DIR], cedar-crate[@VERSION|@DIR], cedar-rust[@VERSION] or exec:COMMAND", name)
	case peer == CedarRust && !releaseNumber.MatchString(version):
		return fmt.Errorf("%q is not a release of Rust Cedar, such as cedar-rust@4.4.0", name)
	case tooOld(peer, version):
		return fmt.Errorf("%s is too old: the adapter needs %s or later", name, oldestRelease[peer])
	}
	return nil
}

// Serve answers the protocol with an implementation, until in ends or the implementation misbehaves.
func Serve(ctx context.Context, name string, timeout time.Duration, in io.Reader, out, progress io.Writer) error {
	switch name {
	case Engine:
		return ServeEngine(in, out)
	case Lean:
		return errors.New("the Lean model reads no text, so it cannot answer the protocol: choose another --impl")
	}
	p, err := newProcess(ctx, name, timeout, progress)
	if err != nil {
		return err
	}
	defer p.close()
	return protocol.Serve(in, out, func(op string, query []byte) (reply any, err error) {
		if op == protocol.Hello {
			return p.greet(ctx)
		}
		err = p.exchange(ctx, json.RawMessage(query), Patient, func(line []byte) error {
			reply = json.RawMessage(line)
			_, err := decode[*protocol.Reply](line)
			return err
		})
		return reply, err
	})
}
