// Command heartwood tests Cedar implementations against a Lean model, checks the proofs about that model,
// analyses policies with cvc5, and does what the cedar command does.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// exitStatus is an error that only sets the exit status. The command has already said why.
// Any other error is printed, and the status is 1.
type exitStatus int

const (
	exitDenied   exitStatus = 2
	exitInvalid  exitStatus = 3
	exitNoAnswer exitStatus = 4 // from the solver
	exitFinding  exitStatus = 5 // a disagreement, a failed test or proof, or a counterexample
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// The groups of commands in the help.
const (
	groupTesting = "testing"
	groupCedar   = "cedar"
)

// commands holds a constructor for each command. Each command's file adds its own.
var commands []func() *cobra.Command

// version is set by the linker in a release.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	out, log := &stream{to: stdout}, &stream{to: stderr}
	defer log.flush() //nolint:errcheck // there is nowhere left to say so
	root := newRoot()
	args = joinBoolValue(args)
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(out)
	root.SetErr(log)
	err := interruptibly(ctx, graceOf(root, args), func(ctx context.Context) error { return execute(ctx, root) })
	status, isVerdict := errors.AsType[exitStatus](err)
	if errors.Is(err, errInterrupted) { // the command may still be running, and be held up in a write
		errorFormatOf(root).print(log, err)
		return 1
	}
	if unwritten := out.flush(); unwritten != nil && (err == nil || isVerdict) {
		err, isVerdict = unwritten, false
	}
	if err == nil || isVerdict {
		return int(status)
	}
	errorFormatOf(root).print(log, err)
	return 1
}

func execute(ctx context.Context, root *cobra.Command) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("heartwood has a bug; please report it with the input that you gave: %v", cause)
		}
	}()
	return root.ExecuteContext(ctx)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "heartwood",
		Short: "Cedar in Go, held to a Lean model by differential testing",
		Long: `Cedar in Go, held to a Lean model by differential testing.

Exit status: 0 done, 1 could not do the job, 2 denied, 3 invalid, 4 the solver gave no answer,
5 a disagreement, a failed test or proof, or a counterexample.
A file given as - is standard input.`,
		Example:       "  heartwood diff --time 10m\n  heartwood authorize -p policies.cedar --entities entities.json --request-json request.json",
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	registerErrorFormat(root)
	registerVersion(root)
	root.AddGroup(&cobra.Group{ID: groupTesting, Title: "Testing and proving:"}, &cobra.Group{ID: groupCedar, Title: "Working with policies:"})
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	refuseRepeats(root)
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}
