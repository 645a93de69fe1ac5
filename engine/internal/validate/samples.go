package validate

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// samples shows that a policy is valid at a cost that does not grow with the schema. Scopes of one form are met by the
// same environments. Of those, two that agree on all that the conditions read need only one check between them.
type samples struct {
	byAction    map[value.EntityUID][]*environment
	byPrincipal map[string][]*environment
	byResource  map[string][]*environment
	members     map[value.EntityUID][]value.EntityUID // of each group of actions, the direct ones

	scopes map[string]*scopeSample
	kept   int // environments in scopes
}

// Past this many, what is kept of scopes is dropped.
const maxKept = tuning.MaxSamplesKept

// scopeSample is the environments that meet a scope, and by what conditions read, one of each kind among them.
type scopeSample struct {
	live    []*environment
	byReads map[string][]*environment
}

func newSamples(s *schema.Schema, all []*environment) samples {
	made := samples{
		byAction: map[value.EntityUID][]*environment{}, byPrincipal: map[string][]*environment{}, byResource: map[string][]*environment{},
		members: map[value.EntityUID][]value.EntityUID{}, scopes: map[string]*scopeSample{},
	}
	for _, e := range all {
		made.byAction[e.Action.UID] = append(made.byAction[e.Action.UID], e)
		made.byPrincipal[e.Principal] = append(made.byPrincipal[e.Principal], e)
		made.byResource[e.Resource] = append(made.byResource[e.Resource], e)
	}
	for _, action := range s.Actions() {
		for _, group := range action.Parents {
			made.members[group] = append(made.members[group], action.UID)
		}
	}
	return made
}

// passes reports whether a policy whose names are declared has no error, and can apply.
func (es *environments) passes(s *schema.Schema, policy *ast.Policy, parts []*ast.Expr) bool {
	scope, read := es.inScope(s, policy, parts[:conditionsPart]), readsOf(parts[conditionsPart])
	key := fmt.Sprintf("%#v", read)
	sample, known := scope.byReads[key]
	if !known {
		sample = read.sample(s, scope.live)
		scope.byReads[key] = sample
		es.kept += len(sample)
	}
	typing := es.check(newChecker(s, nil), sample, parts[conditionsPart:])
	return len(typing.findings) == 0 && len(typing.live) > 0
}

// inScope finds the environments that meet a policy's scope. It gives none if the scope has an error.
func (es *environments) inScope(s *schema.Schema, policy *ast.Policy, scope []*ast.Expr) *scopeSample {
	form := func(scope ast.Scope) string {
		return fmt.Sprintf("%d %t %q %q", scope.Op, scope.Slot, scope.Is, scope.Entity.Type)
	}
	key := fmt.Sprintf("%s %s %d %q %q", form(policy.Principal), form(policy.Resource), policy.Action.Op, policy.Action.Entity, policy.Action.List)
	if es.scopes[key] == nil {
		if es.kept > maxKept {
			es.scopes, es.kept = map[string]*scopeSample{}, 0
		}
		made := &scopeSample{byReads: map[string][]*environment{}}
		if typing := es.check(scopeChecker(s), es.candidates(policy), scope); len(typing.findings) == 0 {
			made.live = slices.Clone(typing.live)
		}
		es.scopes[key] = made
		es.kept += len(made.live)
	}
	return es.scopes[key]
}

// candidates returns a short list that has every environment that meets the scope.
func (es *environments) candidates(policy *ast.Policy) []*environment {
	shortest := es.all
	narrow := func(scope ast.Scope, byType map[string][]*environment) {
		name := scope.Is
		if scope.Op == ast.ScopeEq && !scope.Slot {
			name = scope.Entity.Type
		}
		if name != "" && len(byType[name]) < len(shortest) {
			shortest = byType[name]
		}
	}
	narrow(policy.Principal, es.byPrincipal)
	narrow(policy.Resource, es.byResource)
	if policy.Action.Op == ast.ScopeAny {
		return shortest
	}
	pending := slices.Clone(policy.Action.List)
	if policy.Action.Op != ast.ScopeInList {
		pending = []value.EntityUID{policy.Action.Entity}
	}
	var within []*environment
	for seen := map[value.EntityUID]bool{}; len(pending) > 0; pending = pending[1:] {
		action := pending[0]
		if len(within)+len(es.members[action]) > len(shortest) {
			return shortest
		}
		if !seen[action] {
			seen[action] = true
			within, pending = append(within, es.byAction[action]...), append(pending, es.members[action]...)
		}
	}
	return within
}

// reads is what an expression can tell about the principal, action, resource and context.
type reads [4]struct {
	whole bool     // it is used otherwise than for its attributes
	attrs []string // sorted
}

func readsOf(conditions *ast.Expr) (read reads) {
	isVariable := func(e *ast.Expr) bool { return ast.OpPrincipal <= e.Op && e.Op <= ast.OpContext }
	for e := range conditions.All() {
		for _, arg := range e.Args {
			if !isVariable(arg) {
				continue
			}
			switch use := &read[arg.Op-ast.OpPrincipal]; {
			case arg.Op != ast.OpAction && e.Op == ast.OpGetAttr:
				use.attrs = append(use.attrs, e.Name)
			case arg.Op != ast.OpAction && e.Op == ast.OpHas:
				use.attrs = append(use.attrs, e.Names[0])
			default:
				use.whole = true
			}
		}
	}
	for i := range read {
		slices.Sort(read[i].attrs)
		read[i].attrs = slices.Compact(read[i].attrs)
	}
	return read
}

// sample returns one environment of each kind that the reads tell apart.
func (read *reads) sample(s *schema.Schema, live []*environment) (sample []*environment) {
	views := viewer{map[viewed]*schema.Type{}, map[string]*schema.Type{}}
	seen := map[[4]any]bool{}
	for _, e := range live {
		wholes := [...]any{e.Principal, e.Action, e.Resource, e.Action.Context}
		records := [...]*schema.Type{attrsOf(s, e.Principal), nil, attrsOf(s, e.Resource), e.Action.Context}
		var kind [4]any
		for i, use := range read {
			if use.whole {
				kind[i] = wholes[i]
			} else if len(use.attrs) > 0 {
				kind[i] = views.of(viewed{i, records[i]}, use.attrs)
			}
		}
		if !seen[kind] {
			seen[kind], sample = true, append(sample, e)
		}
	}
	return sample
}

// attrsOf gives nil for a type that a schema built in code has left out.
func attrsOf(s *schema.Schema, entityType string) *schema.Type {
	if declared := s.EntityType(entityType); declared != nil {
		return declared.Attrs
	}
	return nil
}

// viewer cuts record types down to some attributes, and gives one pointer for those that are then equal.
type viewer struct {
	known  map[viewed]*schema.Type
	byText map[string]*schema.Type
}

type viewed struct {
	variable int
	record   *schema.Type
}

func (v viewer) of(whole viewed, names []string) *schema.Type {
	if v.known[whole] == nil {
		view := &schema.Type{Kind: schema.Record}
		for _, name := range names {
			if attr, declared := whole.record.Attr(name); declared {
				view.Attrs = append(view.Attrs, attr)
			}
		}
		text := view.String()
		if !v.byText[text].Equal(view) {
			v.byText[text] = view
		}
		v.known[whole] = v.byText[text]
	}
	return v.known[whole]
}
