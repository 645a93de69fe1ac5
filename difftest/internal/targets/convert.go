package targets

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// converted asks for a conversion, and has judge read what is printed. Each wrong answer is marked with the conversion.
func converted(t *trial.Trial, c impl.Conversion, judge func(printed string) error) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	answer, err := subject.Convert(t.Context(), c)
	if err != nil {
		return err
	}
	t.Count("conversions", 1)
	wrong := trial.SameAnswer(theClaim, impl.Answer{}, answer.Answer, trial.DescribeResponses)
	if !answer.Refused {
		wrong = judge(string(answer.Content))
	}
	for _, d := range trial.Disagreements(wrong) {
		d.AsJSON = strings.HasSuffix(c.From.Kind, "-json")
		d.Actual += "\nof the input:\n" + trial.Indent(c.From.Text)
		if !answer.Refused {
			d.Actual += "\nwhich it prints as:\n" + trial.Indent(string(answer.Content))
		}
	}
	return trial.Summarized(strings.TrimSuffix(fmt.Sprintf("%s to %s, via %s", c.From.Kind, c.To, c.Via), ", via "), wrong)
}

// onEachRoute judges a conversion by the usual route and by each other.
func onEachRoute(t *trial.Trial, c impl.Conversion, judge func(via, printed string) error) error {
	return t.OnEachRoute(c.Part(), func(via string) error {
		c.Via = via
		return converted(t, c, func(printed string) error { return judge(via, printed) })
	})
}

const theClaim = "the claim"

// differs is a wrong answer to one question. The answer is what a baseline must repeat for the fault to be old.
func differs(kind, question, answer, expected, actual string) error {
	return &trial.Disagreement{
		Kind: kind, Summary: "the implementation " + kind, Reference: theClaim, Expected: expected, Actual: actual,
		Question: question, Answer: kind + ": " + answer,
	}
}

// readBack has the model read a document, with one of the oracle's readers.
func readBack[T any](t *trial.Trial, raw gen.Raw, read func(*oracle.Oracle, context.Context, oracle.Document) (T, error)) (tree T, err error) {
	model, err := t.Model()
	if err != nil {
		return tree, err
	}
	_, document := impl.ModelDocument(raw)
	return read(model.Oracle, t.Context(), document)
}

// discardUnreadable is for a document that a check starts from: if the model refuses it, the claim is not about it.
func discardUnreadable(err error) error {
	if _, refused := errors.AsType[*oracle.Unreadable](err); refused {
		return trial.ErrDiscarded
	}
	return err
}

// unreadable is the wrong answer of a printer whose output is not Cedar. Any other error of the model's stays one.
func unreadable(what, printed string, err error) error {
	if refusal, refused := errors.AsType[*oracle.Unreadable](err); !refused {
		return err
	} else if refusal.PastLimit {
		return trial.ErrDiscarded
	}
	return notCedar(what, printed, err)
}

func notCedar(what, printed string, err error) error {
	return differs("prints "+what+" that cannot be read", "the output", impl.Fingerprint(printed), "what Cedar reads", err.Error())
}

// formOf words a kind of document for a finding's title.
func formOf(kind string) string {
	if strings.HasSuffix(kind, "-json") || kind == gen.RawEntities {
		return "JSON"
	}
	return "text"
}
