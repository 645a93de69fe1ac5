package child

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func start(t *testing.T, cmd *exec.Cmd) *Piped {
	t.Helper()
	p, err := StartPiped(cmd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.Stop() })
	return p
}

func TestAProgramAnswersAndThenSaysHowItEnded(t *testing.T) {
	p := start(t, Command(t.Context(), "sh", "-c", `read -r line; echo "got $line"; read -r line; echo why >&2; exit 3`))
	if _, err := p.ReadLine(t.Context(), 10*time.Millisecond); !errors.Is(err, ErrTimeout) {
		t.Errorf("before any query: %v", err)
	}
	p.Write([]byte("a\n"))
	if line, err := p.ReadLine(t.Context(), time.Minute); string(line) != "got a" || err != nil {
		t.Errorf("got %q, %v", line, err)
	}
	if exit := p.StopAfter(time.Minute); exit != (Exit{Status: "exit status 3", Stderr: "why"}) {
		t.Errorf("got %+v", exit)
	}
	if _, err := p.ReadLine(t.Context(), time.Minute); !errors.Is(err, ErrEnded) {
		t.Errorf("after the end: %v", err)
	}
}

// The test runs itself as the parent that is killed.
func TestAHungGrandchildEndsWhenThisProcessIsKilled(t *testing.T) {
	const mark = "HEARTWOOD_TEST_PARENT"
	if os.Getenv(mark) != "" {
		line, _ := start(t, Command(t.Context(), "sh", "-c", "sleep 600 & echo $!; wait")).ReadLine(t.Context(), time.Minute)
		fmt.Printf("%s\n", line)
		time.Sleep(time.Minute)
		return
	}
	parent := exec.Command(os.Args[0], "-test.run", t.Name())
	parent.Env = append(os.Environ(), mark+"=1")
	pid, err := start(t, parent).ReadLine(t.Context(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	isRunning := func() bool {
		stat, err := os.ReadFile("/proc/" + string(pid) + "/stat")
		return err == nil && !strings.Contains(string(stat), ") Z ")
	}
	if !isRunning() {
		t.Fatalf("there is no process %s", pid)
	}
	_ = parent.Process.Kill()
	for deadline := time.Now().Add(time.Minute); isRunning(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the grandchild is still running")
		}
	}
}
