package library

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "partial-conformance",
		Claim:      "with any field of a store changed, the partial store is refused just if the model refuses a part that is known",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkPartialConformance),
		EngineOnly: true,
	}, ofEngineIfConforming("partial-inputs",
		"partial entities and requests mean the same as files and as values; bad ones, bad policies and a failing loader give errors",
		gen.References(), func(t *trial.Trial, c common.Conforming) error {
			return cmp.Or(checkPartialFiles(c), checkBadPartialEntities(c), checkBadPartialRequests(c), checkFailingLoader(t.Context(), c))
		}))
}

// jsonObject writes the members that have a text. Each of the others is left out or null.
func jsonObject(c common.Conforming, keysAndTexts ...string) string {
	var members []string
	for pair := range slices.Chunk(keysAndTexts, 2) {
		if pair[1] != "" || common.Lot(c.Case, pair[0])%2 == 0 {
			members = append(members, fmt.Sprintf("%q: %s", pair[0], cmp.Or(pair[1], "null")))
		}
	}
	return "{" + strings.Join(members, ", ") + "}"
}

func jsonOf(v value.Value) string {
	if v.Kind() == value.KindNone {
		return ""
	}
	return cedarjson.PrintData(extension.Spell(v))
}

func entitiesFile(c common.Conforming, listed []partial.Entity) []byte {
	name := func(uid value.EntityUID) string { return jsonOf(value.Entity(uid)) }
	return []byte("[" + strings.Join(each.Of(listed, func(e partial.Entity) string {
		parents := ""
		if e.ParentsKnown {
			parents = "[" + strings.Join(each.Of(e.Parents, name), ", ") + "]"
		}
		return jsonObject(c, "uid", name(e.UID), "attrs", jsonOf(e.Attrs), "tags", jsonOf(e.Tags), "parents", parents)
	}), ",\n") + "]")
}

func requestFile(c common.Conforming, r partial.Request) []byte {
	text := func(s *string) string {
		if s == nil {
			return ""
		}
		return jsonOf(value.String(*s))
	}
	return []byte(jsonObject(c, "principal_type", text(&r.PrincipalType), "principal_eid", text(r.PrincipalID), "action", text(new(r.Action.String())),
		"resource_type", text(&r.ResourceType), "resource_eid", text(r.ResourceID), "context", jsonOf(r.Context)))
}

// shownRequest is the first request with some of its parts unknown.
func shownRequest(c common.Conforming) partial.Request {
	request := c.Loaded[0]
	ifShown := func(part string, id *string) *string {
		return map[bool]*string{true: id}[common.Lot(c.Case, "show "+part)%3 > 0]
	}
	shown := partial.Request{
		PrincipalType: request.Principal.Type, PrincipalID: ifShown("principal", &request.Principal.ID), Action: request.Action,
		ResourceType: request.Resource.Type, ResourceID: ifShown("resource", &request.Resource.ID),
	}
	if common.Lot(c.Case, "show context")%3 > 0 {
		shown.Context = request.Context
	}
	return shown
}

func residualText(c common.Conforming, entities *partial.Entities, request partial.Request) string {
	response, err := partial.Evaluate(c.Schema, c.Policies, entities, request)
	return fmt.Sprintln(partialVerdict(response), response.Determining, err, each.Of(response.Residuals, partial.Residual.Text))
}

func checkPartialFiles(c common.Conforming) error {
	_, listed := c.Hide()
	if common.Lot(c.Case, "no entities")%8 == 0 {
		listed = nil
	}
	request := shownRequest(c)
	entities, err := partial.NewEntities(c.Schema, listed...)
	readEntities, entitiesErr := partial.ParseEntities("entities", entitiesFile(c, listed), c.Schema)
	readRequest, requestErr := partial.ParseRequest("request", append([]byte(`{"stray": 1, `), requestFile(c, request)[1:]...), c.Schema)
	if err := errors.Join(err, entitiesErr, requestErr); err != nil {
		return common.Refusal(err)
	}
	if len(listed) == 0 {
		entities = nil
	}
	if expected, actual := residualText(c, entities, request), residualText(c, readEntities, readRequest); expected != actual {
		return common.Broken("misreads a partial input", expected, actual)
	}
	return nil
}

var strangeRecord = value.Map{"no such\x00attribute": value.Set(value.Long(1), value.Bool(true))}.Record()

// checkBadPartialEntities tries what no whole store can show.
func checkBadPartialEntities(c common.Conforming) error {
	_, listed := c.Hide()
	if len(listed) == 0 {
		return nil
	}
	// The store's order is no function of the case.
	slices.SortFunc(listed, func(a, b partial.Entity) int { return a.UID.Compare(b.UID) })
	choices := common.ChoicesOf(c.SchemaText)
	bad := &listed[choices.IntN(len(listed))]
	spoilers := map[string]func(){
		"listed twice":           func() { listed = append(listed, partial.Entity{UID: bad.UID}) },
		"an action":              func() { listed = append(listed, partial.Entity{UID: c.Loaded[0].Action}) },
		"with a number for tags": func() { bad.Tags = value.Long(1) },
		"with a set for attrs":   func() { bad.Attrs = value.Set() },
	}
	how := common.OneOf(choices, slices.Sorted(maps.Keys(spoilers))...)
	spoilers[how]()
	return trial.Summarized("an entity is "+how, partialStoreRefusedIf(true, c, listed))
}

func partialStoreRefusedIf(bad bool, c common.Conforming, listed []partial.Entity) error {
	_, err := partial.NewEntities(c.Schema, listed...)
	_, readErr := partial.ParseEntities("entities", entitiesFile(c, listed), c.Schema)
	return cmp.Or(common.RefusedIf(bad, err), common.RefusedIf(bad, readErr), common.IsLocated(readErr))
}

// checkBadPartialRequests gives each function a request that does not conform, or else a policy or a link that does not validate.
func checkBadPartialRequests(c common.Conforming) error {
	shown, whole, policies := shownRequest(c), c.Loaded[0], c.Policies
	how := common.OneOf(common.ChoicesOf(c.SchemaText), "principal", "action", "resource", "context", "policy", "link")
	switch how {
	case "principal":
		shown.PrincipalType, whole.Principal.Type = "NoSuchType", "NoSuchType"
	case "action":
		shown.Action.ID, whole.Action.ID = "no such action", "no such action"
	case "resource":
		shown.ResourceType, whole.Resource.Type = "NoSuchType", "NoSuchType"
	case "context":
		shown.Context, whole.Context = strangeRecord, strangeRecord
	case "link":
		policies.Links = append(slices.Clip(policies.Links), ast.Link{ID: "not valid", TemplateID: "no such template"})
	default:
		policies.Policies = append(slices.Clip(policies.Policies), &ast.Policy{ID: "not valid", Principal: ast.Scope{Is: "NoSuchType"}})
	}
	_, evaluateErr := partial.Evaluate(c.Schema, policies, nil, shown)
	_, readErr := partial.ParseRequest("request", requestFile(c, shown), c.Schema)
	_, _, actionsErr := partial.Actions(c.Schema, policies, c.Store, whole.Principal, whole.Resource, value.Value{})
	authorizer, loadErr := partial.NewAuthorizer(c.Schema, policies)
	if loadErr == nil {
		_, loadErr = authorizer.Authorize(context.Background(), &impl.StoreLoader{Store: c.Store}, whole)
	}
	return trial.Summarized("with a bad "+how, cmp.Or(common.RefusedIf(true, evaluateErr), common.RefusedIf(true, loadErr),
		common.RefusedIf(how != "policy" && how != "link", readErr), common.IsLocated(readErr), common.RefusedIf(how != "action" && how != "context", actionsErr)))
}

// failingLoader spoils one of a store's answers.
type failingLoader struct {
	impl.StoreLoader
	round int
	spoil func(answers map[value.EntityUID]partial.Loaded, last value.EntityUID) error
}

func (l *failingLoader) Load(ctx context.Context, uids []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	answers, err := l.StoreLoader.Load(ctx, uids)
	if err == nil && len(l.Batches) == l.round {
		err = l.spoil(answers, uids[len(uids)-1])
	}
	return answers, err
}

func checkFailingLoader(ctx context.Context, c common.Conforming) error {
	authorizer, err := partial.NewAuthorizer(c.Schema, c.Policies)
	if err != nil {
		return common.Refusal(err)
	}
	type answers = map[value.EntityUID]partial.Loaded
	spoilers := []func(answers, value.EntityUID) error{
		func(answers, value.EntityUID) error { return errors.New("the database is down") },
		func(all answers, last value.EntityUID) error { delete(all, last); return nil },
		func(all answers, last value.EntityUID) error {
			all[last] = partial.Loaded{Attrs: strangeRecord}
			return nil
		},
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for i, request := range c.Loaded {
		loader := &failingLoader{impl.StoreLoader{Store: c.Store}, 1 + i%2, spoilers[i%len(spoilers)]}
		response, err := authorizer.Authorize(ctx, loader, request)
		_, cancelledErr := authorizer.Authorize(cancelled, &impl.StoreLoader{Store: c.Store}, request)
		if err != nil && response.Decision == engine.Allow {
			return common.Broken("allows with an error", engine.Deny, err)
		}
		if wrong := cmp.Or(common.RefusedIf(len(loader.Batches) >= loader.round, err), common.RefusedIf(len(loader.Batches) > 0, cancelledErr)); wrong != nil {
			return trial.Summarized("with a failing loader", wrong)
		}
	}
	return nil
}

func partialVerdict(response partial.Response) string {
	if !response.Decided {
		return "unknown"
	}
	return response.Decision.String()
}
