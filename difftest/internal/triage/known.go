package triage

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

// Known is a list of findings that do not fail a run. The zero Known lists none.
type Known struct {
	signatures []string
	causes     []string
	wider      []cause // each also covers causes with more features
}

// ParseKnown reads a list with one signature or cause to a line. A line ends in LF, CRLF or CR.
func ParseKnown(text string) Known {
	var known Known
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.Join(strings.Fields(line), " ")
		switch base, wide := strings.CutSuffix(line, " ..."); {
		case line == "" || strings.HasPrefix(line, "#"):
		case sign.IsSignature(line):
			known.signatures = append(known.signatures, line)
		case wide:
			known.wider = append(known.wider, parseCause(base))
		default:
			known.causes = append(known.causes, line)
		}
	}
	return known
}

// Has reports whether the list covers a signature or a cause.
func (k Known) Has(text string) bool {
	return slices.Contains(k.signatures, text) || slices.Contains(k.causes, text) ||
		slices.ContainsFunc(k.wider, func(c cause) bool { return c.within(parseCause(text)) })
}

// Covers reports whether the list has a finding's signature or its cause.
func (k Known) Covers(f Finding) bool {
	return k.Has(f.Signature) || k.Has(f.Cause) || f.FailureRate > 0 && k.Has(sign.ByChance(f.Signature))
}

// Causes returns how many of the list's lines are causes.
func (k Known) Causes() int { return len(k.causes) + len(k.wider) }

// IsEmpty reports whether the list covers nothing.
func (k Known) IsEmpty() bool { return len(k.signatures)+k.Causes() == 0 }

// CauseLines returns the causes that cover a group of findings.
func CauseLines(group []Finding) string {
	lines, first := []string{group[0].Cause}, parseCause(group[0].Cause)
	for _, other := range group[1:] {
		if !first.within(parseCause(other.Cause)) {
			lines = append(lines, other.Cause)
		} else if other.Cause != group[0].Cause {
			lines[0] = group[0].Cause + " ..."
		}
	}
	return strings.Join(lines, "\n")
}

// SignatureLines returns the narrowest lines that cover a group of findings.
func SignatureLines(group []Finding) string {
	if group[0].Signature == "" {
		return CauseLines(group)
	}
	lines := []string{"# " + group[0].Title}
	for _, f := range group {
		lines = append(lines, f.Signature)
	}
	return strings.Join(lines, "\n")
}
