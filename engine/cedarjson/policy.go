package cedarjson

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// ParsePolicySet reads a policy set, or one policy or template, which is then named by its id annotation or policy0.
func ParsePolicySet(file *source.File) (ast.PolicySet, error) { return read(file, (*reader).policySet) }

func (r *reader) policySet(j *source.JSON) ast.PolicySet {
	if j.Get("effect") != nil {
		id := "policy0"
		if given := j.Get("annotations").Get("id"); isString(given) {
			id = given.Text
		}
		return ast.PolicySet{Policies: []*ast.Policy{r.policy(j, id)}}
	}
	r.ok(r.file.ExpectKeys(j, "a policy set", "staticPolicies?", "templates?", "templateLinks?"))
	var set ast.PolicySet
	for _, key := range []string{"staticPolicies", "templates"} {
		for _, member := range r.items(j.Get(key), source.JSONObject, `"`+key+`"`) {
			policy := r.policy(&member, member.Key)
			if policy.IsTemplate() && key != "templates" {
				r.fail(&member, code.TemplateAsPolicy, "`%s` has a slot, so it belongs under \"templates\"", policy.ID)
			} else if !policy.IsTemplate() && key == "templates" {
				r.fail(&member, code.PolicyAsTemplate, "`%s` has no slot, so it belongs under \"staticPolicies\"", policy.ID)
			}
			set.Policies = append(set.Policies, policy)
		}
	}
	set.Links = r.links(j.Get("templateLinks"), policySetKeys)
	return set
}

func (r *reader) policy(j *source.JSON, id string) *ast.Policy {
	policy := &ast.Policy{ID: id, File: r.file, Span: j.Span}
	if !r.ok(r.file.ExpectKeys(j, "a policy", "effect", "principal", "action", "resource", "conditions", "annotations?")) {
		return policy
	}
	if r.either(j.Get("effect"), "permit", "forbid") {
		policy.Effect = ast.Forbid
	}
	policy.Principal, policy.Resource = r.entityScope(j.Get("principal")), r.entityScope(j.Get("resource"))
	policy.Action = r.actionScope(j.Get("action"))
	for i, clause := range r.items(j.Get("conditions"), source.JSONArray, `"conditions"`) {
		if r.ok(r.file.ExpectKeys(&clause, "a condition", "kind", "body")) && r.withinDepth(&clause, i) {
			policy.Conditions = append(policy.Conditions,
				ast.Condition{Unless: r.either(clause.Get("kind"), "when", "unless"), Body: r.expr(clause.Get("body"), 0)})
		}
	}
	for _, member := range r.items(j.Get("annotations"), source.JSONObject, `"annotations"`) {
		annotation := ast.Annotation{Key: member.Key}
		if !lexer.IsWord(member.Key) {
			r.fail(&member, code.PolicyAnnotationName,
				"an annotation's name must be an identifier, and %s is not", value.Quote(member.Key))
		} else if member.Kind != source.JSONNull {
			annotation.Value = r.text(&member, "an annotation")
		}
		policy.Annotations = append(policy.Annotations, annotation)
	}
	return policy
}

// either reads one of two words, and reports whether it is the second.
func (r *reader) either(j *source.JSON, first, second string) bool {
	if !isString(j) || j.Text != first && j.Text != second {
		r.fail(j, code.ExpectedKeyword, "expected %q or %q", first, second)
	}
	return j.Text == second
}

func (r *reader) entityScope(j *source.JSON) ast.Scope {
	scope := ast.Scope{Span: j.Span}
	target := j
	switch op := r.member(j, "a scope", "op"); r.text(op, `"op"`) {
	case "All", "all":
		return scope
	case "==":
		scope.Op = ast.ScopeEq
	case "in":
		scope.Op = ast.ScopeIn
	case "is":
		r.ok(r.file.ExpectKeys(j, "an `is` scope", "op", "entity_type", "in?"))
		scope.Is = r.typeName(r.member(j, "an `is` scope", "entity_type"))
		if target = j.Get("in"); target == nil || target.Kind == source.JSONNull {
			return scope
		}
		scope.Op = ast.ScopeIn
	default:
		r.fail(op, code.ScopeOperator, `a scope's "op" must be "All", "==", "in" or "is"`)
	}
	if slot := target.Get("slot"); slot != nil && target.Get("entity") == nil {
		if scope.Slot = true; r.text(slot, "a slot") != "?"+j.Key {
			r.fail(slot, code.JSONWrongSlot, "the slot here must be \"?%s\"", j.Key)
		}
	} else {
		scope.Entity = r.uid(r.member(target, "a scope", "entity"))
	}
	return scope
}

func (r *reader) actionScope(j *source.JSON) ast.Scope {
	scope := ast.Scope{Span: j.Span}
	op := r.member(j, "a scope", "op")
	switch name, list := r.text(op, `"op"`), j.Get("entities"); {
	case name == "All" || name == "all":
	case name == "==":
		scope.Op, scope.Entity = ast.ScopeEq, r.actionUID(r.member(j, "a scope", "entity"))
	case name == "in" && (list == nil || j.Get("entity") != nil):
		scope.Op, scope.Entity = ast.ScopeIn, r.actionUID(r.member(j, "a scope", "entity"))
	case name == "in":
		scope.Op = ast.ScopeInList
		for _, item := range r.items(list, source.JSONArray, `"entities"`) {
			scope.List = append(scope.List, r.actionUID(&item))
		}
	default:
		r.fail(op, code.ActionOperator, `the action's "op" must be "All", "==" or "in"`)
	}
	return scope
}

func (r *reader) actionUID(j *source.JSON) value.EntityUID {
	uid := r.uid(j)
	if !uid.IsAction() {
		r.fail(j, code.NotAnAction, "an action's type must be `Action`, in any namespace, not `%s`", uid.Type)
	}
	return uid
}

// PrintPolicySet returns a policy set as JSON on one line.
func PrintPolicySet(set ast.PolicySet) string {
	return written(func(w *writer) {
		w.raw(`{"staticPolicies":`).policies(set.Policies, false)
		w.raw(`,"templates":`).policies(set.Policies, true)
		w.raw(`,"templateLinks":`).array(len(set.Links), func(i int) { w.link(set.Links[i], policySetKeys, w.uid) })
		w.raw("}")
	})
}

// PrintPolicy returns one policy or template as JSON on one line.
func PrintPolicy(policy *ast.Policy) string { return written(func(w *writer) { w.policy(policy) }) }

func (w *writer) policies(all []*ast.Policy, templates bool) {
	var ids []string
	var chosen []*ast.Policy
	for _, policy := range all {
		if policy.IsTemplate() == templates {
			ids, chosen = append(ids, policy.ID), append(chosen, policy)
		}
	}
	w.object(ids, func(i int) { w.policy(chosen[i]) })
}

func (w *writer) policy(policy *ast.Policy) {
	w.raw(`{"effect":`).text(policy.Effect.String())
	w.scope("principal", policy.Principal)
	w.scope("action", policy.Action)
	w.scope("resource", policy.Resource)
	w.raw(`,"conditions":`).array(len(policy.Conditions), func(i int) {
		kind := "when"
		if policy.Conditions[i].Unless {
			kind = "unless"
		}
		w.raw(`{"kind":`).text(kind).raw(`,"body":`).expr(policy.Conditions[i].Body)
		w.raw("}")
	})
	if annotations := policy.Annotations; len(annotations) > 0 {
		w.separated(`,"annotations":{`, len(annotations), func(i int) { w.annotation(policy, annotations[i]) }, "}")
	}
	w.raw("}")
}

func (w *writer) annotation(policy *ast.Policy, annotation ast.Annotation) {
	w.text(annotation.Key).raw(":")
	if bare, _ := lexer.EmptyAnnotation(policy, annotation); bare {
		w.raw("null")
	} else {
		w.text(annotation.Value)
	}
}

func (w *writer) scope(variable string, scope ast.Scope) {
	target := func() {
		if scope.Slot {
			w.raw(`"slot":`).text("?" + variable)
		} else {
			w.raw(`"entity":`).uid(scope.Entity)
		}
	}
	w.raw(",").text(variable).raw(`:{"op":`)
	switch {
	case scope.Is != "":
		if w.raw(`"is","entity_type":`).text(scope.Is); scope.Op == ast.ScopeIn {
			w.raw(`,"in":{`)
			target()
			w.raw("}")
		}
	case scope.Op == ast.ScopeAny:
		w.raw(`"All"`)
	case scope.Op == ast.ScopeEq:
		w.raw(`"==",`)
		target()
	case scope.Op == ast.ScopeIn:
		w.raw(`"in",`)
		target()
	default:
		w.raw(`"in","entities":`).array(len(scope.List), func(i int) { w.uid(scope.List[i]) })
	}
	w.raw("}")
}
