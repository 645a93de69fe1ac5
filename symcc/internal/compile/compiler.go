// Package compile turns typed Cedar expressions into terms over a symbolic request and store, and a model back into
// a concrete request and store.
//
// Every value of a term's sort is a Cedar value of the matching type, and no two stand for the same one. So equality
// is the solver's own, and nothing needs a constraint to be valid, however deep in a set it lies.
package compile

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Schema is a schema, with what the compilers of all its environments share.
type Schema struct {
	*schema.Schema

	AbsentEntities bool // whether a store may lack any entity but an action

	actionIDs map[string][]string // by the type of the action
}

// NewSchema prepares a schema.
func NewSchema(s *schema.Schema, absentEntities bool) *Schema {
	ids := map[string][]string{}
	for _, action := range s.Actions() {
		ids[action.UID.Type] = append(ids[action.UID.Type], action.UID.ID)
	}
	return &Schema{s, absentEntities, ids}
}

// Compiler compiles in one request environment. It is not safe for concurrent use.
type Compiler struct {
	*term.Table

	schema      *Schema
	environment schema.Environment

	sizes       witness.Sizes
	sorts       map[*schema.Type]*term.Sort
	entitySorts map[string]*term.Sort
	functions   map[symbol]*term.Func
	symbols     map[*term.Func]symbol
	context     *term.Term
	absent      map[*term.Sort]*term.Term
	definitions map[*term.Term]*term.Term // formulas that fix the value of an application
	given       map[*term.Term]int        // formulas that hold wherever the current operand is evaluated
	named       map[value.EntityUID]bool  // the entity literals
	consulted   []*term.Term              // entities whose entry in the store decides a result, even one that folds
}

// New makes a compiler.
func New(s *Schema, environment schema.Environment) *Compiler {
	return &Compiler{
		Table: term.NewTable(), schema: s, environment: environment, sizes: witness.Sizes{},
		sorts: map[*schema.Type]*term.Sort{}, entitySorts: map[string]*term.Sort{},
		functions: map[symbol]*term.Func{}, symbols: map[*term.Func]symbol{}, absent: map[*term.Sort]*term.Term{},
		definitions: map[*term.Term]*term.Term{}, given: map[*term.Term]int{}, named: map[value.EntityUID]bool{},
	}
}

// Result is an optional value, as two terms. Where OK is false, evaluation fails and Value means nothing.
type Result struct {
	OK, Value *term.Term
}

// unencodable unwinds the compiler from an expression that strict validation should have refused.
type unencodable struct{ error }

func refuse(format string, args ...any) unencodable { return unencodable{fmt.Errorf(format, args...)} }

// Compile compiles an expression that was typed in the compiler's environment.
func (c *Compiler) Compile(e *schema.TypedExpr) (result Result, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case unencodable:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	return c.expr(e), nil
}

// Constraints returns what must be asserted beside the formulas for each model of them to give a real store.
func (c *Compiler) Constraints(formulas ...*term.Term) []*term.Term {
	var constraints, ancestorSets []*term.Term
	for _, application := range Applications(formulas) {
		if definition := c.definitions[application]; definition != nil {
			constraints = append(constraints, definition)
		}
		if c.symbols[application.Func].role == ancestorsRole {
			ancestorSets = append(ancestorSets, application)
		}
	}
	return append(constraints, c.hierarchy(ancestorSets)...)
}

// Applications returns the variables and function applications within the terms.
func Applications(terms []*term.Term) []*term.Term {
	var found []*term.Term
	term.Walk(terms, func(t *term.Term) {
		if t.Op == term.OpApply {
			found = append(found, t)
		}
	})
	return found
}
