// Package shrink makes a failing case small.
//
// It tries one simplification at a time and keeps each under which the case still fails, until none is left. It works on
// the case itself, not on the draws that made it, so it serves for a case that a person wrote as well.
package shrink

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Part is a set of the parts of a case. Whole policies, expressions and requests can always be dropped.
type Part uint8

// The parts.
const (
	Policies Part = 1 << iota // what is within each policy and expression
	Data                      // the entities, and what is within each request
	Schema
	Document // the text in Raw
	Typing   // while there is a schema: what is within it, and within each entity
)

// Halves returns the case with each half of its expressions, or else of its policies, or nil if it cannot be divided.
func Halves(c gen.Case) []gen.Case {
	first, second := c, c
	switch exprs, policies := c.Exprs, c.Policies.Policies; {
	case c.Raw != nil:
		return nil
	case len(exprs) > 1:
		first.Exprs, second.Exprs = exprs[:len(exprs)/2], exprs[len(exprs)/2:]
	case len(policies) > 1:
		first.Policies, second.Policies = keeping(c.Policies, policies[:len(policies)/2]), keeping(c.Policies, policies[len(policies)/2:])
	default:
		return nil
	}
	return []gen.Case{first, second}
}

// Case returns the smallest case that it finds for which fails is true, leaving the fixed parts as they are.
// It changes nothing that it is given. Once stop is true it returns what it has.
func Case(c gen.Case, fixed Part, fails func(gen.Case) bool, stop func() bool) gen.Case {
	s := shrinker{best: c, fixed: fixed, fails: fails, stop: stop}
	for s.progress = true; s.progress && !stop(); {
		s.progress = false
		if s.pass(); !s.progress && fixed == 0 && c.Raw == nil {
			s.simplifyNames()
		}
	}
	return s.best
}

type shrinker struct {
	best     gen.Case
	fixed    Part
	fails    func(gen.Case) bool
	stop     func() bool
	progress bool

	schemaIsPlain   bool // its text is as the engine prints it
	storeWasPrinted bool // printing it again would undo the cuts in its text
}

// try changes a shallow copy of the best case, and keeps it if it still fails.
func (s *shrinker) try(change func(c *gen.Case)) bool {
	candidate := s.best
	if change(&candidate); s.stop() || !s.fails(candidate) {
		return false
	}
	s.best, s.progress = candidate, true
	return true
}

func (s *shrinker) may(part Part) bool { return s.fixed&part == 0 }

// pass drops the most first, so that later steps have little to look at.
func (s *shrinker) pass() {
	dropFrom(s.best.Requests, func(kept []ast.Request) bool { return s.try(func(c *gen.Case) { c.Requests = kept }) })
	dropFrom(s.best.Exprs, func(kept []*ast.Expr) bool { return s.try(func(c *gen.Case) { c.Exprs = kept }) })
	sets := []policySetOf{func(c *gen.Case) *ast.PolicySet { return &c.Policies }, func(c *gen.Case) *ast.PolicySet { return &c.Other }}
	for _, set := range sets {
		s.dropPolicies(set)
	}
	if s.may(Schema) {
		s.dropSchema()
	}
	if s.may(Data) {
		s.dropEntities()
	}
	if s.may(Policies) {
		for _, set := range sets {
			s.simplifyPolicies(set)
		}
		for i := range s.best.Exprs {
			s.simplifyExpr(s.best.Exprs[i], true, func(c *gen.Case, e *ast.Expr) { c.Exprs = with(c.Exprs, i, e) })
		}
	}
	if s.may(Data) {
		s.dropEntities()
	}
	untyped := s.may(Typing) || s.best.Schema == nil
	if s.may(Schema) && untyped {
		s.simplifySchema()
	}
	if s.may(Data) && untyped {
		s.simplifyEntities()
		s.simplifyRequests()
	}
	if s.may(Document) {
		s.simplifyDocument()
	}
}

// dropFrom offers shorter and shorter lists: without all the items, then without each half, and so on down to each one.
func dropFrom[T any](items []T, accept func(kept []T) bool) {
	for size := len(items); size > 0; size = min(size/2, len(items)) {
		for start := 0; start < len(items); {
			if kept := without(items, start, min(start+size, len(items))); accept(kept) {
				items = kept
			} else {
				start += size
			}
		}
	}
}

func without[T any](items []T, start, end int) []T { return slices.Concat(items[:start], items[end:]) }

func with[T any](items []T, i int, item T) []T {
	changed := slices.Clone(items)
	changed[i] = item
	return changed
}

func indexes(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}

func pick[T any](items []T, indexes []int) []T {
	var picked []T
	for _, i := range indexes {
		picked = append(picked, items[i])
	}
	return picked
}
