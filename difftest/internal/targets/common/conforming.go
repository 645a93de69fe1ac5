package common

import (
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Conforming is a case whose policies are valid and whose data conforms, loaded into the engine.
// Slices, partial evaluation, queries and loading on demand all start from one.
type Conforming struct {
	gen.Case
	Compiled *engine.PolicySet
	Store    *engine.Entities
	Loaded   []engine.Request
}

// IfConforming discards a case that minimizing has made invalid.
func IfConforming(check func(*trial.Trial, Conforming) error) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		if c.Schema == nil || len(c.Requests) == 0 || !engine.Validate(c.Schema, c.Policies).Valid() {
			return trial.ErrDiscarded
		}
		policies, badPolicies := engine.NewPolicySet(c.Policies)
		entities, badEntities := engine.NewEntities(c.Entities, c.Schema)
		if badPolicies != nil || badEntities != nil {
			return trial.ErrDiscarded
		}
		loaded := Conforming{Case: c, Compiled: policies, Store: entities}
		for _, declared := range c.Requests {
			request, err := engine.NewRequest(declared)
			if err != nil || request.Check(c.Schema) != nil {
				return trial.ErrDiscarded
			}
			loaded.Loaded = append(loaded.Loaded, request)
		}
		return DiscardRefused(check(t, loaded))
	}
}

// Data is what the model is given of the case.
func (c Conforming) Data() oracle.Data {
	return oracle.Data{Schema: c.Schema, Entities: c.Entities, Requests: c.Requests}
}

// UIDWords names entities as the model's rows do.
func UIDWords(uids []value.EntityUID) []string { return each.Of(uids, oracle.Word) }

// DescribeStore gives a line for each entity, in order.
func DescribeStore(entities *engine.Entities, err error) (lines []string) {
	if err != nil {
		return []string{"refused"}
	}
	for e := range entities.All() {
		slices.SortFunc(e.Parents, value.EntityUID.Compare)
		again, _ := entities.Get(e.UID)
		lines = append(lines, fmt.Sprint(e.UID, e.Parents, oracle.Raw(e.Attrs), oracle.Raw(again.Tags)))
	}
	slices.Sort(lines)
	return lines
}

// Hide makes about a third of the request's parts unknown, and a quarter of the entities'.
func (c Conforming) Hide() (oracle.Knowledge, []partial.Entity) {
	known := oracle.Knowledge{HidePrincipal: Lot(c.Case, "principal")%3 == 0, HideResource: Lot(c.Case, "resource")%3 == 0, HideContext: Lot(c.Case, "context")%3 == 0}
	shows := func(uid value.EntityUID, part string) bool { return Lot(c.Case, part+uid.String())%4 != 0 }
	var listed []partial.Entity
	for entity := range c.Store.All() {
		if entity.UID.IsAction() {
			continue
		}
		shown := partial.Entity{UID: entity.UID}
		if shows(entity.UID, "attrs") {
			shown.Attrs, known.Attrs = entity.Attrs, append(known.Attrs, entity.UID)
		}
		if shows(entity.UID, "tags") {
			shown.Tags, known.Tags = entity.Tags, append(known.Tags, entity.UID)
		}
		if Lot(c.Case, "parents"+entity.UID.String())%8 != 0 {
			shown.Parents, shown.ParentsKnown, known.Ancestors = entity.Parents, true, append(known.Ancestors, entity.UID)
		}
		listed = append(listed, shown)
	}
	return known, listed
}

// Lot draws a number from a case's first request and a name, so that a stored case needs nothing more to say what is unknown.
func Lot(c gen.Case, name string) uint64 {
	hash, first := fnv.New64a(), c.Requests[0]
	hash.Write([]byte(first.Principal.String() + first.Action.String() + first.Resource.String() + name))
	return trial.Mix(hash.Sum64())
}
