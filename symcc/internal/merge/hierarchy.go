package merge

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// typePair is the type of an entity, and that of one of its ancestors.
type typePair struct{ lower, upper string }

func seenAttribute(version int, upper string) string { return fmt.Sprint(seenPrefix, version, upper) }

// hasDetour reports whether a version lets one type be in another, while an input can also join the two by a path
// with an edge that the version does not see.
//
// The version then sees only some of those ancestors. An attribute says which. Nothing makes that attribute
// transitive, so it has more values than real inputs give it: "no difference" is sound, and a difference counts
// only once [Merged.Reroute] has made a real input of it.
func (m *Merged) hasDetour(version int, pair typePair) bool { return m.detours[version][pair] }

// HasDetours reports whether a model of restated policies may fail to give a real input.
func (m *Merged) HasDetours() bool { return len(m.detours[0])+len(m.detours[1]) > 0 }

// declareDetours finds the pairs of types that have a detour, and gives each its attribute.
func (m *Merged) declareDetours() {
	for version, own := range m.versions {
		m.detours[version] = map[typePair]bool{}
		for _, from := range m.EntityTypes() {
			for _, to := range from.Parents {
				if !own.MayHaveAncestor(from.Name, to) {
					m.noteDetoursThrough(version, typePair{from.Name, to})
				}
			}
		}
		for pair := range m.detours[version] {
			seen := &schema.Type{Kind: schema.Set, Element: &schema.Type{Kind: schema.Entity, Name: pair.upper}}
			lower := m.EntityType(pair.lower)
			attr := schema.Attr{Name: seenAttribute(version, pair.upper), Type: seen}
			lower.Attrs = recordOf(append(slices.Clone(lower.Attrs.Attrs), attr))
		}
	}
}

func (m *Merged) noteDetoursThrough(version int, edge typePair) {
	for _, lower := range m.EntityTypes() {
		if lower.Name != edge.lower && !m.MayHaveAncestor(lower.Name, edge.lower) {
			continue
		}
		for _, upper := range m.EntityTypes() {
			reached := upper.Name == edge.upper || m.MayHaveAncestor(edge.upper, upper.Name)
			if reached && m.versions[version].MayHaveAncestor(lower.Name, upper.Name) {
				m.detours[version][typePair{lower.Name, upper.Name}] = true
			}
		}
	}
}

// Reroute changes the edges of a world so that each version sees the ancestors that the world's attributes say it
// does, as far as that is possible: an edge that only one version is to see becomes a path through new entities.
func (m *Merged) Reroute(w *witness.World) {
	if !m.HasDetours() {
		return
	}
	uids := w.Complete()
	ancestors := map[value.EntityUID][]value.EntityUID{}
	for _, uid := range uids {
		ancestors[uid] = w.Ancestors(uid)
	}
	for _, uid := range uids {
		for _, ancestor := range ancestors[uid] {
			pair := typePair{uid.Type, ancestor.Type}
			if w.Absent[uid] || !m.hasDetour(0, pair) && !m.hasDetour(1, pair) {
				continue
			}
			var sees [2]bool
			for version, own := range m.versions {
				sees[version] = own.MayHaveAncestor(pair.lower, pair.upper)
				if seen, has := w.Entity(uid).Attrs.Get(seenAttribute(version, pair.upper)); has {
					sees[version] = slices.ContainsFunc(seen.Elements(), value.Entity(ancestor).Equal)
				}
			}
			if between, found := m.pathSeenBy(pair, sees); found {
				replaceEdge(w, uid, ancestor, between)
			}
		}
	}
}

// pathSeenBy returns the types of at most two entities between the ends of a path that just the given versions see.
func (m *Merged) pathSeenBy(ends typePair, sees [2]bool) (between []string, found bool) {
	var middle []string
	for _, t := range m.EntityTypes() {
		if m.MayHaveAncestor(ends.lower, t.Name) && m.MayHaveAncestor(t.Name, ends.upper) {
			middle = append(middle, t.Name)
		}
	}
	candidates := append([][]string{nil}, slices.Collect(slices.Chunk(middle, 1))...)
	for _, lower := range middle {
		for _, upper := range middle {
			candidates = append(candidates, []string{lower, upper})
		}
	}
	for _, between := range candidates {
		path := slices.Concat([]string{ends.lower}, between, []string{ends.upper})
		if allowsPath(m.Schema, path) && sees == [2]bool{allowsPath(m.versions[0], path), allowsPath(m.versions[1], path)} {
			return between, true
		}
	}
	return nil, false
}

func allowsPath(s *schema.Schema, types []string) bool {
	for i := 1; i < len(types); i++ {
		if !s.MayHaveAncestor(types[i-1], types[i]) {
			return false
		}
	}
	return true
}

func replaceEdge(w *witness.World, from, to value.EntityUID, between []string) {
	entity := w.Entity(from)
	entity.Parents = slices.DeleteFunc(entity.Parents, func(parent value.EntityUID) bool { return parent == to })
	for _, entityType := range between {
		next := value.EntityUID{Type: entityType, ID: fmt.Sprint("between", len(w.UIDs()))}
		w.AddParent(from, next)
		w.Entity(next)
		from = next
	}
	w.AddParent(from, to)
}
