package library

import (
	"cmp"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "links",
		Claim:      "with a link's id, template or slots changed, every way of linking refuses the set just if the model does",
		Generate:   rapid.Map(gen.WellTyped(), withDoubtfulLink),
		Check:      checkLinks,
		EngineOnly: true,
	})
}

// withDoubtfulLink adds a link that is like one of the set's, or like one that it might have, and drops the data.
func withDoubtfulLink(c gen.Case) gen.Case {
	choices, ids := common.ChoicesOf(c.SchemaText), common.IDsOf(c.Policies)
	template, someone := common.OneOf(choices, c.Policies.Policies...), &c.Requests[0].Principal
	if at := slices.IndexFunc(c.Policies.Policies, (*ast.Policy).IsTemplate); at >= 0 {
		template = c.Policies.Policies[at]
	} else if choices.IntN(8) > 0 {
		template = &ast.Policy{ID: "template", Resource: ast.Scope{Op: ast.ScopeIn, Slot: true}}
		c.Policies.Policies = append(slices.Clip(c.Policies.Policies), template)
	}
	fill := func(wanted bool) *value.EntityUID { return map[bool]*value.EntityUID{true: someone}[wanted] }
	link := ast.Link{ID: "doubtful", TemplateID: template.ID, Principal: fill(template.Principal.Slot), Resource: fill(template.Resource.Slot)}
	switch choices.IntN(6) {
	case 0:
		link.ID = common.OneOf(choices, ids...)
	case 1:
		link.TemplateID = common.OneOf(choices, append(ids, "absent")...)
	case 2:
		link.Principal = fill(!template.Principal.Slot)
	case 3:
		link.Resource = fill(!template.Resource.Slot)
	}
	c.Policies.Links = slices.Insert(slices.Clone(c.Policies.Links), choices.IntN(len(c.Policies.Links)+1), link)
	return gen.Case{Schema: c.Schema, SchemaText: c.SchemaText, Policies: c.Policies}
}

func checkLinks(t *trial.Trial, c gen.Case) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	expected, err := model.Authorize(t.Context(), gen.Case{Policies: c.Policies}, impl.Form{})
	if err != nil {
		return err
	}
	if expected.Refused {
		t.Count("refused", 1)
	}
	return t.Guard(func() error {
		_, linkedErr := c.Policies.Linked()
		_, compiledErr := engine.NewPolicySet(c.Policies)
		read, readErr := cedarjson.ParsePolicySet(common.Document(cedarjson.PrintPolicySet(c.Policies)))
		if readErr == nil {
			_, readErr = engine.NewPolicySet(read)
		}
		if expected.Refused && c.Schema != nil && engine.Validate(c.Schema, c.Policies).Valid() {
			return common.Broken(trial.AcceptsBad, "not valid", "valid")
		}
		return cmp.Or(common.RefusedIf(expected.Refused, linkedErr), common.RefusedIf(expected.Refused, compiledErr), common.RefusedIf(expected.Refused, readErr), common.IsLocated(readErr))
	})
}
