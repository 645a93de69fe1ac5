package analysis

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/symcc"
)

// direction is one of the two ways in which decisions can change, with what was found in it.
type direction struct {
	*symcc.Shift

	name  symcc.Verdict
	words string
}

// directions returns those in which something was found.
func directions(d symcc.Difference) []direction {
	both := []direction{{d.Wider, symcc.Wider, "Newly allowed"}, {d.Narrower, symcc.Narrower, "Newly denied"}}
	return slices.DeleteFunc(both, func(each direction) bool { return each.Shift == nil })
}

// Comparison prints a comparison. It fails if a difference is found in one of the given directions.
func (p *Printer) Comparison(comparison symcc.Comparison, failOn ...symcc.Verdict) (Outcome, error) {
	defer p.printStats(comparison.Stats)
	outcome := Holds
	for _, d := range comparison.Environments {
		if slices.ContainsFunc(directions(d), func(each direction) bool { return slices.Contains(failOn, each.name) }) {
			outcome = Fails
			break
		}
		if d.Verdict == symcc.Unknown {
			outcome = Unknown
		}
	}
	subjects := []subject{{p.Names[0], active(p.Question.Policies), false}, {p.Names[1], active(p.Question.Other), false}}
	exampleOf := func(shift *symcc.Shift) example {
		return newExample(shift.Example, p.withLinks(subjects, shift.Example))
	}
	if p.JSON {
		return outcome, p.PrintJSON(p.comparisonJSON(outcome, comparison, exampleOf))
	}
	_, err := fmt.Fprint(p.Out, p.comparisonText(comparison, exampleOf))
	return outcome, err
}

// withLinks returns the subjects with the policies that an example's own links make.
func (p *Printer) withLinks(subjects []subject, found *symcc.Counterexample) []subject {
	subjects = slices.Clone(subjects)
	for i, links := range found.Links {
		if set := p.sets()[i]; len(links) > 0 {
			set.Links = links
			subjects[i].policies = active(set)
		}
	}
	return subjects
}

type comparisonJSON struct {
	answerJSON

	AnyLinks     [2]bool          `json:"anyLinks"`
	Environments []differenceJSON `json:"environments"` // in place of their number
	Added        []differenceJSON `json:"added"`
	Removed      []differenceJSON `json:"removed"`
}

type differenceJSON struct {
	Action    string        `json:"action"`
	Narrower  *shiftJSON    `json:"narrower,omitempty"`
	Principal string        `json:"principal"`
	Reason    string        `json:"reason,omitempty"`
	Resource  string        `json:"resource"`
	Result    symcc.Verdict `json:"result"`
	Wider     *shiftJSON    `json:"wider,omitempty"`
}

type shiftJSON struct {
	Causes  []causeJSON  `json:"causes"`
	Example *exampleJSON `json:"example,omitempty"`
}

type causeJSON struct {
	After  *place `json:"after,omitempty"`
	Before *place `json:"before,omitempty"`
}

func (p *Printer) comparisonJSON(outcome Outcome, comparison symcc.Comparison, exampleOf func(*symcc.Shift) example) comparisonJSON {
	object := comparisonJSON{
		answerJSON: p.answerJSON(outcome, comparison.Rechecked, comparison.Stats, nil), AnyLinks: comparison.AnyLinks,
		Environments: []differenceJSON{}, Added: []differenceJSON{}, Removed: []differenceJSON{},
	}
	object.Note = p.vacuity()
	shiftOf := func(shift *symcc.Shift) *shiftJSON {
		if shift == nil {
			return nil
		}
		shown := &shiftJSON{Causes: make([]causeJSON, len(shift.Causes))}
		for i, cause := range shift.Causes {
			if cause.Before != nil {
				shown.Causes[i].Before = new(placeOf(cause.Before))
			}
			if cause.After != nil {
				shown.Causes[i].After = new(placeOf(cause.After))
			}
		}
		if p.Examples {
			shown.Example = new(exampleOf(shift).json())
		}
		return shown
	}
	for _, d := range comparison.Environments {
		shown := differenceJSON{Principal: d.Principal, Action: d.Action.String(), Resource: d.Resource, Result: d.Verdict}
		if d.Added {
			object.Added = append(object.Added, shown)
		}
		if d.Removed {
			object.Removed = append(object.Removed, shown)
		}
		if d.Reason != nil {
			shown.Reason = d.Reason.Error()
		}
		shown.Wider, shown.Narrower = shiftOf(d.Wider), shiftOf(d.Narrower)
		object.Environments = append(object.Environments, shown)
	}
	return object
}
