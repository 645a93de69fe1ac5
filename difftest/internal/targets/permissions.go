package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "permissions",
		Claim:    "the principals, resources and actions that a query lists are the model's; any but the engine may leave more actions undecided",
		Family:   partialEvaluation,
		Generate: common.Varied(gen.References()),
		Check:    common.IfConforming(checkPermissions),
		Needs:    impl.Query + "/" + impl.Resources,
	}, &trial.Target{
		Name:     "loading",
		Claim:    "loading on demand gives the model's response on the whole store; the engine asks for the model's batches",
		Family:   partialEvaluation,
		Generate: common.Varied(gen.References()),
		Check:    common.IfConforming(checkLoading),
		Needs:    impl.Load,
	})
}

// The queries, in the order of the model's rows.
var listings = []impl.Listing{{For: impl.Principals}, {For: impl.Resources}, {For: impl.Actions}, {For: impl.Actions, HideContext: true}}

// checkPermissions takes only a few requests, since each stands for many.
func checkPermissions(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	c.Requests = c.Requests[:min(len(c.Requests), 2)]
	expected, err := model.Oracle.Permissions(t.Context(), c.Data(), c.Policies)
	if err != nil {
		return err
	}
	if !t.TestsEngine() {
		if err := decideActions(t, c, expected); err != nil {
			return err
		}
	}
	var wrong []error
	for row, listing := range listings {
		routes := []string{""}
		if listing.Case = c.Case; t.Lacks(impl.Query + "/" + listing.For) {
			t.Count("queries that are not offered", 1)
			continue
		} else if listing.For != impl.Actions {
			routes = append(routes, t.Routes(impl.Query)...)
		}
		for _, listing.Via = range routes {
			actual, err := subject.Query(t.Context(), listing)
			if err != nil || actual.Refused {
				return errors.Join(append(wrong, err, trial.SameAnswer(trial.TheModel, impl.Answer{}, actual.Answer, trial.DescribeResponses))...)
			}
			for i, listed := range actual.Content {
				t.Count("queries", 1)
				t.Count("entities and actions listed", len(expected[i][row]))
				what := fmt.Sprintf("query %d%s, for each %s of %s", row+1, listing.Via, listing.For, input.Request(c.Requests[i]))
				wrong = append(wrong, trial.Summarized(what, sameListing(t, listing, expected[i], row, listed)))
			}
		}
	}
	return errors.Join(wrong...)
}

// inOtherContexts marks an action that the model does not rule out, and that does not take the request's context.
const inOtherContexts = "perhaps "

// decideActions has the model authorize, in the request's own context, each action that its folding does not rule out,
// since an implementation may fold more.
func decideActions(t *trial.Trial, c common.Conforming, expected []oracle.Rows) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	for i, request := range c.Requests {
		for _, action := range c.Schema.Actions() {
			word := oracle.Word(action.UID)
			if !slices.Contains(expected[i][3], "unknown "+word) && !slices.Contains(expected[i][3], "allow "+word) && !slices.Contains(expected[i][2], "unknown "+word) {
				continue
			}
			one := c.Case
			request.Action = action.UID
			one.Requests = []ast.Request{request}
			answer, err := model.Authorize(t.Context(), one, impl.Form{})
			switch {
			case err != nil:
				return err
			case answer.Refused || answer.Responses[0].Refused:
				expected[i][2] = append(expected[i][2], inOtherContexts+word)
			case answer.Responses[0].Allowed && !slices.Contains(expected[i][2], "allow "+word):
				expected[i][2] = append(slices.DeleteFunc(expected[i][2], func(w string) bool { return w == "unknown "+word }), "allow "+word)
			}
		}
	}
	return nil
}

func sameListing(t *trial.Trial, listing impl.Listing, rows oracle.Rows, row int, listed impl.Listed) error {
	if listing.For != impl.Actions {
		inOrder := slices.Compact(slices.SortedFunc(slices.Values(listed.Allowed), value.EntityUID.Compare))
		if t.TestsEngine() && !slices.Equal(listed.Allowed, inOrder) {
			return common.Broken("gives wrong permissions", inOrder, listed.Allowed)
		}
		return sameWords("permissions", "the list", rows[row], common.UIDWords(listed.Allowed))
	}
	marked := func(mark string, actions []value.EntityUID) []string {
		return each.Of(actions, func(action value.EntityUID) string { return mark + oracle.Word(action) })
	}
	actual := slices.Concat(marked("allow ", listed.Allowed), marked("unknown ", listed.Undecided))
	// The third row is the truth in the request's own context.
	isAllowed := func(word string) bool {
		return slices.Contains(rows[2], word) || listing.HideContext && slices.Contains(rows[2], strings.Replace(word, "allow ", inOtherContexts, 1))
	}
	isListed := func(word string) bool {
		return slices.Contains(actual, word) || slices.Contains(actual, strings.Replace(word, "allow ", "unknown ", 1))
	}
	sound := !slices.ContainsFunc(marked("allow ", listed.Allowed), func(word string) bool { return !isAllowed(word) }) &&
		!slices.ContainsFunc(rows[2], func(word string) bool { return strings.HasPrefix(word, "allow ") && !isListed(word) })
	if sound && !t.TestsEngine() {
		return nil
	}
	return sameWords("permissions", "the list", rows[row], actual)
}

// sameWords compares two lists as sets.
func sameWords(what, question string, expected, actual []string) error {
	text := func(words []string) string {
		return fmt.Sprintf("%q", slices.Compact(slices.Sorted(slices.Values(words))))
	}
	if text(expected) == text(actual) {
		return nil
	}
	return &trial.Disagreement{
		Kind: "gives wrong " + what, Summary: "the " + what + " differ", Reference: trial.TheModel,
		Expected: text(expected), Actual: text(actual), Question: question, Answer: text(actual),
	}
}

func checkLoading(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	batches, err := model.Oracle.Loading(t.Context(), c.Data(), c.Policies)
	if err != nil {
		return err
	}
	expected, err := model.Authorize(t.Context(), c.Case, impl.Form{})
	if err != nil {
		return err
	}
	return t.OnEachRoute(impl.Load, func(via string) error { return judgeLoading(t, c, via, batches, expected) })
}

func judgeLoading(t *trial.Trial, c common.Conforming, via string, batches []oracle.Rows, expected impl.Answer) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	actual, err := subject.Load(t.Context(), c.Case, via)
	if err != nil {
		return err
	}
	expected.Responses = slices.Clone(expected.Responses)
	var wrong []error
	for i, loading := range actual.Content {
		t.Count(fmt.Sprint("requests with rounds: ", min(len(batches[i]), 4)), 1)
		if loading.DecisionOnly && !actual.Responses[i].Refused {
			expected.Responses[i] = impl.Response{Allowed: expected.Responses[i].Allowed}
		}
		if t.TestsEngine() {
			wrong = append(wrong, sameWords("batches", input.Request(c.Requests[i]), numbered(batches[i]), numbered(each.Of(loading.Batches, common.UIDWords))))
		}
	}
	return errors.Join(append(wrong, withKind("gives a wrong answer when it loads on demand", trial.SameAnswer(trial.TheModel, expected, actual.Answer, trial.DescribeResponses)))...)
}

// numbered marks each word with its row.
func numbered(rows oracle.Rows) (words []string) {
	for i, row := range rows {
		words = append(words, fmt.Sprint(i+1))
		words = append(words, each.Of(row, func(word string) string { return fmt.Sprint(i+1, ": ", word) })...)
	}
	return words
}

// withKind gives wrong answers a kind that says where they arise.
func withKind(kind string, err error) error {
	for _, d := range trial.Disagreements(err) {
		if d.Kind == trial.WrongAnswer {
			d.Kind, d.Summary = kind, strings.Replace(d.Summary, trial.WrongAnswer, kind, 1)
		}
	}
	return err
}
