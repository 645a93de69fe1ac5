package difftest

import (
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Finding is the disagreements that have one signature.
type Finding struct {
	// Signature, Title and Harm are absent from a run that was stored before there were signatures.
	Signature string `json:"signature,omitzero"`
	Title     string `json:"title,omitzero"`
	Harm      string `json:"harm,omitzero"` // wrong allow, wrong answer, crash or hang, wrongly accepted or wrongly refused
	// Cause is broader than the signature, and may rest on the implementation's message. Only old lists are matched against it.
	Cause string `json:"cause"`
	Count int    `json:"count"`
	Known bool   `json:"known"`
	// Case is the folder of its minimized case, relative to the run's folder, with slashes.
	Case   string `json:"case"`
	Target string `json:"target"` // that met the first one
	// After is how many cases of the run had been checked by then, that one included.
	After int `json:"after"`
	// Part is the part of Cedar at fault. With Rule and Needs it says which findings [Group] takes for one fault.
	Part  string `json:"part,omitzero"`
	Rule  string `json:"rule,omitzero"`  // the code of the rule that is broken, or the operator at fault
	Needs string `json:"needs,omitzero"` // what the minimized case cannot lose
	// FailureRate is the share of runs in which the case fails, if it fails by chance.
	FailureRate float64 `json:"failureRate,omitzero"`
	// Uncovered says that the baseline is wrong there too, in another way, so that the finding fails no run.
	Uncovered bool `json:"uncovered,omitzero"`
	// NoFault says why the difference is no fault of the implementation, if it is one that its makers intend.
	NoFault string `json:"noFault,omitzero"`
}

func internalFindings(findings []Finding) []triage.Finding {
	return each.Of(findings, func(f Finding) triage.Finding { return triage.Finding(f) })
}

func publishedFindings(findings []triage.Finding) []Finding {
	return each.Of(findings, func(f triage.Finding) Finding { return Finding(f) })
}

// Headline counts the cases of a run that are old, or mended, in one way. It has a Title, a Harm, a Count and perhaps an Example.
type Headline = triage.Headline

// Group gathers the findings that look like one fault. New findings come before known ones, and never share a group with them.
// Among each, the worst harm comes first.
func Group(findings []Finding) [][]Finding {
	return each.Of(triage.Group(internalFindings(findings)), publishedFindings)
}

// Known is a list of findings that do not fail a run. The zero Known lists none.
type Known struct {
	list triage.Known
}

// ParseKnown reads a list with one signature to a line, as a run prints it. Blank lines and lines that start with # are skipped.
//
// A line may also be a cause, which is broader. One that ends in " ..." also covers each cause with the same symptom and more features.
func ParseKnown(file *source.File) Known { return Known{triage.ParseKnown(file.Text)} }

// Has reports whether the list covers a signature or a cause.
func (k Known) Has(text string) bool { return k.list.Has(text) }

// Causes returns how many of the list's lines are causes, not signatures. A new fault can hide behind such a line.
func (k Known) Causes() int { return k.list.Causes() }

// KnownLines returns the causes that cover a group of findings. [SignatureLines] is narrower.
func KnownLines(group []Finding) string { return triage.CauseLines(internalFindings(group)) }

// SignatureLines returns the lines of a list that cover a group of findings, and no more.
func SignatureLines(group []Finding) string { return triage.SignatureLines(internalFindings(group)) }
