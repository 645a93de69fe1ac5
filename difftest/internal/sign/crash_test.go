package sign

import (
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

func TestACrashIsPlacedByItsFirstOwnFrame(t *testing.T) {
	for report, want := range map[string]string{
		"panic: nil\ngoroutine 1 [running]:\nruntime/debug.Stack()\n\t/go/stack.go:26\nexample.com/x/difftest/impl.Guard.func1()\npanic({0x1})\n" +
			"example.com/x/table.(*Table[...]).Hashes(...)\n\t/x/table.go:33\nexample.com/x/index.add(0x1)": "table.Table.Hashes",
		"panic: panicked at /crates/cedar-policy-core-4.1.0/src/ast/expr.rs:12:5:\noverflow": "src/ast/expr.rs:12",
		"exit status 3": "",
	} {
		if got := crashSite(Evidence{Failure: trial.Failure{Disagreement: &trial.Disagreement{Kind: impl.Crashes, Actual: report}}}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
