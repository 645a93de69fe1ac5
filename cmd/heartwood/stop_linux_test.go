package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

// diffProcess is a run that would go on for an hour.
type diffProcess struct {
	*exec.Cmd
	out            string
	stdout, stderr strings.Builder
}

func startDiff(t *testing.T, args ...string) *diffProcess {
	t.Helper()
	p := &diffProcess{out: t.TempDir()}
	common := []string{"diff", "--target", "evaluate", "--seed", "1", "--jobs", "1", "--time", "1h", "--out", p.out}
	p.Cmd = exec.CommandContext(t.Context(), os.Args[0], append(common, args...)...)
	p.Env, p.Stdout, p.Stderr = append(os.Environ(), asCommand+"=1"), &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *diffProcess) ended() outcome {
	_ = p.Wait() // its status says how
	return outcome{p.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
}

func (p *diffProcess) awaitACase(t *testing.T) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if found, _ := corpus.Find(p.out); len(found) > 0 {
			return
		}
	}
	t.Fatal("the run has stored no case")
}

// requireWholeCases also requires that the report shows them, and does not pass the run even with all of them known.
func (p *diffProcess) requireWholeCases(t *testing.T) {
	t.Helper()
	cases, err := corpus.ReadAll("", p.out)
	if err != nil {
		t.Fatal(err)
	}
	var known string
	for _, c := range cases {
		if c.Finding == nil || c.Unreadable != nil {
			t.Fatalf("%s is not whole", c.Path)
		}
		known += c.Finding.Cause + "\n"
	}
	runs, _ := filepath.Glob(filepath.Join(p.out, "*"+difftest.ResultSuffix))
	for _, path := range runs {
		result, err := difftest.ReadResult(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, finding := range result.Findings {
			if _, err := corpus.Read(filepath.Join(p.out, finding.Case), ""); err != nil {
				t.Errorf("the run lists %s without its case: %v", finding.Signature, err)
			}
		}
	}
	report := heartwood(t, "", "report", p.out, "-o", "-", "--check", "--known", tempFile(t, "known.txt", known+"gives a wrong answer ..."))
	report.want(t, 1, "is incomplete")
	for _, c := range cases {
		report.want(t, 1, filepath.Base(c.Name()))
	}
}

func TestASignalLeavesEverySavedCaseWhole(t *testing.T) {
	for signal, status := range map[syscall.Signal]int{syscall.SIGINT: 1, syscall.SIGKILL: -1} {
		p := startDiff(t, withFault(adaptertest.PlusIsMinus)...)
		p.awaitACase(t)
		if err := p.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		p.ended().want(t, status)
		p.requireWholeCases(t)
	}
}

func TestAFullDiskFailsTheRunAndLeavesNoHalfCase(t *testing.T) {
	// Once the run has begun, its adapter keeps it from writing more than the start of any file.
	adapter := strings.Replace(adaptertest.Impl(adaptertest.PlusIsMinus), "exec:", "exec:prlimit --pid $PPID --fsize=100; ", 1)
	p := startDiff(t, "--impl", adapter, "--impl-timeout", "1m")
	p.ended().want(t, 1, "cannot store the case", "file too large", "the Lean model says")
	if left, _ := filepath.Glob(filepath.Join(p.out, "cases", "*")); len(left) > 0 {
		t.Errorf("it has left %q", left)
	}
	p.requireWholeCases(t)
}

func TestKillingLeanFailsTheRunAndSaysSo(t *testing.T) {
	p := startDiff(t, withFault(adaptertest.PlusIsMinus)...)
	p.awaitACase(t)
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.Process.Pid))
	killed := 0
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			command, _ := os.ReadFile("/proc/" + child + "/cmdline")
			isGroupLeader := strings.Contains(string(command), "kill -s KILL 0")
			if pid, _ := strconv.Atoi(child); !isGroupLeader && !strings.Contains(string(command), filepath.Base(os.Args[0])) && syscall.Kill(pid, syscall.SIGKILL) == nil {
				killed++
			}
		}
	}
	if killed != 1 {
		t.Fatalf("%d of the run's children were not the adapter, want Lean alone", killed)
	}
	p.ended().want(t, 1, "the Lean oracle died")
	p.requireWholeCases(t)
}
