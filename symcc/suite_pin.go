package symcc

import (
	"context"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
)

// pinner finds the tests of one policy. Another policy bears on them only if it is seen to stand in the way.
type pinner struct {
	*suiteWriter
	*pinned

	searches   map[*stage]*aimSearch
	drafts     []*draft
	mentioning map[string][]*draft // by the text of a value
	unanswered int
}

func newPinner(w *suiteWriter, policy *ast.Policy) *pinner {
	return &pinner{
		suiteWriter: w, searches: map[*stage]*aimSearch{}, mentioning: map[string][]*draft{},
		pinned: &pinned{policy, map[*variant.Condition]*substitute{}, w.schema.AbsentEntities},
	}
}

func (p *pinner) pin(ctx context.Context, variants []variant.Variant) ([]*draft, []Gap, error) {
	deciding, err := p.decidingAims()
	if err != nil {
		return nil, nil, err
	}
	own, borrowed := slices.Clone(deciding), []*aim(nil)
	for _, v := range variants {
		if a := (&aim{Variant: v, pinned: p.pinned}); v.Borrowed {
			borrowed = append(borrowed, a)
		} else {
			own = append(own, a)
		}
	}
	if err := p.meet(ctx, own); err != nil {
		return nil, nil, err
	}
	var reasons []*aim
	for _, a := range own {
		if a.Owed && !a.isMet && a.err == nil {
			reasons = append(reasons, a.asReason())
		}
	}
	if err := p.meet(ctx, reasons); err != nil {
		return nil, nil, err
	}
	// The policy's own tests are settled first, so that a value which appears elsewhere can only add tests.
	p.dropNeedless(0)
	settled := len(p.drafts)
	if err := p.meet(ctx, borrowed); err != nil {
		return nil, nil, err
	}
	p.dropNeedless(settled)
	// Once it has decided one action, it is enough that it is among the reasons for each other. Tests that show
	// that of several policies can be joined.
	if first := slices.IndexFunc(deciding, func(a *aim) bool { return a.isMet }); first >= 0 {
		for _, a := range deciding[first+1:] {
			if a.isMet {
				a.isReason, a.Pins = true, "it applies to "+a.Action.UID.String()
			}
		}
	}
	return p.drafts, p.gaps(deciding, slices.Concat(own, reasons, borrowed)), ctx.Err()
}

// decidingAims returns an aim for each action for which the policy does not fold to never matching.
func (p *pinner) decidingAims() (aims []*aim, _ error) {
	for _, s := range p.stages {
		if !mayMatch(p.schema.Schema, p.original, s.Environment) || len(aims) > 0 && aims[len(aims)-1].Action == s.Action {
			continue
		}
		e := p.searchIn(s).environment
		if e.matches(p.original) != e.False {
			removal := variant.Variant{Pins: "it decides " + s.Action.UID.String(), Owed: true, Action: s.Action}
			aims = append(aims, &aim{Variant: removal, pinned: p.pinned})
		}
		if e.err != nil {
			return nil, in(s.Environment, e.err)
		}
	}
	return aims, nil
}

func (p *pinner) gaps(deciding, all []*aim) (gaps []Gap) {
	if p.unanswered == 0 && !slices.ContainsFunc(deciding, func(a *aim) bool { return a.isMet }) { // one gap says it all
		return []Gap{{Policy: p.original, Pins: "it decides a request"}}
	}
	for _, a := range all {
		if !a.isMet && (a.err != nil || a.Owed && !a.isReason) {
			gaps = append(gaps, Gap{p.original, a.Pins, a.err})
		}
	}
	if p.unanswered >= maxUnanswered {
		gaps = slices.DeleteFunc(gaps, func(gap Gap) bool { return gap.Err == nil }) // they may not have been tried
		gaps = append(gaps, Gap{p.original, "the rest of it", ErrNoAnswer})
	}
	return gaps
}

// meet finds a draft for each aim that can have one. In each environment it first guesses, and then asks the solver.
func (p *pinner) meet(ctx context.Context, aims []*aim) error {
	looked := map[*aim]int{} // how many of the drafts have been tried
	isOpen := func(a *aim) bool {
		if !a.isMet && a.validity != invalid {
			p.assign(a, p.candidates(a, looked[a]))
			looked[a] = len(p.drafts)
		}
		return !a.isMet && a.validity != invalid
	}
	aims = slices.Clone(aims)
	for _, s := range p.stagesByReach() {
		var pending []*aim
		for _, a := range aims {
			if err := ctx.Err(); err != nil { // most aims never reach a solver, which would see it
				return err
			}
			if a.Action != nil && a.Action != s.Action || !isOpen(a) || !p.reaches(a, s) {
				continue
			}
			if err := p.searchIn(s).guess(ctx, a); err != nil {
				return in(s.Environment, err)
			}
			pending = append(pending, a)
		}
		if pending = slices.DeleteFunc(pending, func(a *aim) bool { return !isOpen(a) }); len(pending) > 0 {
			if err := p.solve(ctx, p.searchIn(s), pending, isOpen); err != nil {
				return in(s.Environment, err)
			}
		}
		aims = slices.DeleteFunc(aims, func(a *aim) bool { return a.isMet || a.validity == invalid })
	}
	return nil
}

// stagesByReach puts first the environments in which the policy may match, where most aims are met.
func (p *pinner) stagesByReach() []*stage {
	var near, far []*stage
	for _, s := range p.stages {
		if mayMatch(p.schema.Schema, p.original, s.Environment) {
			near = append(near, s)
		} else {
			far = append(far, s)
		}
	}
	return append(near, far...)
}

// reaches reports whether the policy or the aim's variant may match in an environment.
func (p *pinner) reaches(a *aim, s *stage) bool {
	return mayMatch(p.schema.Schema, p.original, s.Environment) ||
		a.Condition == nil && a.variant() != nil && mayMatch(p.schema.Schema, a.variant(), s.Environment)
}

// solve asks for an input that meets any of the aims, until there is none. Most aims that a guess does not meet cannot
// be met, and one query then shows that of them all. If it gets no answer, each aim is asked about alone.
func (p *pinner) solve(ctx context.Context, search *aimSearch, pending []*aim, isOpen func(*aim) bool) error {
	for p.unanswered < maxUnanswered {
		pending = slices.DeleteFunc(pending, func(a *aim) bool { return !isOpen(a) || !p.isValidAim(a) })
		batch := search.batchOf(pending)
		if len(batch) == 0 {
			return nil
		}
		found, err := search.solve(ctx, batch)
		switch {
		case errors.Is(err, ErrNoAnswer) && len(batch) > 1:
			search.singly = true
			continue
		case errors.Is(err, ErrNoAnswer):
			batch[0].err = err
			p.unanswered++
		case err != nil:
			return err
		}
		if !found {
			pending = slices.DeleteFunc(pending, func(a *aim) bool { return slices.Contains(batch, a) })
		}
	}
	return nil
}

func (p *pinner) isValidAim(a *aim) bool {
	if a.validity == unchecked {
		a.validity = valid
		if policy := a.Policy(); policy != nil && !p.isValid(policy) {
			a.validity = invalid
		}
	}
	return a.validity == valid
}

// candidates returns the drafts, from a place on, that may meet an aim.
func (p *pinner) candidates(a *aim, from int) []*draft {
	if a.Item.Kind() != value.KindNone {
		return p.mentioning[a.Item.String()]
	}
	return p.drafts[from:]
}

// assign rests an aim on the first of the drafts that meets it, if any does.
func (p *pinner) assign(a *aim, drafts []*draft) {
	if at := slices.IndexFunc(drafts, a.isMetBy); at >= 0 {
		a.isMet, drafts[at].aims = true, append(drafts[at].aims, a)
	}
}

// add keeps a draft that meets an aim.
func (p *pinner) add(d *draft, a *aim) {
	p.drafts, d.aims, a.isMet = append(p.drafts, d), []*aim{a}, true
	for _, text := range d.mentions() {
		p.mentioning[text] = append(p.mentioning[text], d)
	}
}

// dropNeedless drops each draft, from a place on, whose aims the others meet.
func (p *pinner) dropNeedless(from int) {
	dropped := map[*draft]bool{}
	for _, d := range p.drafts[from:] {
		heirs := make([]*draft, len(d.aims))
		needed := slices.IndexFunc(d.aims, func(a *aim) bool {
			others := p.candidates(a, 0)
			at := slices.IndexFunc(others, func(other *draft) bool { return other != d && !dropped[other] && a.isMetBy(other) })
			if at >= 0 {
				heirs[slices.Index(d.aims, a)] = others[at]
			}
			return at < 0 && (a.Item.Kind() != value.KindNone || p.isValidAim(a)) // a long list is slow to validate
		})
		if needed >= 0 { // a test is named for something that it alone pins
			d.aims[0], d.aims[needed] = d.aims[needed], d.aims[0]
			continue
		}
		dropped[d] = true
		for i, heir := range heirs {
			if heir != nil {
				heir.aims = append(heir.aims, d.aims[i])
			}
		}
	}
	isDropped := func(d *draft) bool { return dropped[d] }
	p.drafts = slices.DeleteFunc(p.drafts, isDropped)
	for text, drafts := range p.mentioning {
		p.mentioning[text] = slices.DeleteFunc(drafts, isDropped)
	}
}
