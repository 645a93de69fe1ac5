package analysis

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// solveScripts reports whether each of the proved compiler's scripts is satisfiable.
func (a *analysis) solveScripts(scripts []string) ([]bool, error) {
	if len(scripts) == 0 {
		return nil, provedFailure("it has no query")
	}
	solver, err := scriptSolverOf(a.Session)
	if err != nil {
		return nil, err
	}
	satisfiable := make([]bool, len(scripts))
	for i, script := range scripts {
		if first := slices.Index(scripts, script); first < i {
			satisfiable[i] = satisfiable[first]
		} else if satisfiable[i], err = solver.solve(a.Trial, script); err != nil {
			return nil, err
		}
	}
	return satisfiable, nil
}

// judgeProved makes a finding of the proved compiler's refusal of a valid question.
func (a *analysis) judgeProved(err error) error {
	refusal, refused := errors.AsType[*oracle.Refusal](err)
	switch {
	case !refused:
		return err
	case refusal.Reason == oracle.BadCharacter:
		return &impl.Unsupported{What: "characters that the solver lacks"}
	case refusal.Reason == oracle.InvalidPolicy && a.linksTheUndeclared():
		return trial.ErrDiscarded
	}
	return provedFailure(err.Error())
}

// linksTheUndeclared reports whether a link names an entity that cannot exist, which validation lets pass.
func (a *analysis) linksTheUndeclared() bool {
	s := a.question.Schema
	for _, link := range slices.Concat(a.question.Policies.Links, a.question.Other.Links) {
		for _, uid := range []*value.EntityUID{link.Principal, link.Resource} {
			if uid == nil || s.Action(*uid) != nil {
				continue
			}
			if t := s.EntityType(uid.Type); t == nil || len(t.Enum) > 0 && !slices.Contains(t.Enum, uid.ID) {
				return true
			}
		}
	}
	return false
}

func provedFailure(what string) error {
	return &trial.Disagreement{
		Kind: "fails to recheck", Summary: "the proved compiler fails on a valid question", Reference: "the claim",
		Expected: "queries that cvc5 accepts", Actual: what,
	}
}
