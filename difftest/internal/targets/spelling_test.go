package targets

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// Else a minimized case could fail on a right engine too, and show nothing of the fault.
func TestShrunkTreesAreSpeltRightly(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(1, 2)), 0
	session := trial.NewSession(t.Context(), trial.Setup{Implementation: impl.Engine, Timeout: time.Minute})
	defer session.Close()
	for _, name := range []string{"spelling-text", "spelling-json"} {
		target, err := Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		for index := 40; index < 65; index++ {
			c, _ := target.CaseAt(1, index)
			limit := checked + 300
			shrink.Case(c, target.Fixed, func(smaller gen.Case) bool {
				smaller = gen.Respell(smaller, random.Uint64())
				if wrong, err := session.Try(t.Context(), target, smaller); err != nil || len(wrong) > 0 {
					t.Errorf("%s, case %d: %v %.900v", name, index, err, wrong)
					limit = 0
				}
				checked++
				return random.IntN(8) == 0
			}, func() bool { return checked >= limit })
		}
	}
	if checked < 3000 {
		t.Errorf("only %d cases were checked", checked)
	}
}
