package library

import (
	"cmp"
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(ofEngineIfConforming("empty",
		"a nil store, a zero PolicySet, a zero Value and a blank file stand for empty ones where the library says so, and a zero Value is refused elsewhere",
		gen.WellTyped(), func(t *trial.Trial, c common.Conforming) error {
			return cmp.Or(checkNilStore(c), checkZeroSet(c), checkZeroContext(t, c), checkZeroParts(c), checkBlankFiles(c))
		}))
}

func sameOutcome(what string, expected, actual string) error {
	if expected != actual {
		return common.Broken("treats "+what+" otherwise than an empty one", expected, actual)
	}
	return nil
}

func describeResponse(r engine.Response, err error) string {
	return fmt.Sprint(r.Decision, r.Determining, each.Of(r.Errors, func(e engine.PolicyError) string { return e.PolicyID + ": " + e.Err.Message }), err)
}

func checkNilStore(c common.Conforming) error {
	request, all := c.Loaded[0], slices.Collect(c.Store.All())
	uses := func(store *engine.Entities) string {
		_, found := store.Get(request.Principal)
		return fmt.Sprint(describeResponse(c.Compiled.Authorize(store, request), nil), found, common.DescribeStore(store, nil), len(store.Slice(request, 2)),
			c.Compiled.AllowedResources(store, request), c.Compiled.AllowedPrincipals(store, request),
			common.DescribeStore(store.With(all...)), common.DescribeStore(store.Overlay(all...)), common.DescribeStore(store.Without(request.Principal)))
	}
	empty, err := engine.EntitiesOf(nil)
	if err != nil {
		return common.Refusal(err)
	}
	return sameOutcome("a nil store", uses(empty), uses(nil))
}

func checkZeroSet(c common.Conforming) error {
	uses := func(set *engine.PolicySet) string {
		text := describeResponse(set.Authorize(c.Store, c.Loaded[0]), nil)
		for _, policy := range c.Policies.Policies {
			err := set.Add(policy)
			text += describeResponse(set.Authorize(c.Store, c.Loaded[0]), err)
		}
		return text
	}
	empty, err := engine.NewPolicySet(ast.PolicySet{})
	if err != nil {
		return common.Refusal(err)
	}
	return sameOutcome("a zero policy set", uses(empty), uses(&engine.PolicySet{}))
}

func checkZeroContext(t *trial.Trial, c common.Conforming) error {
	authorizer, err := partial.NewAuthorizer(c.Schema, c.Policies)
	if err != nil {
		return common.Refusal(err)
	}
	for _, request := range c.Loaded {
		uses := func(context value.Value) string {
			request.Context = context
			whole, err := engine.Evaluate(ast.New(ast.OpContext), c.Store, request)
			return fmt.Sprint(oracle.Raw(whole), err, request.Check(c.Schema), describeResponse(c.Compiled.Authorize(c.Store, request), nil),
				describeResponse(authorizer.Authorize(t.Context(), &impl.StoreLoader{Store: c.Store}, request)))
		}
		if err := sameOutcome("a zero context", uses(value.Record()), uses(value.Value{})); err != nil {
			return err
		}
	}
	return nil
}

func checkZeroParts(c common.Conforming) error {
	uid := c.Loaded[0].Principal
	for _, build := range []func(...engine.Entity) (*engine.Entities, error){
		func(entities ...engine.Entity) (*engine.Entities, error) { return engine.EntitiesOf(nil, entities...) },
		(*engine.Entities)(nil).With, (*engine.Entities)(nil).Overlay,
	} {
		empty, zero := engine.Entity{UID: uid, Attrs: value.Record(), Tags: value.Record()}, engine.Entity{UID: uid}
		if err := sameOutcome("a zero record", fmt.Sprint(common.DescribeStore(build(empty))), fmt.Sprint(common.DescribeStore(build(zero, empty, zero)))); err != nil {
			return err
		}
		within := func(v value.Value) value.Value { return value.Map{"a": value.Long(1), "b": v}.Record() }
		for _, bad := range []value.Value{value.Long(1), within(value.Value{}), within(within(value.Value{})), within(value.Set(value.Long(1), value.Value{}))} {
			_, attrsErr := build(engine.Entity{UID: uid, Attrs: bad})
			_, tagsErr := build(engine.Entity{UID: uid, Tags: bad})
			if err := cmp.Or(common.RefusedIf(true, attrsErr), common.RefusedIf(true, tagsErr)); err != nil {
				return common.WithText(bad.String(), err)
			}
		}
	}
	return nil
}

func checkBlankFiles(c common.Conforming) error {
	blank := common.OneOf(common.ChoicesOf(c.SchemaText), "", " ", "\n", "\r\n\t")
	links, linksErr := cedarjson.ParseLinks(common.Document(blank))
	policies, policiesErr := engine.ParsePolicies("policies", []byte(blank+syntax.PrintPolicies(nil)))
	entities, entitiesErr := cedarjson.ParseEntities(common.Document(cedarjson.PrintEntities(nil)), c.Schema)
	set, setErr := cedarjson.ParsePolicySet(common.Document(cedarjson.PrintPolicySet(ast.PolicySet{})))
	parts := len(links) + len(policies.Policies) + len(entities) + len(set.Policies) + len(set.Links)
	return common.SameTrees(blank, 0, parts, cmp.Or(linksErr, policiesErr, entitiesErr, setErr))
}

// ofEngineIfConforming is [ofEngine] for a check that needs a case which is valid and conforms.
func ofEngineIfConforming(name, claim string, generate *rapid.Generator[gen.Case], check func(*trial.Trial, common.Conforming) error) *trial.Target {
	return &trial.Target{
		Name: name, Claim: claim, Generate: generate, EngineOnly: true, Standalone: true,
		Check: common.IfConforming(func(t *trial.Trial, c common.Conforming) error { return t.Guard(func() error { return check(t, c) }) }),
	}
}
