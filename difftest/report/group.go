package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

// group is findings that look like one fault.
type group struct {
	Implementation   string
	Title, Harm      string
	Count            int
	Known, Uncovered bool
	Part, NoFault    string
	KnownLines       string
	members          []*finding // the first speaks for them all
}

// IsNew reports whether the group fails a run.
func (g group) IsNew() bool { return !g.Known && !g.Uncovered }

// groups has the new ones first, and among each the worst harm first.
func (r *Report) groups() (groups []group) {
	byImplementation := map[string][]difftest.Finding{}
	for key, f := range r.findings {
		byImplementation[key.implementation] = append(byImplementation[key.implementation], f.Finding)
	}
	for _, implementation := range slices.Sorted(maps.Keys(byImplementation)) {
		for _, alike := range difftest.Group(byImplementation[implementation]) {
			first := alike[0]
			g := group{
				Implementation: implementation, Title: first.Title, Harm: first.Harm, Known: first.Known, Uncovered: first.Uncovered,
				Part: cmp.Or(first.Part, "other"), NoFault: first.NoFault, KnownLines: difftest.SignatureLines(alike),
			}
			for _, f := range alike {
				g.Count, g.members = g.Count+f.Count, append(g.members, r.findings[keyOf(implementation, f)])
			}
			groups = append(groups, g)
		}
	}
	age := func(g group) int {
		switch {
		case g.Known:
			return 2
		case g.Uncovered:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Or(age(a)-age(b), sign.Rank(a.Harm)-sign.Rank(b.Harm)) })
	return groups
}
