package validate

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// environment is a request environment with the types of its variables at hand.
type environment struct {
	schema.Environment
	principal, actionType, resource *schema.Type
	action                          value.Value
	index                           int // among the schema's environments
}

func resolveEnvironment(e schema.Environment, index int) *environment {
	return &environment{e, entityType(e.Principal), entityType(e.Action.UID.Type), entityType(e.Resource), value.Entity(e.Action.UID), index}
}

// environments is all of a schema's environments. Two that agree on the variables which an expression uses give
// it the same type, so it is checked in only one of them.
type environments struct {
	all []*environment
	samples
	contexts map[*schema.Type]*schema.Type // from a context's type to the first that equals it
	classes  [usesContext << 1]*classes    // by the variables used, made on demand
	verdicts []verdict                     // by class; shared by all checks, so that one costs nothing for the environments that it skips
}

// classes numbers the environments so that those which agree on some variables have the same number.
type classes struct {
	of    []int32
	count int
}

func newEnvironments(s *schema.Schema) *environments {
	es := &environments{contexts: map[*schema.Type]*schema.Type{}}
	for i, e := range s.Environments() {
		es.all = append(es.all, resolveEnvironment(e, i))
	}
	es.samples = newSamples(s, es.all)
	es.verdicts = make([]verdict, len(es.all))
	byText := map[string]*schema.Type{}
	for _, action := range s.Actions() {
		if es.contexts[action.Context] == nil {
			text := action.Context.String()
			if !byText[text].Equal(action.Context) {
				byText[text] = action.Context
			}
			es.contexts[action.Context] = byText[text]
		}
	}
	return es
}

func (es *environments) classesFor(uses variables) *classes {
	if es.classes[uses] != nil {
		return es.classes[uses]
	}
	type view struct {
		schema.Environment
		context *schema.Type
	}
	numbers, of := map[view]int32{}, make([]int32, len(es.all))
	for i, e := range es.all {
		var seen view
		if uses&usesPrincipal != 0 {
			seen.Principal = e.Principal
		}
		if uses&usesAction != 0 {
			seen.Action = e.Action
		}
		if uses&usesResource != 0 {
			seen.Resource = e.Resource
		}
		if uses&usesContext != 0 {
			seen.context = es.contexts[e.Action.Context]
		}
		if _, known := numbers[seen]; !known {
			numbers[seen] = int32(len(numbers))
		}
		of[i] = numbers[seen]
	}
	es.classes[uses] = &classes{of, len(numbers)}
	return es.classes[uses]
}

// typing is the outcome of checking a policy in every environment.
type typing struct {
	findings []Finding
	reached  int            // the most parts that passed without being False, in any one environment
	live     []*environment // those in which every part passed so

	positions map[faultKey]int
}

type faultKey struct {
	span    source.Span
	message string
}

// verdict is the outcome of one part in one class of environments.
type verdict struct {
	of       *term
	isFalse  bool
	findings []int // positions in typing.findings
}

// check types parts of a policy in some environments. No part grants another a capability, so each can be typed alone.
func (es *environments) check(c *checker, live []*environment, parts []*ast.Expr) typing {
	result := typing{positions: map[faultKey]int{}}
	live = slices.Clone(live)
	for _, part := range parts {
		t := c.terms.of(part)
		classes := es.classesFor(t.uses)
		es.addMemos(t, min(classes.count, len(live)))
		live = slices.DeleteFunc(live, func(e *environment) bool {
			v := &es.verdicts[classes.of[e.index]]
			if v.of != t {
				isFalse := c.run(t, e) == falseType
				*v = verdict{t, isFalse, result.file(c.faults)}
			}
			for _, position := range v.findings {
				result.findings[position].Environments = append(result.findings[position].Environments, e.Environment)
			}
			return v.isFalse
		})
		if len(live) == 0 {
			break
		}
		result.reached++
	}
	result.live = live
	return result
}

// forAction returns the environments that a policy must be checked in to find all its faults.
func (es *environments) forAction(scope ast.Scope) []*environment {
	if own, declared := es.byAction[scope.Entity]; declared && scope.Op == ast.ScopeEq {
		return own
	}
	return es.all
}

// file gives each fault a finding, unless the same fault has one already, and returns their positions.
func (t *typing) file(faults []*source.Error) []int {
	var positions []int
	for _, fault := range faults {
		key := faultKey{fault.Span, fault.Message}
		if _, known := t.positions[key]; !known {
			t.positions[key] = len(t.findings)
			t.findings = append(t.findings, Finding{Fault: fault})
		}
		positions = append(positions, t.positions[key])
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}
