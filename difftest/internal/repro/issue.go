package repro

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/markdown"
)

// Issue is a report of one group of findings.
type Issue struct {
	Finding  *corpus.Finding // the one that speaks for the group
	Others   []string        // the titles of the rest
	Releases string          // which are affected, as a sentence
	Commit   string          // the first bad one, if that is known
	// Test is a file in the Language. If there is none, Language is "" and Test says why.
	Test, Language string
}

// Markdown returns the report.
func (i Issue) Markdown() string {
	var text strings.Builder
	f := i.Finding
	fmt.Fprintf(&text, "# %s\n\n", markdown.Title(cmp.Or(f.Title, f.Cause)))
	for _, fact := range [][2]string{
		{"Version", f.Version}, {"Releases", i.Releases}, {"First bad commit", i.Commit}, {"Harm", f.Harm}, {"Part", f.Part},
		{"Rule", cmp.Or(f.Rule, f.Summary)}, {"Perhaps intended", f.NoFault},
	} {
		if fact[1] != "" {
			fmt.Fprintf(&text, "- **%s:** %s\n", fact[0], markdown.Plain(fact[1]))
		}
	}
	if f.FailureRate > 0 {
		fmt.Fprintf(&text, "- It fails in about %.0f%% of runs.\n", max(1, 100*f.FailureRate))
	}
	for _, block := range [][2]string{
		{"Smallest input", input.Describe(input.OfFinding(f))}, {"Expected, by " + markdown.Plain(f.Reference), f.Expected}, {"Actual", f.Actual},
	} {
		fmt.Fprintf(&text, "\n## %s\n\n%s\n", block[0], markdown.Fenced("text", block[1]))
	}
	if i.Language == "" {
		fmt.Fprintf(&text, "\nThere is no test: %s.\n", markdown.Plain(i.Test))
	} else {
		fmt.Fprintf(&text, "\n## Test\n\n%s\n", markdown.Fenced(i.Language, i.Test))
	}
	if len(i.Others) > 0 {
		text.WriteString("\n## Likely the same fault\n\n")
	}
	for _, other := range i.Others {
		fmt.Fprintf(&text, "- %s\n", markdown.Title(other))
	}
	return text.String()
}
