package analysis

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-printed",
		"the proved compiler's theorems cover each generated input, "+
			"and on it cvc5 gives each term that the compiler prints the value that the model gives it",
		gen.Large, printedAsMeant))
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
	if err := cmp.Or(a.stringsAreTheCases(pinned.Agrees), a.enumerationsAreTheSchemas(pinned.Agrees)); err != nil {
		return err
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

var (
	smtString = regexp.MustCompile(`(?m)^;.*|"((?:[^"]|"")*)"`) // or a comment, which may have a quote
	smtEscape = regexp.MustCompile(`""|\\u\{[0-2]?[0-9a-fA-F]{1,4}\}|\\u[0-9a-fA-F]{4}`)
)

// stringsAreTheCases reads a script's strings as SMT-LIB does. The solver cannot see a printer change a character
// everywhere alike, since the pinned input is changed too.
func (a *analysis) stringsAreTheCases(script string) error {
	known := a.texts()
	for _, literal := range smtString.FindAllStringSubmatch(script, -1) {
		text := smtEscape.ReplaceAllStringFunc(literal[1], func(escape string) string {
			if escape == `""` {
				return `"`
			}
			code, _ := strconv.ParseInt(strings.Trim(escape, `\u{}`), 16, 32) // the pattern has seen to it
			return string(rune(code))
		})
		if !known[text] {
			return &trial.Disagreement{
				Kind: "prints wrongly", Clue: "string", Summary: "a printed string is not in the case", Reference: "SMT-LIB",
				Expected: "a string of the policies or the input", Actual: literal[0] + ", which is " + strconv.Quote(text),
			}
		}
	}
	return nil
}

var smtEnumeration = regexp.MustCompile(`(?m)^\(declare-datatype \S+ \(((?:\(\S+\.\d+\) ?)+)\)\)`)

// enumerationsAreTheSchemas counts their constructors. A pinned input never takes one that is too many.
func (a *analysis) enumerationsAreTheSchemas(script string) error {
	sizes := map[string]int{}
	for _, action := range a.question.Schema.Actions() {
		sizes[action.UID.Type]++
	}
	for _, t := range a.question.Schema.EntityTypes() {
		sizes[t.Name] = len(slices.Compact(slices.Sorted(slices.Values(t.Enum))))
	}
	declaredSizes := slices.Collect(maps.Values(sizes))
	for _, declared := range smtEnumeration.FindAllStringSubmatch(script, -1) {
		a.Count("enumerations", 1)
		if !slices.Contains(declaredSizes, strings.Count(declared[1], "(")) {
			return &trial.Disagreement{
				Kind: "prints wrongly", Clue: "enumeration", Summary: "a printed enumeration has the size of none in the schema", Reference: "the schema",
				Expected: fmt.Sprint(sizes), Actual: declared[0],
			}
		}
	}
	return nil
}

// texts returns the strings of the case: literals, the pieces of patterns, and the keys of tags.
func (a *analysis) texts() map[string]bool {
	roots := []*ast.Expr{a.data.Requests[0].Context}
	for _, entity := range a.data.Entities {
		roots = append(roots, entity.Attrs, entity.Tags)
	}
	for _, policy := range slices.Concat(a.question.Policies.Policies, a.question.Other.Policies) {
		for _, condition := range policy.Conditions {
			roots = append(roots, condition.Body)
		}
	}
	known := map[string]bool{"": true}
	for _, root := range roots {
		for e := range root.All() {
			for _, text := range slices.Concat([]string{e.Value.AsString()}, e.Pattern, e.Names) {
				known[text] = true
			}
		}
	}
	return known
}
