package triage

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// Origin says where in a run a case was met.
type Origin struct {
	Command string // that meets it again
	After   int    // how many cases the run had checked
}

// failedCase is the triage of one case.
type failedCase struct {
	ledger  *Ledger
	session *trial.Session
	origin  Origin
	limit   time.Duration // of minimizing
	entries []*entry      // the findings that it has shown
}

// Enter counts a case with new failures under one finding, and stores it, minimized, for each signature that it is the first to show.
func (l *Ledger) Enter(ctx context.Context, s *trial.Session, failures []trial.Failure, origin Origin) error {
	return l.enter(ctx, &failedCase{ledger: l, session: s, origin: origin, limit: minimizeLimit}, failures)
}

func (l *Ledger) enter(ctx context.Context, c *failedCase, failures []trial.Failure) error {
	defer func() { l.count(c.entries) }()
	if slices.ContainsFunc(failures, isPlainlyNew) && l.Known.IsEmpty() {
		failures = slices.DeleteFunc(slices.Clone(failures), func(f trial.Failure) bool { return f.Changed })
	}
	if l.Known.IsEmpty() { // the run has failed, whatever else is in the case
		return c.examine(ctx, worst(failures))
	}
	for _, f := range distinct(failures) {
		if err := c.examineParts(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

// distinct cuts each failure's case down to its own request and expression, and leaves out those that are then the same,
// or that are the same expression's in another request.
func distinct(failures []trial.Failure) (apart []trial.Failure) {
	type place struct {
		kind, spelling string
		request, expr  int
	}
	var seen []place
	for _, f := range failures {
		at := place{f.Kind, f.Case.SchemaText, f.Request, f.Expr}
		if f.Case.Raw != nil {
			at.spelling += f.Case.Raw.Text
		}
		if f.Expr > 0 {
			at.request = 0
		}
		if slices.Contains(seen, at) {
			continue
		}
		seen = append(seen, at)
		alone := *f.Disagreement
		if f.Request > 0 && !f.Target.EngineOnly {
			f.Case.Requests, alone.Request = f.Case.Requests[f.Request-1:f.Request], 1
		}
		if f.Expr > 0 && !f.Target.EngineOnly {
			f.Case.Exprs, alone.Expr = f.Case.Exprs[f.Expr-1:f.Expr], 1
		}
		f.Disagreement = &alone
		apart = append(apart, f)
	}
	return apart
}

// examineParts looks at each policy that fails alone, so that a known fault in one does not hide a new one in another.
func (c *failedCase) examineParts(ctx context.Context, f trial.Failure) error {
	// With a fault in the schema or the data each policy fails, and with a hang each takes long.
	if f.Kind == trial.RefusesGood || f.Kind == trial.AcceptsBad || f.Kind == impl.Hangs {
		return c.examine(ctx, f)
	}
	failed := false
	for _, half := range shrink.Halves(f.Case) {
		part, fails, err := ofKind(ctx, c.session, f.Target, half, f.Kind)
		if err != nil {
			return errors.Join(err, c.keep(ctx, sign.Evidence{Failure: f}, sign.Evidence{Failure: f}))
		} else if !fails {
			continue
		}
		failed = true
		if err := c.examineParts(ctx, part); err != nil {
			return err
		}
	}
	if failed {
		return nil
	}
	return c.examine(ctx, f)
}

func (c *failedCase) examine(ctx context.Context, f trial.Failure) error {
	// A hang within this process cannot be killed, and would make later cases look hung.
	if f.Kind == impl.Hangs && c.session.Setup.Implementation == impl.Engine {
		return cmp.Or(c.keep(ctx, sign.Evidence{Failure: f}, sign.Evidence{Failure: f}), errors.New("the engine hangs, so the run cannot go on"))
	}
	if f.Kind == impl.Hangs { // one at a time, since the first may spare the rest
		c.ledger.hanging.Lock()
		defer c.ledger.hanging.Unlock()
	}
	found, err := diagnose(ctx, c.session, f)
	if err != nil {
		return errors.Join(err, c.keep(ctx, found, found))
	}
	if !sign.NeedsMinimizing(found) {
		// Its signature is already settled, so only the first is worth minimizing.
		return c.keepIfFirst(ctx, found, found, func() (sign.Evidence, error) {
			smallest, err := minimize(ctx, c.session, found, c.limit)
			smallest.Unsteady = false // which would give it another signature
			return smallest, err
		})
	}
	if earlier := c.ledger.repeated(found); earlier != nil {
		c.entries = append(c.entries, earlier)
		return nil
	}
	smallest, err := minimize(ctx, c.session, found, c.limit)
	return cmp.Or(c.keep(ctx, found, smallest), err)
}

func (c *failedCase) keep(ctx context.Context, found, smallest sign.Evidence) error {
	return c.keepIfFirst(ctx, found, smallest, func() (sign.Evidence, error) { return smallest, nil })
}

// keepIfFirst enters a failure under its signature. If that finding needs a case, it stores the one that shrunk gives.
func (c *failedCase) keepIfFirst(ctx context.Context, found, signed sign.Evidence, shrunk func() (sign.Evidence, error)) error {
	why, shape := causeOf(found, signed), outlineOf(signed)
	shape.symptom = outlineOf(found).symptom // by which the next such failure is looked up
	if shape.symptom.isSpecific() {
		shape.features = nil
	}
	claimed, needsCase := c.ledger.claim(signed, why, shape, c.origin.After)
	c.entries = append(c.entries, claimed)
	if !needsCase {
		return nil
	}
	smallest, err := shrunk()
	return cmp.Or(c.supply(ctx, claimed, smallest, why), err)
}

// supply gives an entry its case, and only then lets it be listed.
func (c *failedCase) supply(ctx context.Context, claimed *entry, smallest sign.Evidence, why cause) (err error) {
	l, path := c.ledger, ""
	if l.Out != "" {
		path, err = l.store(ctx, c.session, smallest, why.String(), c.origin.Command)
	}
	l.lock.Lock()
	if claimed.pending || claimed.Harm == sign.Harm(smallest.Disagreement) {
		claimed.Case, claimed.pending = path, false
		claimed.NoFault = sign.NoFault(c.session.Setup.Implementation, smallest)
		claimed.example = input.Describe(smallest.Case) + smallest.Reference + " says:\n" + trial.Indent(smallest.Expected) + "\nit said:\n" + trial.Indent(smallest.Actual)
	}
	finding := claimed.Finding
	l.lock.Unlock()
	if l.Stored != nil {
		err = cmp.Or(err, l.Stored(finding))
	}
	return err
}
