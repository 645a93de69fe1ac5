package targets

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// editState follows a sequence with plain lists of policies and entities.
type editState struct {
	start   gen.Case
	now     gen.Case
	earlier [][]ast.Entity
	// An implementation that has no overlay, or no plain deletion, may have these in their place.
	inserts, prunes bool
}

// after returns the state after a written step, and the step to ask for, which has no Kind if it means nothing.
// A step is not possible if it adds an id that is taken, or takes away what is absent or needed.
func (s editState) after(kind string, content *ast.Expr) (next editState, step impl.Step, possible bool) {
	id := content.Value.AsString()
	switch kind {
	case stepAdd:
		step = s.add(id)
	case stepMerge:
		step = s.merge(content)
	case stepReplace:
		step = s.replacePolicy(attribute(content, "id").Value.AsString(), attribute(content, "like").Value.AsString())
	case stepRemove:
		step = impl.Step{Kind: impl.StepRemove, ID: id}
		if len(only(s.start.Policies, id).Links) > 0 {
			step.Kind = impl.StepUnlink
		}
		if !s.has(id) {
			return s, step, false
		}
		s.now.Policies.Policies = slices.DeleteFunc(slices.Clone(s.now.Policies.Policies), func(p *ast.Policy) bool { return p.ID == id })
		s.now.Policies.Links = slices.DeleteFunc(slices.Clone(s.now.Policies.Links), func(l ast.Link) bool { return l.ID == id })
	case stepWith, stepOverlay:
		before := s.now.Entities
		step = impl.Step{Kind: map[string]string{stepWith: impl.StepUpsert, stepOverlay: impl.StepOverlay}[kind], Entities: s.declare(content)}
		if kind == stepOverlay && s.inserts {
			step = s.insert(before, step.Entities)
		}
		if slices.ContainsFunc(slices.Concat(s.now.Entities, step.Entities), isActionUnderOther) {
			return s, step, false
		}
	case stepWithout:
		step = impl.Step{Kind: impl.StepDelete, UIDs: slices.DeleteFunc(entitiesIn(content), s.belongsToSchema)}
		if s.prunes {
			step.Kind = impl.StepPrune
			s.prune(step.UIDs)
		} else {
			s.replaceEntities(step.UIDs, nil)
		}
	case stepReload:
		s.replaceEntities(nil, nil)
		step = impl.Step{Kind: impl.StepReload, Via: id}
	case stepBack:
		if back := int(content.Value.AsLong()); 0 < back && back <= len(s.earlier) {
			entities := s.earlier[len(s.earlier)-back]
			s.replaceEntities(nil, nil)
			s.now.Entities, step = entities, impl.Step{Kind: impl.StepBack, Back: back}
		}
	}
	_, err := s.now.Policies.Linked()
	return s, step, err == nil
}

// isActionUnderOther finds what Rust Cedar refuses as it reads a file, and so is no rule of the model's.
func isActionUnderOther(e ast.Entity) bool {
	return e.UID.IsAction() && slices.ContainsFunc(e.Parents, func(parent value.EntityUID) bool { return !parent.IsAction() })
}

// only returns the policy, template or link that has an id.
func only(set ast.PolicySet, id string) ast.PolicySet {
	return ast.PolicySet{
		Policies: slices.DeleteFunc(slices.Clone(set.Policies), func(p *ast.Policy) bool { return p.ID != id }),
		Links:    slices.DeleteFunc(slices.Clone(set.Links), func(l ast.Link) bool { return l.ID != id }),
	}
}

func joined(a, b ast.PolicySet) ast.PolicySet {
	return ast.PolicySet{Policies: slices.Concat(a.Policies, b.Policies), Links: slices.Concat(a.Links, b.Links)}
}

func (s *editState) has(id string) bool { return slices.Contains(common.IDsOf(s.now.Policies), id) }

func (s *editState) add(id string) impl.Step {
	added := only(s.start.Policies, id)
	s.now.Policies = joined(s.now.Policies, added)
	switch {
	case len(added.Policies) > 0:
		return impl.Step{Kind: impl.StepAdd, Policies: added}
	case len(added.Links) > 0:
		return impl.Step{Kind: impl.StepLink, Policies: added}
	}
	return impl.Step{}
}

// merge adds a set that stands by itself and shares no id, since implementations differ on a shared one.
func (s *editState) merge(ids *ast.Expr) impl.Step {
	var other ast.PolicySet
	for _, item := range ids.Args {
		if id := item.Value.AsString(); !s.has(id) && !slices.Contains(common.IDsOf(other), id) {
			other = joined(other, only(s.start.Policies, id))
		}
	}
	other.Links = slices.DeleteFunc(other.Links, func(link ast.Link) bool { return len(only(other, link.TemplateID).Policies) == 0 })
	s.now.Policies = joined(s.now.Policies, other)
	return impl.Step{Kind: impl.StepMerge, Policies: other}
}

// replacePolicy gives a static policy the content of another.
func (s *editState) replacePolicy(id, like string) impl.Step {
	at := slices.IndexFunc(s.now.Policies.Policies, func(p *ast.Policy) bool { return p.ID == id && !p.IsTemplate() })
	contents := only(s.start.Policies, like).Policies
	if at < 0 || len(contents) == 0 || contents[0].IsTemplate() {
		return impl.Step{}
	}
	policy := *contents[0]
	policy.ID = id
	s.now.Policies.Policies = slices.Clone(s.now.Policies.Policies)
	s.now.Policies.Policies[at] = &policy
	return impl.Step{Kind: impl.StepReplace, Policies: ast.PolicySet{Policies: []*ast.Policy{&policy}}}
}

// belongsToSchema is true of what a step leaves alone: a schema's actions are no part of the model's list of entities.
func (s *editState) belongsToSchema(uid value.EntityUID) bool {
	return s.now.Schema != nil && uid.IsAction()
}

func (s *editState) declare(list *ast.Expr) (declared []ast.Entity) {
	for _, item := range list.Args {
		name := attribute(item, "uid").Value
		if name.Kind() == value.KindEntity && !s.belongsToSchema(name.AsEntity()) {
			like := declarationOf(s.start.Entities, attribute(item, "like").Value.AsEntity())
			declared = append(declared, ast.Entity{UID: name.AsEntity(), Attrs: like.Attrs, Tags: like.Tags, Parents: entitiesIn(attribute(item, "parents"))})
		}
	}
	var stored []ast.Entity
	for _, e := range declared { // where a separate step refuses a repeated entity, an upsert takes the last
		stored = append(slices.DeleteFunc(stored, func(earlier ast.Entity) bool { return s.inserts && earlier.UID == e.UID }), e)
	}
	s.replaceEntities(each.Of(declared, func(e ast.Entity) value.EntityUID { return e.UID }), stored)
	if s.inserts && s.now.Schema != nil { // it may still hold the others to the schema
		return stored
	}
	return declared
}

// insert keeps those of the declared entities that are new, or just as they are stored.
func (s *editState) insert(before, declared []ast.Entity) impl.Step {
	step := impl.Step{Kind: impl.StepInsert}
	s.now.Entities = slices.Clone(before)
	for _, e := range declared {
		if at := slices.IndexFunc(s.now.Entities, func(stored ast.Entity) bool { return stored.UID == e.UID }); at < 0 {
			s.now.Entities, step.Entities = append(s.now.Entities, e), append(step.Entities, e)
		} else if stored := s.now.Entities[at]; stored.Attrs == e.Attrs && stored.Tags == e.Tags && slices.Equal(stored.Parents, e.Parents) {
			step.Entities = append(step.Entities, e)
		}
	}
	return step
}

// prune takes those of the entities that are stored out of the store, and out of their children's parents.
func (s *editState) prune(uids []value.EntityUID) {
	stored := each.Of(s.now.Entities, func(e ast.Entity) value.EntityUID { return e.UID })
	s.replaceEntities(uids, nil)
	for i, e := range s.now.Entities {
		s.now.Entities[i].Parents = slices.DeleteFunc(slices.Clone(e.Parents), func(parent value.EntityUID) bool {
			return slices.Contains(uids, parent) && slices.Contains(stored, parent)
		})
	}
}

// replaceEntities moves on to a new store.
func (s *editState) replaceEntities(gone []value.EntityUID, added []ast.Entity) {
	s.earlier = append(slices.Clip(s.earlier), s.now.Entities)
	kept := slices.DeleteFunc(slices.Clone(s.now.Entities), func(e ast.Entity) bool { return slices.Contains(gone, e.UID) })
	s.now.Entities = append(kept, added...)
}
