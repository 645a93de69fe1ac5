package targets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:           "merging",
		Claim:          "a merge of sets that share ids has each member of both, under the id that it reports, and each can be removed alone",
		Family:         editing,
		Generate:       gen.Authorize(),
		Check:          checkMerging,
		Needs:          impl.Step{Kind: impl.StepRename}.Part(),
		SchemaOptional: true,
	})
}

// checkMerging merges into a case's set a copy in which some ids have changed places. Then it removes the first set's members.
func checkMerging(t *trial.Trial, c gen.Case) error {
	if len(c.Requests) == 0 {
		return trial.ErrDiscarded
	}
	c.Exprs = nil
	stages, err := stagesOf(t, c)
	if err != nil {
		return err
	}
	model, err := t.Model()
	if err != nil {
		return err
	}
	other := renamed(c.Policies, shuffledIDs(c))
	stages = append(stages, stage{name: "after the merge", steps: []impl.Step{{Kind: impl.StepRename, Policies: other}}})
	ids := common.IDsOf(c.Policies)
	slices.Reverse(ids) // links go before their templates
	ids = ids[:min(len(ids), 4)]
	for _, id := range ids {
		_, step, _ := editState{start: c, now: c}.after(stepRemove, stringLiteral(id))
		stages = append(stages, stage{name: fmt.Sprintf("after the merge, without %q", id), steps: []impl.Step{step}})
	}
	edited, err := askStages(t, stages)
	if err != nil {
		return err
	}
	state, merge := editState{start: c, now: c}, edited.Steps[1]
	if !merge.Refused {
		if state.now.Policies, err = merged(c.Policies, renamed(other, merge.Renamed)); err != nil {
			return err
		}
	}
	t.Count("ids renamed", len(merge.Renamed))
	for i := 1; i < len(stages); i++ {
		if i > 1 {
			next, _, possible := state.after(stepRemove, stringLiteral(ids[i-2]))
			if stages[i].refused = !possible; possible {
				state = next
			}
		}
		stages[i].content = state.now
		if stages[i].expected, err = model.Authorize(t.Context(), state.now, impl.Form{}); err != nil {
			return err
		}
	}
	return judgeStages(t, stages, edited)
}

// shuffledIDs keeps some ids, passes some on in a ring, and gives one the id that a renaming is likely to choose.
func shuffledIDs(c gen.Case) map[string]string {
	ids := common.IDsOf(c.Policies)
	ring := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return common.Lot(c, "id "+id)%3 == 0 })
	for i := 0; len(ring) > 0 && common.Lot(c, "fresh")%2 == 0; i++ {
		if fresh := fmt.Sprint("policy", i); !slices.Contains(ids, fresh) {
			ring = append(ring, fresh)
			break
		}
	}
	names := map[string]string{}
	for i, id := range ring {
		names[id] = ring[(i+1)%len(ring)]
	}
	return names
}

func renamed(set ast.PolicySet, names map[string]string) (result ast.PolicySet) {
	name := func(id string) string {
		if other, changes := names[id]; changes {
			return other
		}
		return id
	}
	for _, policy := range set.Policies {
		copied := *policy
		copied.ID = name(policy.ID)
		result.Policies = append(result.Policies, &copied)
	}
	for _, link := range set.Links {
		link.ID, link.TemplateID = name(link.ID), name(link.TemplateID)
		result.Links = append(result.Links, link)
	}
	return result
}

// merged keeps once what two sets have under one id, which must be the same.
func merged(set, other ast.PolicySet) (ast.PolicySet, error) {
	var wrong []error
	for _, id := range common.IDsOf(other) {
		mine, theirs := only(set, id), only(other, id)
		if len(common.IDsOf(mine)) == 0 {
			set = joined(set, theirs)
		} else if want, got := describeMember(mine), describeMember(theirs); want != got {
			wrong = append(wrong, differs("merges two members that share only an id", id, "", "a new id for "+got, "the id of "+want))
		}
	}
	return set, errors.Join(wrong...)
}

func describeMember(member ast.PolicySet) string {
	if len(member.Links) > 0 {
		return cedarjson.PrintLinks(member.Links)
	}
	return meaning.Describe(meaning.Policy(member.Policies[0]), true)
}
