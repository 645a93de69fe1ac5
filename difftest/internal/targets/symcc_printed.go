package targets

import (
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-printed", "the theorems cover each generated input, and there cvc5 gives each printed term the value that the model means", gen.Large, printedAsMeant))
}

func printedAsMeant(a *analysis) error {
	if len(a.data.Requests) == 0 {
		return trial.ErrDiscarded
	}
	in := symcc.Input{Request: a.data.Requests[0], Entities: a.data.Entities}
	// For sets that differ little, few other queries read as much.
	pinned, err := a.oracle.Pin(a.Context(), symcc.Disjoint, a.question, in)
	if err != nil {
		return a.judgeProved(err)
	}
	if !pinned.Covered {
		return &trial.Disagreement{
			Kind: trial.RefusesGood, Clue: "not covered", Summary: "the theorems' hypotheses leave out an input that symcc covers", Reference: theProvedCompiler,
			Expected: "it is not covered", Actual: "this is covered:\n" + cedarjson.PrintRequest(in.Request) + cedarjson.PrintEntities(in.Entities),
		}
	}
	satisfiable, err := a.solveScripts([]string{pinned.Agrees, pinned.Differs})
	if err != nil {
		return err
	}
	a.Count("terms", pinned.Terms)
	if satisfiable[0] && !satisfiable[1] {
		return nil
	}
	actual := "some term cannot have its meaning"
	if satisfiable[0] {
		actual = "some term can also have another value"
	}
	return &trial.Disagreement{
		Kind: "prints wrongly", Summary: "the printed terms do not mean what the model's do", Reference: trial.TheModel,
		Expected: "each equation in the last assertion follows from the others:\n" + pinned.Agrees, Actual: actual,
	}
}
