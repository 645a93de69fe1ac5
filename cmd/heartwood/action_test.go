package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

// repository is a git repository of a user's.
type repository struct {
	t   *testing.T
	dir string
}

func newRepository(t *testing.T) repository {
	t.Helper()
	r := repository{t, t.TempDir()}
	r.git("init", "--quiet", "--initial-branch", "main")
	return r
}

func (r repository) git(args ...string) string {
	r.t.Helper()
	settings := []string{"-C", r.dir, "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"}
	output, err := exec.CommandContext(r.t.Context(), "git", append(settings, args...)...).CombinedOutput()
	if err != nil {
		r.t.Fatalf("git %q: %v\n%s", args, err, output)
	}
	return strings.TrimSpace(string(output))
}

// commit writes a file, commits all, and returns the commit.
func (r repository) commit(name, text string) string {
	r.t.Helper()
	if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o755); err != nil {
		r.t.Fatal(err)
	}
	r.git("add", "--all")
	r.git("commit", "--quiet", "--allow-empty", "--message", "Change "+name)
	return r.git("rev-parse", "HEAD")
}

// adapterScript is the source of an adapter, which a build has only to copy.
func adapterScript(faults ...adaptertest.Fault) string {
	return "#!/bin/sh\n" + strings.TrimPrefix(adaptertest.Impl(faults...), "exec:") + "\n"
}

// action runs the script of action.yml in the repository, with this test binary as heartwood, on a few cases.
func (r repository) action(variables ...string) outcome {
	r.t.Helper()
	script, _ := filepath.Abs("../../.ci/action")
	self, _ := os.Executable()
	standIn := filepath.Join(r.t.TempDir(), "heartwood")
	text := "#!/bin/sh\n" + asCommand + "=1 exec '" + self + "' \"$@\"\n"
	if err := os.WriteFile(standIn, []byte(text), 0o755); err != nil {
		r.t.Fatal(err)
	}
	cmd := exec.CommandContext(r.t.Context(), script)
	cmd.Env = append(os.Environ(), "HEARTWOOD="+standIn, "SEED=1", "TARGET=evaluate", "CASES=40", "JOBS=1",
		"GITHUB_STEP_SUMMARY=", "OUT="+r.t.TempDir(), "RUNNER_TEMP="+r.t.TempDir())
	cmd.Dir, cmd.Env = r.dir, append(cmd.Env, variables...)
	return outcomeOf(cmd)
}

func outcomeOf(cmd *exec.Cmd) outcome {
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	_ = cmd.Run() // its status says how it ended
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func TestTheActionNeverComparesABuildWithItself(t *testing.T) {
	r, outside := newRepository(t), t.TempDir()
	r.commit("wrapper", "#!/bin/sh\nexec '"+outside+"/adapter'\n")
	base := "BASE=" + r.commit("source", adapterScript())
	head := r.commit("source", adapterScript(adaptertest.PlusIsMinus))
	install := "BUILD=cp source '" + outside + "/adapter'"

	r.action(base, "IMPL=exec:./wrapper", install).want(t, 1, "cannot be told apart", "a copy that was not built")
	r.action(base, "IMPL=exec:'"+outside+"/adapter'", install).want(t, 1, "cannot be told apart", "empty folder")
	r.action(base, "IMPL=exec:./wrapper", install, "RUNNER_TEMP="+outside).want(t, 1, "cannot be told apart", "both builds write")
	r.action(base, "IMPL=exec:'"+r.dir+"/source'").want(t, 1, "cannot be told apart")
	r.action("BASE="+head, "PULL_BASE="+head, "IMPL=exec:./source").want(t, 1, "the checkout is the pull request's base")
	// The usual installers are kept apart, and the base's build can ask git.
	r.action(base, "IMPL=exec:my-adapter", `BUILD=git describe --always; cp source "$GOBIN/my-adapter"`).
		want(t, 5, "against the baseline", "`+` on a Long and a Long")
	if worktrees := r.git("worktree", "list"); strings.Contains(worktrees, "\n") {
		t.Errorf("it has left worktrees:\n%s", worktrees)
	}
}

func TestTheActionTakesTheMergesFirstParentAsTheBase(t *testing.T) {
	r := newRepository(t)
	lagging := r.commit("source", adapterScript())
	r.git("switch", "--quiet", "--create", "pull")
	pull := r.commit("README", "a harmless change")
	r.git("switch", "--quiet", "main")
	r.commit("source", adapterScript(adaptertest.PlusIsMinus))
	r.git("merge", "--quiet", "--no-edit", "pull")
	r.action("BASE="+lagging, "PULL_BASE="+lagging, "PULL_HEAD="+pull, "IMPL=exec:./adapter", "BUILD=cp source adapter").
		want(t, 0, "gives the same wrong answers")
}

func TestTheActionHoldsAFirstAdapterToTheModelAlone(t *testing.T) {
	r := newRepository(t)
	variables := []string{"BASE=" + r.commit("README", "no adapter yet"), "IMPL=exec:./adapter", "BUILD=cp source adapter"}
	r.commit("source", adapterScript())
	r.action(variables...).want(t, 0, "there is no baseline", "no disagreement")
	r.commit("source", adapterScript(adaptertest.PlusIsMinus))
	r.action(variables...).want(t, 5, "there is no baseline")
}

func TestTheActionsPlanSeparatesJobsAndFollowsTheModel(t *testing.T) {
	r := newRepository(t)
	if err := os.CopyFS(filepath.Join(r.dir, ".ci"), os.DirFS("../../.ci")); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{"spec/lean", "internal/lean", "internal/npm"} {
		if err := os.MkdirAll(filepath.Join(r.dir, dir), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	r.commit("lean-toolchain", "lean")
	plan := func(variables ...string) outcome {
		cmd := exec.CommandContext(t.Context(), filepath.Join(r.dir, ".ci/action"), "plan")
		cmd.Env = append(append(os.Environ(), "GITHUB_JOB=test"), variables...)
		return outcomeOf(cmd)
	}
	before := plan()
	before.want(t, 0, "artifact=heartwood-report\n", "has-go=true\n")
	plan("JOB_TOTAL=2", "JOB_INDEX=1").want(t, 0, "artifact=heartwood-report-test-1\n")
	plan("SHARD=2/4", "JOB_INDEX=1", "NAME=mine").want(t, 0, "artifact=mine-shard-1-2-of-4\n")
	r.commit("spec/lean/Model.lean", "def changed := 1")
	if after := plan(); after.stdout == before.stdout {
		t.Errorf("the cache's key does not follow the model:\n%s", after.stdout)
	}
}
