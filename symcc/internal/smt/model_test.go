package smt

import (
	"bufio"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// readValue reads the reply for one variable, in a query that mentions the string "a\".
func readValue(table *term.Table, sort *term.Sort, reply string) (*term.Term, error) {
	variable, text := table.Apply(&term.Func{Result: sort}), table.Apply(&term.Func{Result: table.StringSort()})
	script, err := Write(CVC5, []*term.Term{table.Eq(text, table.String(`"a\`))}, []*term.Term{variable})
	if err != nil {
		return nil, err
	}
	parsed, err := Read(bufio.NewReader(strings.NewReader("((f " + reply + "))\n")))
	if err != nil {
		return nil, err
	}
	model, err := script.Model(table, parsed)
	return model[variable], err
}

func TestModelValues(t *testing.T) {
	table := term.NewTable()
	user, bits := table.EntitySort("User"), table.BitVecSort(2)
	for reply, want := range map[string]*term.Term{
		`"""a\u{5c}"`:           table.String(`"a\`),
		`"\u{d800}a (\u{d800}"`: table.String("bacdb"),
		`(- 3)`:                 table.Unnamed(user, "-3"),
		`(D0_1 #b10)`:           table.Some(table.Bits(2, 0, 2)),
		`D0_0`:                  table.None(bits),
		`(let ((x (set.singleton true))) (set.union x (set.union x (as set.empty (Set Bool)))))`: table.SetOf(table.BoolSort(), table.True),
	} {
		if got, err := readValue(table, want.Sort, reply); got != want || err != nil {
			t.Errorf("%s gave %+v, %v", reply, got, err)
		}
	}
}

func TestRepliesThatAreNoValue(t *testing.T) {
	table := term.NewTable()
	for _, sort := range []*term.Sort{table.BitVecSort(2), table.OptionSort(table.BoolSort()), table.SetSort(table.StringSort()), table.EntitySort("User")} {
		for _, reply := range []string{"", "()", "#b101", "D0_1", "(D0_7 true)", "(D0_1_0 x)", "(set.union a b)", "(let)", `"open`, "1 2"} {
			if got, err := readValue(table, sort, reply); err == nil {
				t.Errorf("%s gave %+v", reply, got)
			}
		}
	}
}
