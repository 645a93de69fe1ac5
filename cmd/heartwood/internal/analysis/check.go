package analysis

import (
	"fmt"
	"slices"

	"github.com/fatih/color"

	"github.com/heartwood-authz/heartwood/symcc"
)

type checkJSON struct {
	answerJSON

	Counterexample  *exampleJSON  `json:"counterexample,omitempty"`
	Counterexamples []exampleJSON `json:"counterexamples,omitempty"`
	Failing         []place       `json:"failing,omitempty"`
}

// Result prints the answer to the check of a property.
func (p *Printer) Result(result symcc.Result) (Outcome, error) {
	defer p.printStats(result.Stats)
	switch {
	case !result.Holds:
		return Fails, p.failure(result)
	case p.JSON:
		object := p.answerJSON(Holds, result.Rechecked, result.Stats, nil)
		object.Note = p.vacuity()
		return Holds, p.PrintJSON(object)
	}
	fmt.Fprintf(p.Out, "%s %s: %s, %s\n", p.Check, p.Paint(color.FgGreen, "holds"),
		Claims[symcc.Property(p.Check)], p.coverage(result.Stats, result.Rechecked))
	p.printNotes(p.vacuity())
	return Holds, nil
}

func (p *Printer) isOfEachPolicy() bool {
	return slices.Contains([]symcc.Property{symcc.NeverErrors, symcc.AlwaysMatches, symcc.NeverMatches}, symcc.Property(p.Check))
}

// subjects returns what the responses of a counterexample are from.
func (p *Printer) subjects(found *symcc.Counterexample) []subject {
	policies := active(p.Question.Policies)
	switch {
	case p.isOfEachPolicy():
		return []subject{{fmt.Sprintf("policy %#q", found.PolicyID), withIDs(policies, found.PolicyID), true}}
	case !TakesTwo(p.Check):
		return []subject{{"the policies", policies, false}}
	}
	return []subject{{p.Names[0], policies, p.isOfSingles()}, {p.Names[1], active(p.Question.Other), p.isOfSingles()}}
}

func (p *Printer) failure(result symcc.Result) error {
	var examples []example
	var failing []place
	for _, found := range append([]*symcc.Counterexample{result.Counterexample}, result.Counterexample.Others...) {
		shown := newExample(found, p.subjects(found))
		if p.Examples {
			examples = append(examples, shown)
		}
		if p.isOfEachPolicy() {
			failing = append(failing, shown.responses[0].Places...)
		}
	}
	if !p.JSON {
		p.printFailure(failing, examples, result.Undecided)
		return nil
	}
	object := checkJSON{answerJSON: p.answerJSON(Fails, false, result.Stats, result.Undecided), Failing: failing}
	for _, shown := range examples {
		object.Counterexamples = append(object.Counterexamples, shown.json())
		object.Counterexample = &object.Counterexamples[0]
	}
	return p.PrintJSON(object)
}

func (p *Printer) printFailure(failing []place, examples []example, undecided error) {
	fmt.Fprintf(p.Out, "%s %s", p.Check, p.Paint(color.FgRed, "fails"))
	if len(failing) > 0 {
		fmt.Fprint(p.Out, " for ", joinPlaces(failing))
	}
	endings := [...]string{".", ". A counterexample, confirmed by the engine:", ". A counterexample for each, confirmed by the engine:"}
	fmt.Fprintln(p.Out, endings[min(len(examples), 2)])
	for _, shown := range examples {
		fmt.Fprint(p.Out, "\n", shown)
	}
	if undecided != nil {
		fmt.Fprintf(p.Out, "\nundecided:\n%v\n", undecided)
	}
	p.printNotes()
}
