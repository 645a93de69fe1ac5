package analysis

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Suite prints the tests as a file for run-tests, and on standard error what they leave out.
func (p *Printer) Suite(suite symcc.Suite) (Outcome, error) {
	texts := make([]string, len(suite.Tests))
	uses := map[string]int{}
	for i, test := range suite.Tests {
		name := test.Policy.ID + ": " + test.Pins // with a line, every test would change when a policy moves
		uses[name]++
		if uses[name] > 1 { // a policy may have one condition in several places
			name += fmt.Sprintf(" (%d)", uses[name])
		}
		texts[i] = "\n" + printTest(name, test)
	}
	if err := p.PrintJSONText("[" + strings.Join(texts, ",") + "\n]\n"); err != nil {
		return "", err
	}
	outcome := Holds
	for _, gap := range suite.Gaps {
		what := "no request shows that " + gap.Pins
		if gap.Err != nil {
			outcome, what = Unknown, fmt.Sprintf("undecided (%s): %v", gap.Pins, gap.Err)
		}
		fmt.Fprintf(p.Err, "policy %s: %s\n", placeOf(gap.Policy), what)
	}
	fmt.Fprintf(p.Err, "%s, and %d not reached\n", printable.Count(len(suite.Tests), "test"), len(suite.Gaps))
	p.printStats(suite.Stats)
	return outcome, nil
}

// printTest gives each entity a line, so that a change to the file is easy to review.
func printTest(name string, test symcc.Test) string {
	reasons := append([]string{}, slices.Sorted(slices.Values(test.Response.Determining))...)
	return fmt.Sprintf(`{"name": %s,
 "decision": %s, "reason": %s, "num_errors": %d,
 "request": %s,
 "entities": %s}`,
		jsonText(name), jsonText(test.Response.Decision.String()), jsonText(reasons), len(test.Response.Errors),
		strings.TrimSpace(cedarjson.PrintRequest(test.Request)), strings.TrimSpace(cedarjson.PrintEntities(test.Entities)))
}

func jsonText[T string | []string](v T) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(v) // strings always encode
	return strings.TrimSpace(text.String())
}
