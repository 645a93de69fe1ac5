// Package analysis prints what `heartwood symcc` finds, as text, JSON or Markdown.
package analysis

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/fatih/color"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// The checks that are no [symcc.Property].
const (
	Lint    = "lint"
	Compare = "compare"
	Tests   = "tests"
)

// Claims says what each property means.
var Claims = map[symcc.Property]string{
	symcc.NeverErrors:       "no policy fails to evaluate",
	symcc.AlwaysMatches:     "each policy matches every request",
	symcc.NeverMatches:      "no policy matches any request",
	symcc.MatchesEquivalent: "the two policies match the same requests",
	symcc.MatchesImplies:    "the second policy matches every request that the first does",
	symcc.MatchesDisjoint:   "no request matches both policies",
	symcc.AlwaysAllows:      "the set allows every request",
	symcc.AlwaysDenies:      "the set allows no request",
	symcc.Equivalent:        "the two sets allow the same requests",
	symcc.Implies:           "the second set allows every request that the first does",
	symcc.Disjoint:          "no request is allowed by both sets",
}

// TakesTwo reports whether a check is about two policies or sets.
func TakesTwo(check string) bool { return check == Compare || symcc.Property(check).Compares() }

// Outcome is `result` in JSON. It also decides the exit status.
type Outcome string

// The outcomes.
const (
	Holds   Outcome = "holds"
	Fails   Outcome = "fails"
	Unknown Outcome = "unknown"
	Invalid Outcome = "invalid"
)

// Options is the flags that change what is printed.
type Options struct {
	JSON, Markdown, Verbose bool
	Examples                bool
	Recheck                 bool // it was asked for
	TwoSchemas              bool
}

// Printer prints the answer to one question. The caller looks for errors in writing to the streams.
type Printer struct {
	Options

	Check    string
	Question symcc.Question
	Names    [2]string // of the two sets' files

	Out, Err      io.Writer
	PrintJSON     func(object any) error
	PrintJSONText func(text string) error
	Paint         func(colour color.Attribute, text string) string
}

// verdictJSON is what every JSON object begins with.
type verdictJSON struct {
	Check             string  `json:"check"`
	Result            Outcome `json:"result"`
	Rechecked         bool    `json:"rechecked"`
	Error             string  `json:"error,omitempty"`
	UnlinkedTemplates []place `json:"unlinkedTemplates"`
}

// answerJSON is what the object of every answered question has.
type answerJSON struct {
	verdictJSON

	Note           string   `json:"note,omitempty"`
	NarrowedTo     []string `json:"narrowedTo,omitempty"`
	AbsentEntities bool     `json:"absentEntities"`
	Environments   int      `json:"environments"`
	Folded         int      `json:"folded"`
	Repeated       int      `json:"repeated"`
	Solved         int      `json:"solved"`
	SolverSeconds  float64  `json:"solverSeconds"`
}

func (p *Printer) answerJSON(outcome Outcome, rechecked bool, stats symcc.Stats, undecided error) answerJSON {
	return answerJSON{
		verdictJSON: p.verdictJSON(outcome, rechecked, undecided), NarrowedTo: p.narrowing(),
		AbsentEntities: p.Question.AbsentEntities, Environments: stats.Environments,
		Folded: stats.Folded, Repeated: stats.Repeated, Solved: stats.Solved, SolverSeconds: stats.SolverTime.Seconds(),
	}
}

func (p *Printer) verdictJSON(outcome Outcome, rechecked bool, err error) verdictJSON {
	object := verdictJSON{Check: p.Check, Result: outcome, Rechecked: rechecked, UnlinkedTemplates: placesOf(p.unlinked())}
	if err != nil {
		object.Error = err.Error()
	}
	return object
}

// Unanswered prints why a question has no answer, which is [Invalid] or [Unknown].
func (p *Printer) Unanswered(outcome Outcome, cause error) error {
	fmt.Fprintln(p.Err, cause)
	if outcome == Unknown {
		fmt.Fprintln(p.Err, "the check is undecided; raise --timeout, or narrow it with --action")
	}
	if !p.JSON || p.Check == Tests {
		return nil
	}
	return p.PrintJSON(p.verdictJSON(outcome, false, cause))
}

func (p *Printer) printStats(stats symcc.Stats) {
	if p.Verbose {
		fmt.Fprintf(p.Err, "%s; queries: %d folded, %d repeated, %d solved in %v\n",
			printable.Count(stats.Environments, "request environment"),
			stats.Folded, stats.Repeated, stats.Solved, stats.SolverTime.Round(time.Millisecond))
	}
}

// active returns the policies that take part in authorization, of a set that has been loaded.
func active(set ast.PolicySet) []*ast.Policy {
	policies, _ := set.Linked() // loading has checked the links
	return policies
}

func (p *Printer) sets() [2]ast.PolicySet {
	return [2]ast.PolicySet{p.Question.Policies, p.Question.Other}
}

func withIDs(policies []*ast.Policy, ids ...string) []*ast.Policy {
	return slices.DeleteFunc(slices.Clone(policies), func(policy *ast.Policy) bool { return !slices.Contains(ids, policy.ID) })
}

func (p *Printer) isOfSingles() bool { return strings.HasPrefix(p.Check, "matches-") }
