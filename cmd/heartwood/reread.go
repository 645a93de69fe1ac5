package main

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine/source"
)

const leanImpl = "lean"

// rereader has the Lean model read each file after the engine has. Where the two agree, the command keeps the engine's
// trees and errors, which know their places in the files.
type rereader struct {
	compiler func() (*proved.Compiler, error) // starts Lean on first use
	close    func()

	// follow says that the model's reading decides. Otherwise it waits in pending, to confirm the engine's.
	follow  bool
	pending []func(proved.Reader) error
}

type rereaderKey struct{}

// startRereading makes [reread] use the model for the rest of a command. The caller must close the rereader.
func startRereading(cmd *cobra.Command, follow bool) *rereader {
	r := &rereader{follow: follow, close: func() {}}
	ctx := cmd.Context()
	r.compiler = sync.OnceValues(func() (*proved.Compiler, error) {
		compiler, err := proved.Start(ctx, cmd.ErrOrStderr())
		if err == nil {
			r.close = func() { _ = compiler.Close() } // a failure that mattered has been returned by a query
		}
		return compiler, err
	})
	cmd.SetContext(context.WithValue(ctx, rereaderKey{}, r))
	return r
}

// readAsImpl lets the model read a command's files if it is the implementation. The caller must call stop.
func readAsImpl(cmd *cobra.Command, implementation string) (stop func()) {
	if implementation != leanImpl {
		return func() {}
	}
	r := startRereading(cmd, true)
	return func() { r.close() }
}

// confirm fails unless the model reads every file as the engine did.
func (r *rereader) confirm(reader proved.Reader) error {
	for _, check := range r.pending {
		if err := check(reader); err != nil {
			return err
		}
	}
	return nil
}

const misreading = "heartwood has a bug; please report it with the input that you gave: "

// reread takes the engine's reading of some input, and returns the reading that the command is to use.
func reread[T proved.Tree](cmd *cobra.Command, byEngine T, engineErr error, byModel func(proved.Reader) (T, error)) (T, error) {
	r, _ := cmd.Context().Value(rereaderKey{}).(*rereader)
	if r == nil {
		return byEngine, engineErr
	}
	if !r.follow {
		r.pending = append(r.pending, func(reader proved.Reader) error {
			tree, err := byModel(reader)
			if err != nil {
				return err
			} else if part := proved.Difference(byEngine, tree); part != "" {
				return fmt.Errorf(misreading+"the engine and the Lean model read %s differently", part)
			}
			return nil
		})
		return byEngine, engineErr
	}
	compiler, err := r.compiler()
	if err != nil {
		return byEngine, err
	}
	tree, err := byModel(compiler.Reader())
	_, refused := errors.AsType[*source.Error](err)
	switch {
	case refused && engineErr != nil:
		return byEngine, engineErr
	case err != nil:
		return tree, err
	case engineErr != nil:
		warn(cmd, &source.Error{Message: "the Lean model reads what the engine refuses: " + engineErr.Error()})
	case proved.Difference(byEngine, tree) != "":
		warn(cmd, &source.Error{Message: fmt.Sprintf(misreading+"the engine reads %s otherwise than the Lean model", proved.Difference(byEngine, tree))})
	default:
		return byEngine, nil
	}
	return tree, nil
}

// forModel names the syntax as [proved.Reader] does.
func (f syntaxFlag) forModel() string {
	if f == syntaxCedar {
		return "text"
	}
	return string(f)
}
