// Package world generates what policies talk about: a schema, a store that conforms to it, and requests.
//
// All the values of a world come from a small palette of near neighbours, so that two expressions are often
// equal, and often only just unequal.
package world

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// Options shape a world.
type Options struct {
	// Schemaless says that no one will see the schema. Names may then shadow others, and the store has the actions.
	Schemaless bool
	// Solvable keeps to what an SMT solver is asked about: the store holds every entity referred to, no
	// character is past U+2FFFF, and nothing is large.
	Solvable bool
	// Small makes for few types, actions and attributes.
	Small bool
	// Given, if not nil, supplies the schema, and what the data is drawn from.
	Given *Given
	// Requests is their number.
	Requests int
}

// World is a schema with data. Its methods go on using the dice that made it.
type World struct {
	Options
	Schema   *schema.Schema
	Entities []ast.Entity
	Requests []ast.Request
	// Names are the names of attributes, and TagKeys those of tags. The two overlap.
	Names, TagKeys []string

	d          *dice.Dice
	typeNames  []string
	actionType string              // one that attributes may have
	attrs      []schema.Attr       // shared among the types, so that a policy can apply to several
	ids        map[string][]string // by type, actions included
	parents    map[value.EntityUID][]value.EntityUID
	wide       bool // numbers lie at the ends of their range
	palette    []*Datum
}

// New generates a world.
func New(d *dice.Dice, options Options) *World {
	w := &World{Options: options, d: d, ids: map[string][]string{}, parents: map[value.EntityUID][]value.EntityUID{}}
	if w.Solvable {
		d.FavourNone() // its weights are set by what a solver can bear
	}
	declare, populate := w.declare, w.populate
	if w.Given != nil {
		declare, populate = w.adopt, w.populateGiven
	}
	declare()
	d.NextPart()
	w.wide = d.Chance(35)
	populate()
	d.NextPart()
	w.ask()
	d.NextPart()
	return w
}

// size returns a number from 1 to usual, or to small in a small world.
func (w *World) size(small, usual int) int {
	if w.Small {
		return w.d.Between(1, small)
	}
	return w.d.Between(1, usual)
}

// rarelyLarge is true when something should outgrow the sizes at which implementations change their method.
func (w *World) rarelyLarge(perMille int) bool { return !w.Solvable && w.d.Below(1000) < perMille }

// ask makes requests in a few environments, so that one policy applies to several of them.
func (w *World) ask() {
	d := w.d
	environments := dice.Some(d, d.Between(1, 3), w.Schema.Environments())
	for i := range w.Options.Requests {
		env := environments[min(d.Below(len(environments)+1), d.Below(len(environments)))]
		request := ast.Request{Principal: w.UID(env.Principal), Action: env.Action.UID, Resource: w.UID(env.Resource)}
		if i > 0 && d.Chance(15) && w.Requests[i-1].Action == request.Action {
			request.Context = w.Requests[i-1].Context
		} else {
			request.Context = w.record(env.Action.Context)
		}
		w.Requests = append(w.Requests, request)
	}
}

// record returns data of a record type, with nil at times for the empty record.
func (w *World) record(t *schema.Type) *ast.Expr {
	defer w.d.Leave(w.d.Enter())
	if data := w.Spell(w.Fresh(t)); len(data.Args) > 0 || w.d.Coin() {
		return data
	}
	return nil
}
