package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-schemas", "across a change of schema, compare lists each environment, hides no difference, and gives examples and causes that the model bears out",
		gen.Small, comparesAcrossSchemas))
}

// schemaChange is a schema with one thing changed.
type schemaChange struct {
	*schema.Schema
	what string
	// unread says that no policy can tell the two schemas apart, so the verdicts must be those of one.
	unread bool
}

func changedSchema(choices *rand.Rand, s *schema.Schema) schemaChange {
	types := each.Of(s.EntityTypes(), func(t *schema.EntityType) *schema.EntityType { return new(*t) })
	actions := each.Of(s.Actions(), func(a *schema.Action) *schema.Action { return new(*a) })
	entity, action := common.OneOf(choices, types...), common.OneOf(choices, keeping(actions, func(a *schema.Action) bool { return len(a.Principals)*len(a.Resources) > 0 })...)
	record := &action.Context
	if len(entity.Enum) == 0 && choices.IntN(2) == 0 {
		record = &entity.Attrs
	}
	attrs := slices.Clone((*record).Attrs)
	change := schemaChange{what: common.OneOf(choices, "a new attribute", "a new action", "a lost principal", "a lost attribute", "another type", "another group", "no group", "a new id")}
	switch at := choices.IntN(max(1, len(attrs))); {
	case change.what == "a new attribute":
		attrs, change.unread = append(attrs, schema.Attr{Name: "~ new", Type: &schema.Type{Kind: schema.Long}, Optional: choices.IntN(2) == 0}), true
	case change.what == "a new action":
		added := *action
		added.UID.ID += " too"
		actions = append(actions, &added)
	case change.what == "a lost principal":
		action.Principals = action.Principals[1:]
	case change.what == "a lost attribute" && len(attrs) > 0:
		attrs = slices.Delete(attrs, at, at+1)
	case change.what == "another type" && len(attrs) > 0:
		attrs[at].Type = &schema.Type{Kind: schema.Set, Element: attrs[at].Type}
	case change.what == "another group":
		if group := common.OneOf(choices, actions...).UID; !s.ActionIn(group, action.UID) {
			action.Parents = []value.EntityUID{group}
		}
	case change.what == "no group":
		action.Parents = nil
	case change.what == "a new id" && len(entity.Enum) > 0:
		entity.Enum = append(slices.Clip(entity.Enum), "~ new")
	default:
		change.what, change.unread = "nothing", true
	}
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return cmp.Compare(a.Name, b.Name) })
	*record = &schema.Type{Kind: schema.Record, Attrs: attrs}
	change.Schema = schema.New(types, actions)
	return change
}

func environmentName(principal string, action value.EntityUID, resource string) string {
	return fmt.Sprint(principal, ", ", action, ", ", resource)
}

func environmentNames(s *schema.Schema) []string {
	return each.Of(s.Environments(), func(e schema.Environment) string { return environmentName(e.Principal, e.Action.UID, e.Resource) })
}

// underSchema returns entities with a schema's actions in place of their own.
func underSchema(s *schema.Schema, entities []ast.Entity) []ast.Entity {
	return append(keeping(entities, func(e ast.Entity) bool { return s.Action(e.UID) == nil }),
		each.Of(s.Actions(), func(a *schema.Action) ast.Entity { return ast.Entity{UID: a.UID, Parents: a.Parents} })...)
}

// version is a schema with the policies written for it.
type version struct {
	schema   *schema.Schema
	policies ast.PolicySet
}

// allows asks the model. A version allows nothing in an environment that it lacks.
func (a *analysis) allows(v version, entities []ast.Entity, r ast.Request) (bool, error) {
	if !slices.Contains(environmentNames(v.schema), environmentName(r.Principal.Type, r.Action, r.Resource.Type)) {
		return false, nil
	}
	responses, err := a.oracle.Authorize(a.Context(), oracle.Data{Entities: underSchema(v.schema, entities), Requests: []ast.Request{r}}, v.policies)
	return err == nil && responses[0].Allowed, err
}

// shiftOn returns the verdict that one input alone would give.
func (a *analysis) shiftOn(versions [2]version, entities []ast.Entity, r ast.Request) (symcc.Verdict, error) {
	first, firstErr := a.allows(versions[0], entities, r)
	second, secondErr := a.allows(versions[1], entities, r)
	return map[[2]bool]symcc.Verdict{{false, true}: symcc.Wider, {true, false}: symcc.Narrower}[[2]bool{first, second}], cmp.Or(firstErr, secondErr)
}

func comparesAcrossSchemas(a *analysis) error {
	q := a.question
	choices := common.ChoicesOf(syntax.PrintPolicies(q.Other.Policies))
	change := changedSchema(choices, q.Schema)
	versions := [2]version{{q.Schema, q.Policies}, {change.Schema, q.Other}}
	if !engine.Validate(change.Schema, q.Other).Valid() { // so the first set reads what has changed
		versions[1].policies = ast.PolicySet{Policies: []*ast.Policy{{ID: "everything"}}}
	}
	if choices.IntN(2) == 0 {
		versions[0], versions[1] = versions[1], versions[0]
	}
	q.Schema, q.Policies, q.Other = versions[0].schema, versions[0].policies, versions[1].policies
	comparison, err := a.analyzer.Compare(a.Context(), q, versions[1].schema)
	if err != nil {
		return a.judge(err)
	}
	byName := map[string]symcc.Difference{}
	for _, d := range comparison.Environments {
		a.Count("environments "+string(d.Verdict), 1)
		byName[environmentName(d.Principal, d.Action, d.Resource)] = d
		if errors.Is(d.Reason, symcc.ErrNoAnswer) || errors.Is(d.Reason, symcc.ErrInexpressible) {
			return a.judge(d.Reason)
		}
		if err := a.isBorneOut(d, versions); err != nil {
			return trial.Summarized("with "+change.what, err)
		}
	}
	wrong := cmp.Or(listsEachEnvironment(comparison, versions), a.hidesNoDifference(byName, versions))
	if wrong == nil && change.unread {
		wrong = a.sameVerdicts(q, comparison)
	}
	return trial.Summarized("with "+change.what, wrong)
}

func listsEachEnvironment(comparison symcc.Comparison, versions [2]version) error {
	const listed = "%s, added: %t, removed: %t"
	first, second := environmentNames(versions[0].schema), environmentNames(versions[1].schema)
	expected := each.Of(slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, second)))), func(name string) string {
		return fmt.Sprintf(listed, name, !slices.Contains(first, name), !slices.Contains(second, name))
	})
	return sameStatements("the list of environments", expected, each.Of(comparison.Environments, func(d symcc.Difference) string {
		return fmt.Sprintf(listed, environmentName(d.Principal, d.Action, d.Resource), d.Added, d.Removed)
	}), "")
}

// hidesNoDifference tries those of the case's inputs that both schemas describe.
func (a *analysis) hidesNoDifference(byName map[string]symcc.Difference, versions [2]version) error {
	for _, request := range a.data.Requests {
		d := byName[environmentName(request.Principal.Type, request.Action, request.Resource.Type)]
		if d.Verdict == symcc.Unknown || d.Verdict == symcc.Mixed || !a.conformsToBoth(request, d, versions) {
			continue
		}
		seen, err := a.shiftOn(versions, a.data.Entities, request)
		if err != nil {
			return err
		} else if seen != "" && seen != d.Verdict {
			return unsound("the second set is "+string(d.Verdict), request)
		}
	}
	return nil
}

func (a *analysis) conformsToBoth(declared ast.Request, d symcc.Difference, versions [2]version) bool {
	request, err := engine.NewRequest(declared)
	for i, lacks := range [...]bool{d.Added, d.Removed} {
		if err == nil && !lacks {
			_, err = engine.NewEntities(keeping(a.data.Entities, func(e ast.Entity) bool { return !e.UID.IsAction() }), versions[i].schema)
			err = cmp.Or(err, request.Check(versions[i].schema))
		}
	}
	return err == nil
}

// isBorneOut checks that a verdict has an example for each of its directions, and causes that are policies of the right set.
func (a *analysis) isBorneOut(d symcc.Difference, versions [2]version) error {
	if (d.Verdict == symcc.Unknown) != (d.Reason != nil) {
		return common.Broken("gives a verdict that its reason does not", d.Reason, d.Verdict)
	}
	for direction, shift := range map[symcc.Verdict]*symcc.Shift{symcc.Wider: d.Wider, symcc.Narrower: d.Narrower} {
		if (shift != nil) != (d.Verdict == direction || d.Verdict == symcc.Mixed) {
			return common.Broken("gives a verdict that its examples do not", fmt.Sprint(direction, ": ", shift != nil), d.Verdict)
		} else if shift == nil {
			continue
		}
		r := shift.Example.Request
		seen, err := a.shiftOn(versions, shift.Example.Entities, r)
		if err != nil {
			return err
		} else if seen != direction || r.Principal.Type != d.Principal || r.Action != d.Action || r.Resource.Type != d.Resource {
			return common.Broken("gives a false example", direction, input.Request(r))
		}
		if len(shift.Causes) == 0 || slices.ContainsFunc(shift.Causes, func(c symcc.Cause) bool { return !isCause(c, direction, versions) }) {
			return common.Broken("gives a false cause", "changes that could make the set "+direction, len(shift.Causes))
		}
	}
	return nil
}

// isCause reports whether a change is of the two sets' policies, and of a kind that can shift decisions that way.
func isCause(c symcc.Cause, direction symcc.Verdict, versions [2]version) bool {
	pair := [...]*ast.Policy{c.Before, c.After}
	for i, policy := range pair {
		active, _ := versions[i].policies.Linked() // the sets have been validated
		if policy != nil && !slices.ContainsFunc(active, func(p *ast.Policy) bool {
			return p.ID == policy.ID && syntax.PrintPolicy(p) == syntax.PrintPolicy(policy)
		}) {
			return false
		}
	}
	if direction == symcc.Narrower {
		slices.Reverse(pair[:])
	}
	if pair[0] != nil && pair[1] != nil {
		return pair[0].Effect == pair[1].Effect
	}
	return pair[0] != nil && pair[0].Effect == ast.Forbid || pair[1] != nil && pair[1].Effect == ast.Permit
}

func (a *analysis) sameVerdicts(q symcc.Question, across symcc.Comparison) error {
	within, err := a.analyzer.Compare(a.Context(), q, nil)
	for _, d := range within.Environments {
		err = cmp.Or(err, d.Reason)
	}
	if err != nil {
		return a.judge(err)
	}
	describe := func(d symcc.Difference) string {
		return environmentName(d.Principal, d.Action, d.Resource) + ": " + string(d.Verdict)
	}
	return sameStatements("a comparison across schemas", each.Of(within.Environments, describe), each.Of(across.Environments, describe), "")
}
