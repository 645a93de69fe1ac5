package oracle

import (
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/engine/ast"
)

const greet = `echo '{"forms":["entity"]}'; `

func reply(n, answer string) string {
	return `read query; echo '{"n":` + n + `,"answer":` + answer + `,"nanoseconds":1}'; exec cat >/dev/null`
}

func requireError(t *testing.T, err error, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if _, refused := errors.AsType[*Refusal](err); err == nil || refused || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a failure with %q", err, want)
		}
	}
}

// Shell scripts stand in for a Lean that has gone wrong.
func TestFaultsFailEveryQuery(t *testing.T) {
	for name, test := range map[string]struct {
		script   string
		patience time.Duration
		want     []string
	}{
		"dies":            {`read query; echo out of memory >&2; exit 3`, patience, []string{"died", "exit status 3", "out of memory"}},
		"ends":            {`exit 0`, patience, []string{"died"}},
		"hangs":           {`echo thinking >&2; exec sleep 600`, 2 * time.Second, []string{"hung", "thinking"}},
		"not JSON":        {`read query; echo hello; exec cat >/dev/null`, patience, []string{"nonsense", "hello"}},
		"out of turn":     {reply("2", `[[true,[[1]]]]`), patience, []string{"nonsense"}},
		"too few":         {reply("1", `[[true,[]]]`), patience, []string{"nonsense"}},
		"too many":        {reply("1", `[[true,[[1]]],null]`), patience, []string{"nonsense"}},
		"past Long":       {reply("1", `[[true,[[9223372036854775808]]]]`), patience, []string{"nonsense"}},
		"short set":       {reply("1", `[[true,[["set",2,1]]]]`), patience, []string{"nonsense"}},
		"unknown error":   {reply("1", `[[true,[["error","odd"]]]]`), patience, []string{"nonsense"}},
		"unknown refusal": {reply("1", `"odd"`), patience, []string{"nonsense"}},
	} {
		t.Run(name, func(t *testing.T) {
			o, err := attach(exec.Command("sh", "-c", greet+test.script), test.patience)
			if err != nil {
				t.Fatal(err)
			}
			for range 2 {
				_, err := evaluate(t.Context(), o, long(1))
				requireError(t, err, test.want...)
			}
			requireError(t, o.Close(), test.want...)
		})
	}
}

func TestFaultsAtTheStart(t *testing.T) {
	for script, want := range map[string]string{"echo no library >&2": "no library", "echo '{}'": "nonsense"} {
		_, err := attach(exec.Command("sh", "-c", script), patience)
		requireError(t, err, want)
	}
}

func TestClose(t *testing.T) {
	o, err := attach(exec.Command("sh", "-c", greet+reply("1", `[[true,[[1]]]]`)), patience)
	if err != nil {
		t.Fatal(err)
	}
	got, err := evaluate(t.Context(), o, long(1))
	check(t, got, errors.Join(err, o.Close()), []string{"1"})
	if _, err := evaluate(t.Context(), o, long(1)); !errors.Is(err, ErrClosed) {
		t.Errorf("got %v, want %v", err, ErrClosed)
	}
}

func TestPanicInLeanIsNoAnswer(t *testing.T) {
	o, err := Start(t.Context(), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	_, err = evaluate(t.Context(), o, ast.Call("noSuchFunction"))
	requireError(t, err, "PANIC", "noSuchFunction")
}
