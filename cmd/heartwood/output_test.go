package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestOutputThatCannotBeWrittenFailsTheCommand(t *testing.T) {
	inTree(t, map[string]string{"s": oneAction, "p": permitAll, "f": forbidAll, "t": testExpecting("t", "allow")})
	for _, line := range []string{
		"run-tests -p p --tests t", "symcc lint -s s -p p", "authorize -p p" + anyRequest, "authorize -p f" + anyRequest,
		"diff --target evaluate --cases 1 --jobs 1", "--help",
	} {
		var stderr strings.Builder
		status := run(t.Context(), strings.Fields(line), strings.NewReader(""), fullDisk{}, &stderr)
		outcome{status, line, stderr.String()}.want(t, 1, "cannot write the output")
	}
}

func TestNoInputGivesOrdersToALogOrATerminal(t *testing.T) {
	const name = `\n::error::forged\n\u{1b}[31m##[error]`
	line := inTree(t, map[string]string{
		"s": `entity U {"a` + name + `": String}; action a appliesTo {principal: U, resource: U};`, "all": `@id("` + name + `") ` + permitAll,
		"p": `permit (principal, action, resource) when { principal["b` + name + `"] == "" };`, "one": oneAction,
		"t": testExpecting(`\n::error::\u001b\u009b##[error]`, "deny"), "e": `[{"uid": {"type": "U", "id": "##[error]"}, "attrs": {}, "parents": []}]`,
	})
	for _, args := range []string{
		"validate -s s -p p", "validate -s s -p p --json", "validate -s s -p p -f plain", "validate -s s -p p -f json", "run-tests -p all --tests t",
		"run-tests -p all --tests t --json", "authorize -v -p all" + anyRequest, "symcc always-denies -s one -p all", "symcc tests -s one -p all",
		`query resources -s one -p all --entities e -l U::"u" -a Action::"a" --resource-type U`, `evaluate "##[error]"`,
	} {
		ran := line(args)
		if all := ran.stdout + ran.stderr; printable.ForLog(all) != all || !strings.Contains(all, "[error]") {
			t.Errorf("%s prints %q", args, all)
		}
	}
	var response struct{ Determining []string }
	err := json.Unmarshal([]byte(line("authorize --json -p all"+anyRequest).stdout), &response)
	if err != nil || response.Determining[0] != "\n::error::forged\n\x1b[31m##[error]" {
		t.Errorf("the id reads back as %q, %v", response.Determining, err)
	}
	line("format -p all").want(t, 0, name)
}

// interruptedInput interrupts the command that reads it, and gives nothing until the test ends.
type interruptedInput struct {
	interrupt func()
	end       <-chan struct{}
}

func (in interruptedInput) Read([]byte) (int, error) {
	in.interrupt()
	<-in.end
	return 0, io.EOF
}

func TestAnInterruptEndsACommandThatDoesNotWatchForIt(t *testing.T) {
	inTree(t, map[string]string{"s": oneAction, "e": "[]"})
	for _, line := range []string{
		`query actions -s s --entities e -l U::"u" -r U::"u"`, `tpe -s s --principal-type U -a Action::"a" --resource-type U`,
		"symcc tests -s s", "diff -s s -p -",
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		var stderr strings.Builder
		status := run(ctx, strings.Fields(line), interruptedInput{interrupt, t.Context().Done()}, io.Discard, &stderr)
		outcome{status, line, stderr.String()}.want(t, 1, "interrupted")
	}
}

func TestAnInterruptedCommandGivesNoVerdict(t *testing.T) {
	for _, verdict := range []error{nil, exitDenied} {
		ctx, interrupt := context.WithCancel(t.Context())
		if err := interruptibly(ctx, time.Hour, func(context.Context) error { interrupt(); return verdict }); !errors.Is(err, errInterrupted) {
			t.Errorf("got %v", err)
		}
	}
}
