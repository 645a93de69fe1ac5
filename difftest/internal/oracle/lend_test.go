package oracle

import (
	"io"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/ast"
)

func TestBorrowersShareOneLeanAndItsAnswers(t *testing.T) {
	lender := &Lender{Oracle: model(t)}
	for borrower := range 2 {
		queriesOut, queriesIn := io.Pipe()
		answersOut, answersIn := io.Pipe()
		served := make(chan error)
		go func() { served <- lender.Serve(queriesOut, answersIn) }()
		ctx, err := Borrow(t.Context(), queriesIn, answersOut)
		if err != nil {
			t.Fatal(err)
		}
		borrowed, err := Start(ctx, io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		busy := lender.Oracle.Busy()
		for n := range int64(3) {
			got, err := borrowed.Evaluate(t.Context(), Data{Requests: []ast.Request{request}}, []*ast.Expr{ast.New(ast.OpAdd, long(n), long(1))})
			if err != nil || got[0].Results[0].Value.AsLong() != n+1 {
				t.Fatalf("%d + 1: %v, %v", n, got, err)
			}
		}
		if borrower > 0 && lender.Oracle.Busy() != busy {
			t.Error("Lean was asked again")
		}
		check(t, borrowed.Close(), queriesIn.Close(), nil)
		if err := <-served; err != nil {
			t.Fatal(err)
		}
	}
}
