// Package testfile reads and judges files of tests in the format of the cedar command.
package testfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// Verdict is how a test ended.
type Verdict string

// The verdicts.
const (
	Passed     Verdict = "ok"
	Failed     Verdict = "fail"
	Unreadable Verdict = "error"
)

// Result is how one test went.
type Result struct {
	Name    string  `json:"name"`
	File    string  `json:"file"`
	Line    int     `json:"line"`
	Verdict Verdict `json:"result"`
	Message string  `json:"message,omitempty"`
}

// Run judges each test of a file by itself. The error is for a file that is no JSON array. The schema may be nil.
func Run(file *source.File, set *engine.PolicySet, s *schema.Schema) (results []Result, err error) {
	err = file.EachJSON("a file of tests", func(j *source.JSON) error {
		results = append(results, run(file, j, set, s))
		return nil
	})
	return results, err
}

// IsOtherJSON reports whether a file plainly holds something else, such as the entities, links or requests that are often kept
// in one folder with tests. A file that is malformed may be meant for tests.
func IsOtherJSON(file *source.File) bool {
	root, err := file.ParseJSON()
	if err != nil {
		return false
	}
	if root.Kind == source.JSONObject {
		return root.Get("request") == nil
	}
	return len(root.Items) > 0 && !slices.ContainsFunc(root.Items, func(item source.JSON) bool {
		return item.Get("uid") == nil && item.Get("template_id") == nil
	})
}

func run(file *source.File, j *source.JSON, set *engine.PolicySet, s *schema.Schema) Result {
	result := Result{Name: "(unnamed)", File: file.Name, Verdict: Passed}
	result.Line, _ = file.Position(j.Span.Start)
	if name := j.Get("name"); name != nil && name.Kind == source.JSONString {
		result.Name = name.Text
	}
	test, err := readPolicyTest(file, j, s)
	if err != nil {
		result.Verdict, result.Message = Unreadable, err.Error()
	} else if faults := test.faults(set.Authorize(test.entities, test.request)); len(faults) > 0 {
		result.Verdict, result.Message = Failed, strings.Join(faults, "; ")
	}
	return result
}

// faults says how a response differs from what the test expects.
func (t policyTest) faults(response engine.Response) []string {
	var faults []string
	by := "no policy"
	if len(response.Determining) > 0 {
		by = quoted(response.Determining)
	}
	missing := slices.DeleteFunc(slices.Clone(t.reason), func(id string) bool { return slices.Contains(response.Determining, id) })
	switch {
	case response.Decision != t.decision:
		faults = append(faults, fmt.Sprintf("expected %s, got %s, by %s", t.decision, response.Decision, by))
	case len(missing) > 0:
		faults = append(faults, fmt.Sprintf("missing reason(s): %s; it is decided by %s", quoted(missing), by))
	}
	if len(response.Errors) != t.errors {
		fault := "expected " + printable.Count(t.errors, "error") + ", got " + strconv.Itoa(len(response.Errors))
		for _, failure := range response.Errors {
			fault += "\n" + failure.Err.Error()
		}
		faults = append(faults, fault)
	}
	return faults
}

func quoted(ids []string) string {
	var text strings.Builder
	for _, id := range ids {
		fmt.Fprintf(&text, ", %#q", id)
	}
	return strings.TrimPrefix(text.String(), ", ")
}
