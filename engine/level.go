package engine

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Level returns the least level at which the policies are valid: 0 if they read no entity, 1 if they read only those
// that the request names, 2 if they also read those that these refer to, and so on. See [Entities.Slice].
//
// There is none if a policy does not validate, or reads an entity that it names by a literal.
func Level(s *schema.Schema, policies ast.PolicySet) (level int, exists bool) {
	if !Validate(s, policies).Valid() {
		return 0, false
	}
	environments := s.Environments()
	for _, policy := range policies.Policies {
		eachRead(s, environments, policy, func(r read, _ schema.Environment) { level = max(level, min(r.depth, core.NoDepth-1)+1) })
	}
	if level == core.NoDepth {
		return 0, false
	}
	return level, true
}

// ValidateAtLevel is [Validate], with an error also for each read of an entity that a slice at that level may lack.
// A link cannot raise the level of its template.
func ValidateAtLevel(s *schema.Schema, policies ast.PolicySet, level int) Validation {
	validation, environments := Validate(s, policies), s.Environments()
	for _, policy := range policies.Policies {
		validation.Errors = append(validation.Errors, readsBeyond(s, environments, policy, level)...)
	}
	return validation
}

// read is a place where a policy reads an entity.
type read struct {
	span  source.Span
	depth int
}

// readsBeyond reports only the deepest read of a chain such as a.b.c, whose reads all start at one place.
func readsBeyond(s *schema.Schema, environments []schema.Environment, policy *ast.Policy, level int) []Diagnostic {
	deepest, found := map[int]read{}, map[read][]schema.Environment{}
	eachRead(s, environments, policy, func(r read, environment schema.Environment) {
		if r.depth < level && r.depth != core.NoDepth {
			return
		}
		if earlier, seen := deepest[int(r.span.Start)]; !seen || r.depth > earlier.depth {
			deepest[int(r.span.Start)] = r
		}
		if in := found[r]; len(in) == 0 || in[len(in)-1] != environment {
			found[r] = append(in, environment)
		}
	})
	var diagnostics []Diagnostic
	for _, r := range slices.SortedFunc(maps.Values(deepest), func(a, b read) int { return cmp.Compare(a.span.Start, b.span.Start) }) {
		fault := policy.File.Errorf(r.span, "this reads an entity that a literal names, which no level allows").
			WithCode(code.LiteralEntityRead).
			WithHint("reach the entity from the request, such as through the context")
		if r.depth != core.NoDepth {
			fault.Message, fault.Hint = fmt.Sprintf("this read needs level %d, but the level is %d", r.depth+1, level), ""
		}
		diagnostics = append(diagnostics, Diagnostic{PolicyID: policy.ID, Fault: fault, Environments: found[r]})
	}
	return diagnostics
}

// eachRead visits the reads of a policy in each environment in which it has a type.
func eachRead(s *schema.Schema, environments []schema.Environment, policy *ast.Policy, visit func(read, schema.Environment)) {
	viewOf, byView := viewsOf(s, policy), map[view][]read{}
	for _, environment := range environments {
		seen := viewOf(environment)
		reads, known := byView[seen]
		if !known {
			reads = readsIn(s, policy, environment)
			byView[seen] = reads
		}
		for _, r := range reads {
			visit(r, environment)
		}
	}
}

func readsIn(s *schema.Schema, policy *ast.Policy, environment schema.Environment) (reads []read) {
	typed, err := Typecheck(s, policy, environment)
	if err != nil {
		return nil
	}
	_, nodes := core.Lower(s, typed)
	for _, node := range nodes {
		reads = append(reads, read{node.Form.Span, node.Args[0].Depth(environment.Action.UID)})
	}
	return reads
}

// view is as much of an environment as a policy can tell. It is typed only once for each.
type view struct {
	schema.Environment
	context *schema.Type
}

func viewsOf(s *schema.Schema, policy *ast.Policy) func(schema.Environment) view {
	var namesAction, usesContext bool
	for _, condition := range policy.Conditions {
		for e := range condition.Body.All() {
			namesAction = namesAction || e.Op == ast.OpAction || e.Value.AsEntity().IsAction()
			usesContext = usesContext || e.Op == ast.OpContext
		}
	}
	return func(e schema.Environment) view {
		seen := view{Environment: schema.Environment{Principal: e.Principal}}
		if !admitsAction(s, policy.Action, e.Action) {
			return seen
		}
		seen.Resource = e.Resource
		if namesAction {
			seen.Action = e.Action
		}
		if usesContext {
			seen.context = e.Action.Context
		}
		return seen
	}
}

func admitsAction(s *schema.Schema, scope ast.Scope, action *schema.Action) bool {
	switch scope.Op {
	case ast.ScopeEq:
		return action.UID == scope.Entity
	case ast.ScopeIn:
		return s.ActionIn(action.UID, scope.Entity)
	case ast.ScopeInList:
		return slices.ContainsFunc(scope.List, func(group value.EntityUID) bool { return s.ActionIn(action.UID, group) })
	default:
		return true
	}
}
