package symcc

import (
	"maps"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// draft is a test that may yet prove unneeded, or be joined with another.
type draft struct {
	Input

	stage    *stage
	world    *witness.World
	entities *engine.Entities
	request  engine.Request
	seen     outcomes // of the set's policies
	matches  [2]int   // how many of them match, by effect

	aims     []*aim // that rest on it; it is named for the first
	decisive map[*variant.Condition]bool
}

// draftOf has the engine run the whole set on a world. It adds the entities that a policy names and fails without.
func (w *suiteWriter) draftOf(s *stage, world *witness.World) (*draft, error) {
	for {
		d, err := w.draftOfInput(s, inputOf(world))
		if err != nil {
			return nil, err
		}
		d.world = world
		known := len(world.Roots)
		for policy, failure := range d.seen.failed {
			if failure.Kind == engine.MissingEntity && !w.schema.AbsentEntities {
				world.Roots = append(world.Roots, namedAndLacking(policy, d.Entities)...)
			}
		}
		if len(world.Roots) == known {
			return d, nil
		}
	}
}

func namedAndLacking(policy *ast.Policy, entities []ast.Entity) (uids []value.EntityUID) {
	for _, condition := range policy.Conditions {
		for part := range condition.Body.All() {
			uid := part.Value.AsEntity()
			if part.Value.Kind() == value.KindEntity && !slices.ContainsFunc(entities, func(e ast.Entity) bool { return e.UID == uid }) {
				uids = append(uids, uid)
			}
		}
	}
	return uids
}

// draftOfInput leaves the schema out, so that the test is seen to carry all that it needs.
func (w *suiteWriter) draftOfInput(s *stage, in Input) (d *draft, err error) {
	d = &draft{Input: in, stage: s}
	if d.entities, d.request, err = in.load(nil); err != nil {
		return nil, err
	}
	d.seen, err = w.observer.observe(d.entities, d.request)
	for policy := range d.seen.matched {
		d.matches[policy.Effect]++
	}
	return d, err
}

func (d *draft) isAllowed() bool { return d.matches[ast.Permit] > 0 && d.matches[ast.Forbid] == 0 }

func (d *draft) meetsAll(aims []*aim) bool {
	return !slices.ContainsFunc(aims, func(a *aim) bool { return !a.isMetBy(d) })
}

// mentions returns the text of each string, number and entity in the input.
func (d *draft) mentions() []string {
	texts := map[string]bool{d.Request.Principal.String(): true, d.Request.Action.String(): true, d.Request.Resource.String(): true}
	data := []*ast.Expr{d.Request.Context}
	for _, entity := range d.Entities {
		texts[entity.UID.String()], data = true, append(data, entity.Attrs, entity.Tags)
		for _, parent := range entity.Parents {
			texts[parent.String()] = true
		}
	}
	for _, root := range data {
		for part := range root.All() {
			if part.Op == ast.OpLiteral {
				texts[part.Value.String()] = true
			}
		}
	}
	return slices.Collect(maps.Keys(texts))
}
