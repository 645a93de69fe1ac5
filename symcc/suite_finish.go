package symcc

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const (
	// Only the tests of about so many policies are joined, chosen by their hashes. That keeps a test readable,
	// and bounds how many tests a change to one policy can touch.
	joinedPolicies = 16
	maxJoinTries   = 32 // for one draft
)

// finish makes tests of the drafts of one environment.
func (w *suiteWriter) finish(ctx context.Context, s *stage, drafts []*draft) ([]Test, error) {
	slices.SortStableFunc(drafts, func(a, b *draft) int { return w.comparePolicies(a.aims[0].original, b.aims[0].original) })
	joined, err := w.join(ctx, s, drafts)
	read := entitiesRead(slices.Concat(s.permits, s.forbids))
	tests := make([]Test, len(joined))
	for i, d := range joined {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		name := d.aims[0]
		d = w.pruned(d, read)
		tests[i] = Test{d.Input, name.original, name.Pins, w.engine.Authorize(d.entities, d.request)}
	}
	return tests, err
}

// joinKey is what two drafts must share to be joined.
type joinKey struct {
	bucket              uint32
	principal, resource value.EntityUID
	allowed, borrowed   bool
}

// join lays each draft over the first one before it with which it still meets the aims of both.
func (w *suiteWriter) join(ctx context.Context, s *stage, drafts []*draft) (joined []*draft, _ error) {
	shift := 32 - bits.Len(uint((len(s.permits)+len(s.forbids))/(joinedPolicies+1)))
	places := map[joinKey][]int{}
	for _, d := range drafts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		own := d.aims[0]
		key := joinKey{w.hashes[own.original] >> shift, d.Request.Principal, d.Request.Resource, d.isAllowed(), own.Borrowed}
		earlier := places[key][:min(len(places[key]), maxJoinTries)]
		if !slices.ContainsFunc(earlier, func(at int) bool { return w.joinInto(&joined[at], d) }) {
			places[key], joined = append(places[key], len(joined)), append(joined, d)
		}
	}
	return joined, nil
}

func (w *suiteWriter) joinInto(first **draft, second *draft) bool {
	a, own := *first, second.aims[0].original
	if slices.ContainsFunc(a.aims, func(other *aim) bool { return other.original == own }) {
		return false // one policy's drafts differ in what matters to it
	}
	both := a
	if !a.meetsAll(second.aims) {
		var err error
		both, err = w.draftOf(a.stage, a.world.Overlay(second.world))
		if err != nil || !both.meetsAll(second.aims) || !both.meetsAll(a.aims) {
			return false
		}
	}
	both.aims, *first = slices.Concat(a.aims, second.aims), both
	return true
}

// entitiesRead returns each expression whose entity's data some policy reads, or whose record's.
func entitiesRead(policies []*ast.Policy) (read []*ast.Expr) {
	known := map[string]bool{}
	note := func(e *ast.Expr) {
		if text := syntax.PrintExpr(e); !known[text] {
			known[text], read = true, append(read, e)
		}
	}
	note(ast.New(ast.OpPrincipal))
	note(ast.New(ast.OpResource))
	for _, policy := range policies {
		for _, condition := range policy.Conditions {
			for e := range condition.Body.All() {
				if e.Op != ast.OpGetAttr && e.Op != ast.OpHas && e.Op != ast.OpGetTag && e.Op != ast.OpHasTag {
					continue
				}
				target := e.Args[0]
				note(target)
				for i := 1; e.Op == ast.OpHas && i < len(e.Names); i++ {
					target = ast.GetAttr(target, e.Names[i-1])
					note(target)
				}
			}
		}
	}
	return read
}

// pruned returns a draft without the entities that have no parents and whose data no policy reads, unless an aim needs one.
func (w *suiteWriter) pruned(d *draft, read []*ast.Expr) *draft {
	isRead := map[value.EntityUID]bool{}
	for _, e := range read {
		if v, err := engine.Evaluate(e, d.entities, d.request); err == nil && v.Kind() == value.KindEntity {
			isRead[v.AsEntity()] = true
		}
	}
	isEmpty := func(e ast.Entity) bool { return len(e.Parents)+len(e.Attrs.Args) == 0 && e.Tags == nil }
	isUnread := func(e ast.Entity) bool { return isEmpty(e) || len(e.Parents) == 0 && !isRead[e.UID] }
	for _, needless := range []func(ast.Entity) bool{isUnread, isEmpty} {
		in := Input{d.Request, slices.DeleteFunc(slices.Clone(d.Entities), needless)}
		smaller, err := w.draftOfInput(d.stage, in)
		if err == nil && len(smaller.seen.failed) == len(d.seen.failed) && !slices.ContainsFunc(d.aims, func(a *aim) bool {
			return !a.isMetBy(smaller) && (a.Policy() == nil || w.isValid(a.Policy()))
		}) {
			return smaller
		}
	}
	return d
}
