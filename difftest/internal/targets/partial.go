package targets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "partial",
		Claim:    "typed residuals have, in the model, their policies' outcomes on each completion; the engine's fold just as the model's do",
		Family:   partialEvaluation,
		Generate: common.Varied(gen.References()),
		Check:    common.IfConforming(checkTypedPartial),
		Needs:    impl.PartialTyped,
	}, &trial.Target{
		Name:     "partial-untyped",
		Claim:    "with no schema, a residual is satisfied in the model on just the completions on which its policy is",
		Family:   partialEvaluation,
		Generate: nearRequests(),
		Check:    checkUntypedPartial,
		Needs:    impl.PartialUntyped,
		Weight:   2,
	}, &trial.Target{
		Name:       "law-residuals",
		Claim:      "the engine's residuals give the implementation the policies' response on each completion",
		Family:     partialEvaluation,
		Generate:   gen.References(),
		Check:      common.IfConforming(checkResidualLaw),
		Standalone: true,
	})
}

func typedPartial(c common.Conforming) (impl.Partial, oracle.Knowledge) {
	known, listed := c.Hide()
	return impl.Partial{
		Case: c.Case, HidePrincipal: known.HidePrincipal, HideResource: known.HideResource, HideContext: known.HideContext, Store: listed,
	}, known
}

// checkTypedPartial takes each request in turn for the one that is partly known. A run takes only a few.
func checkTypedPartial(t *trial.Trial, c common.Conforming) error {
	p, known := typedPartial(c)
	if t.Brief() {
		c.Requests = c.Requests[:min(len(c.Requests), 2)]
	}
	return checkTypedPartialAs(t, c, p, known)
}

// checkTypedPartialAs starts from each of the case's requests, which are the first of p's. All of p's complete them.
func checkTypedPartialAs(t *trial.Trial, c common.Conforming, p impl.Partial, known oracle.Knowledge) error {
	all := p.Requests
	model, err := t.Model()
	if err != nil {
		return err
	}
	folded, err := model.Oracle.Partial(t.Context(), c.Data(), c.Policies, known)
	if err != nil {
		return err
	}
	t.Count("parts of entities", 3*len(p.Store))
	t.Count("parts of entities that are known", len(known.Attrs)+len(known.Tags)+len(known.Ancestors))
	if !t.TestsEngine() {
		p.Store = withWholeAncestries(c, p.Store)
	}
	var wrong []error
	for i := range c.Requests {
		p.Requests = slices.Concat(all[i:], all[:i])
		wrong = append(wrong, trial.Summarized(input.Request(c.Requests[i]), checkPartial(t, p, func(r impl.Residuals) error {
			return compareFolding(t, folded[i], r)
		})))
	}
	return errors.Join(wrong...)
}

// withWholeAncestries hides an entity's parents if it hides an ancestor's, since Rust Cedar takes no other store.
func withWholeAncestries(c common.Conforming, store []partial.Entity) []partial.Entity {
	return each.Of(store, func(e partial.Entity) partial.Entity {
		ancestors := c.Store.Slice(engine.Request{Principal: e.UID}, 1)[0].Parents
		if slices.ContainsFunc(store, func(other partial.Entity) bool { return !other.ParentsKnown && slices.Contains(ancestors, other.UID) }) {
			e.Parents, e.ParentsKnown = nil, false
		}
		return e
	})
}

// compareFolding counts how far an implementation folds. Only the engine must fold as the model does.
func compareFolding(t *trial.Trial, expected oracle.Rows, actual impl.Residuals) error {
	if expected[0][0] == "inconsistent" {
		return errors.New("the model finds the partial input inconsistent with the case that it was cut from")
	}
	t.Count("partial requests: "+expected[0][0], 1)
	if expected[0][0] != actual.Decision {
		t.Count("decided otherwise than by the model's folding", 1)
	}
	want := []string{expected[0][0]}
	for _, policy := range expected[1:] {
		t.Count("residuals: "+policy[1], 1)
		want = append(want, policy[0]+": "+policy[1])
	}
	got := append([]string{actual.Decision}, each.Of(actual.Policies, func(r impl.Residual) string { return r.ID + ": " + r.Outcome })...)
	if !t.TestsEngine() {
		return nil
	}
	determining := func(id string) string { return id + " determines it" }
	want, got = append(want, each.Of(expected[0][1:], determining)...), append(got, each.Of(actual.Determining, determining)...)
	return sameWords("residuals", "the folding", want, got)
}

func checkUntypedPartial(t *trial.Trial, c gen.Case) error {
	if len(c.Requests) == 0 {
		return trial.ErrDiscarded
	}
	hides := func(part string, oneIn uint64) bool { return common.Lot(c, part)%oneIn == 0 }
	p := impl.Partial{
		Case: shrink.WithoutSchema(c), HidePrincipal: hides("principal", 2), HideAction: hides("action", 4), HideResource: hides("resource", 2),
	}
	if context := c.Requests[0].Context; context != nil {
		p.HideAttributes = slices.DeleteFunc(slices.Clone(context.Names), func(name string) bool { return !hides("context "+name, 2) })
	}
	return checkPartial(t, p, func(r impl.Residuals) error {
		t.Count("partial requests: "+r.Decision, 1)
		return nil
	})
}

// checkPartial has the model run the policies and their residuals on each completion.
func checkPartial(t *trial.Trial, p impl.Partial, also func(impl.Residuals) error) error {
	whole := p.Case
	whole.Requests = p.Completions()
	policies, err := p.Policies.Linked()
	if err != nil {
		return trial.ErrDiscarded
	}
	expected, err := outcomesOf(t, whole, policies)
	if err != nil {
		return err
	}
	return t.OnEachRoute(p.Part(), func(via string) error {
		p.Via = via
		return judgeResiduals(t, p, whole, policies, expected, also)
	})
}

func judgeResiduals(t *trial.Trial, p impl.Partial, whole gen.Case, policies []*ast.Policy, expected []outcomes, also func(impl.Residuals) error) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	answer, err := subject.Partial(t.Context(), p)
	if err != nil || answer.Refused {
		return errors.Join(err, trial.SameAnswer(trial.TheModel, impl.Answer{}, answer.Answer, trial.DescribeResponses))
	}
	residuals, err := readResiduals(policies, answer.Content)
	if err != nil {
		return err
	}
	actual, err := outcomesOf(t, whole, residuals)
	if err != nil {
		return err
	}
	wrong := []error{also(answer.Content)}
	for i, request := range whole.Requests {
		t.Count("completions", 1)
		err := errors.Join(sameOutcomes(p, policies, residuals, expected[i], actual[i]), decisionHolds(policies, expected[i], answer.Content))
		wrong = append(wrong, trial.Summarized(fmt.Sprintf("with %s unknown, on %s", unknownsOf(p), describeWithContext(request)), err))
	}
	return errors.Join(wrong...)
}

// checkResidualLaw needs no more of an implementation than that it authorizes.
func checkResidualLaw(t *trial.Trial, c common.Conforming) error {
	p, _ := typedPartial(c)
	theEngine, err := impl.Open(t.Context(), impl.Engine, t.Setup.Timeout, t.Setup.Log)
	if err != nil {
		return err
	}
	answer, err := theEngine.Partial(t.Context(), p)
	if err != nil || answer.Refused {
		return errors.Join(err, trial.SameAnswer("the law", impl.Answer{}, answer.Answer, trial.DescribeResponses))
	}
	policies, _ := c.Policies.Linked() // the set has been validated
	whole := c.Case
	whole.Requests = p.Completions()
	residual := whole
	residual.Policies = ast.PolicySet{}
	if residual.Policies.Policies, err = readResiduals(policies, answer.Content); err != nil {
		return err
	}
	expected, err := authorizeOn(t, whole)
	if err != nil {
		return err
	} else if expected.Refused {
		return trial.ErrDiscarded
	}
	actual, err := authorizeOn(t, residual)
	if err != nil {
		return err
	}
	countResponses(t, expected)
	wrong := trial.Summarized("with the residuals", trial.SameAnswer("the law", withAnyKind(expected), withAnyKind(actual), trial.DescribeResponses))
	for _, d := range trial.Disagreements(wrong) {
		d.Request = 0 // a completion is none of the case's requests
	}
	return wrong
}
