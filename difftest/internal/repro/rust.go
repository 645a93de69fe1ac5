package repro

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// RustTest returns the test as a function that calls Rust Cedar, through the helpers of [RustFile].
func (r *Reproducer) RustTest() (string, error) {
	var body lines
	write := map[string]func(*lines){
		protocol.Authorize: r.rustAuthorize, protocol.Evaluate: r.rustEvaluate, protocol.Validate: r.rustValidate, impl.Level: r.rustValidate,
		protocol.Parse: r.rustParse, "convert": r.rustConvert, impl.Edit: r.rustEdit, "partial": r.rustPartial, impl.Query: r.rustQuery,
		impl.Load: r.rustLoad, impl.Analyse: r.rustAnalyse,
	}[r.query.Op]
	if write == nil {
		return "", none("Rust Cedar has no API for it")
	} else if r.query.Via != "" && !slices.Contains(rustRoutes[r.query.Op], r.query.Via) {
		return "", none("no test is written for the route %s", r.query.Via)
	}
	write(&body)
	if r.Repeats > 1 {
		body = slices.Concat(lines{fmt.Sprintf("for _ in 0..%d { // it fails by chance", r.Repeats)}, each.Of(body, indented), lines{"}"})
	}
	text := strings.Join(each.Of(body, indented), "\n")
	return fmt.Sprintf("// %s\n#[test]\nfn case_%s() {\n%s\n}\n", r.Title, r.Name, text), nil
}

var (
	policyRoutes = []string{"protobuf", "pst", "each-as-text", "each-as-json", "substitution"}
	rustRoutes   = map[string][]string{
		protocol.Authorize: policyRoutes, protocol.Validate: policyRoutes, "convert": append([]string{"resolved", "context"}, policyRoutes...),
		"partial": {"typed-unknowns", "bindings", "partial-store", "text"}, impl.Load: {"generous", "manifest"}, impl.Analyse: {"unoptimized"},
	}
)

func indented(line string) string { return "    " + line }

//go:embed helpers.rs.txt
var rustHelpers string

var rustItem = regexp.MustCompile(`(?m)^(?:fn|struct|type|impl(?:<'_>)? \w+ for) (\w+)`)

// RustFile returns a file of some tests, with just the helpers that they use. So it needs only the features that they test.
func RustFile(tests []string) ([]byte, error) {
	head, items, _ := strings.Cut(rustHelpers, "\n\n")
	text, unused := head+"\n\n"+strings.Join(tests, "\n"), strings.Split(strings.TrimSpace(items), "\n\n")
	for {
		at := slices.IndexFunc(unused, func(item string) bool {
			return regexp.MustCompile(`[^\w.]` + rustItem.FindStringSubmatch(item)[1] + `(\(|<|\)| \{)`).MatchString(text)
		})
		if at < 0 {
			return []byte(text), nil
		}
		text += "\n" + unused[at] + "\n"
		unused = slices.Delete(unused, at, at+1)
	}
}

// rustText escapes all but ASCII, since the compiler refuses some characters that change the direction of text.
func rustText[T ~string | ~[]byte](text T) string {
	s, isPlain := string(text), func(r rune) bool { return ' ' <= r && r <= '~' }
	if strings.ContainsAny(s, "\"\n") && !strings.Contains(s, `"#`) && !strings.ContainsFunc(s, func(r rune) bool { return !isPlain(r) && r != '\n' }) {
		return `r#"` + s + `"#`
	}
	quoted := `"`
	for _, r := range s {
		if r == '"' || r == '\\' {
			quoted += `\` + string(r)
		} else if isPlain(r) {
			quoted += string(r)
		} else {
			quoted += fmt.Sprintf(`\u{%x}`, r)
		}
	}
	return quoted + `"`
}

func rustUID(uid protocol.UID) string {
	return fmt.Sprintf("uid(%s, %s)", rustText(uid.Type), rustText(uid.ID))
}

func rustList(texts []string) string { return "[" + joined(texts, rustText) + "]" }

func rustPolicies(q query) string {
	document := func(p protocol.Policy) string {
		return fmt.Sprintf("(%s, %s)", rustText(p.ID), rustText(strings.TrimSuffix(p.Text, "\n")+oneLine(p.JSON)))
	}
	link := func(l protocol.Link) string {
		slot := func(name string) string {
			if uid, given := l.Values[name]; given {
				return "Some(" + rustUID(uid) + ")"
			}
			return "None"
		}
		return fmt.Sprintf("(%s, %s, %s, %s)", rustText(l.TemplateID), rustText(l.NewID), slot("?principal"), slot("?resource"))
	}
	return fmt.Sprintf("&[%s], &[%s], &[%s]", joined(q.Policies, document), joined(q.Templates, document), joined(q.Links, link))
}

func rustSchema(q query) string {
	if q.Schema == "" {
		return "Ok(None)"
	}
	return "schema(" + rustText(q.Schema) + ").map(Some)"
}

func rustRequest(r protocol.Request, checked bool) string {
	return fmt.Sprintf("request(%s, %s, %s, %s, &schema, %t)", rustUID(r.Principal), rustUID(r.Action), rustUID(r.Resource), rustText(oneLine(r.Context)), checked)
}

// rustRead binds schema, policies and entities, and reports whether there is more to check.
func (r *Reproducer) rustRead(body *lines, q query, refused bool) bool {
	entities := "[]"
	if q.Entities != nil {
		entities = oneLine(q.Entities)
	}
	call := fmt.Sprintf("load(%s, policy_set(%s), %s)", rustSchema(q), rustPolicies(q), rustText(entities))
	if refused {
		body.add("assert!(%s.is_err(), \"bad input is accepted\");", call)
		return false
	}
	body.add("let (schema, mut policies, mut entities) = %s.unwrap();", call)
	if q.Via == "protobuf" {
		body.add("let (schema, entities) = (schema.map(via_protobuf), via_protobuf(entities));")
	}
	if slices.Contains(policyRoutes, q.Via) {
		body.add("let policies = via_%s(policies);", strings.ReplaceAll(q.Via, "-", "_"))
	}
	return true
}

func (r *Reproducer) rustAuthorize(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	for i, response := range r.expected.Responses {
		if request := rustRequest(r.query.Requests[i], r.query.ValidateRequests); r.isAbout(i) {
			if r.query.Via == "protobuf" {
				request += ".map(via_protobuf)"
			}
			body.add("assert_eq!(authorize(%s, &policies, &entities), %s);", request, rustText(summary(response)))
		}
	}
}

func (r *Reproducer) rustEvaluate(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	for i, response := range r.expected.Responses {
		body.add("let asked = %s;", rustRequest(r.query.Requests[i], false))
		body.add("assert_eq!(asked.is_err(), %t);", response.Refused)
		for j, result := range response.Results {
			evaluate := func(text string) string {
				return fmt.Sprintf("eval_expression(asked.as_ref().unwrap(), &entities, &%s.parse().unwrap())", rustText(text))
			}
			if text := r.query.Expressions[j]; result.Error != nil {
				body.add("assert!(%s.is_err());", evaluate(text))
			} else if kind := result.Value.Kind(); kind == value.KindBool || kind == value.KindLong {
				body.add("assert_eq!(%s.unwrap().to_string(), %q);", evaluate(text), result.Value.String())
			} else {
				body.add("assert_eq!(%s.unwrap(), EvalResult::Bool(true));", evaluate(fmt.Sprintf("(%s) == (%s)", text, syntax.PrintExpr(extension.Spell(result.Value)))))
			}
		}
	}
}

func (r *Reproducer) rustValidate(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	call := "validate(&policies, ValidationMode::Strict)"
	if r.query.Level != nil {
		call = fmt.Sprintf("validate_with_level(&policies, ValidationMode::Strict, %d)", *r.query.Level)
	}
	body.add("let result = Validator::new(schema.unwrap_or_else(|| \"\".parse().unwrap())).%s;", call)
	body.add("assert_eq!(result.validation_passed(), %t, \"{result:?}\");", r.expected.Valid)
	if r.expected.Valid && r.actual.Valid && !slices.Equal(r.expected.Warnings, r.actual.Warnings) {
		body.add("assert_eq!(result.validation_warnings().next().is_some(), %t, \"{result:?}\");", len(r.expected.Warnings) > 0)
	}
}

// rustParsing is the call that reads a document of a kind.
func (r *Reproducer) rustParsing(kind, text string) string {
	if kind == "entities" {
		return fmt.Sprintf("load(%s, policy_set(&[], &[], &[]), %s).map(|loaded| loaded.2)", rustSchema(r.query), text)
	}
	return fmt.Sprintf(map[string]string{
		"policies": "%s.parse::<PolicySet>()", impl.Formatted: "%s.parse::<PolicySet>()", "policies-json": "policy_json(%s)",
		"schema": "Schema::from_cedarschema_str(%s).map(|read| read.0)", "schema-json": "Schema::from_json_str(%s)",
		impl.Value: "value_text(%s)", impl.ValueJSON: "value_json(%s)",
	}[kind], text)
}

func (r *Reproducer) rustParse(body *lines) {
	body.add("let read = %s;", r.rustParsing(r.query.Kind, rustText(*r.query.Text)))
	body.add("assert_eq!(read.is_err(), %t, \"{:?}\", read.err());", r.expected.Refused)
}

func (r *Reproducer) rustConvert(body *lines) {
	q := r.query
	body.add("let text = %s;", rustText(*q.Text))
	read := r.rustParsing(q.Kind, "text") + ".unwrap()"
	if q.Kind == "schema" {
		read = "SchemaFragment::from_cedarschema_str(text).unwrap().0"
	} else if q.Kind == "schema-json" {
		read = "SchemaFragment::from_json_str(text).unwrap()"
	} else if slices.Contains(policyRoutes, q.Via) {
		read = fmt.Sprintf("via_%s(%s)", strings.ReplaceAll(q.Via, "-", "_"), read)
	}
	printed := read + map[string]string{
		"policies": ".to_cedar().unwrap()", "policies-json": ".to_json().unwrap().to_string()", "schema": ".to_cedarschema().unwrap()",
		"schema-json": ".to_json_string().unwrap()", impl.Value: `.attr("value").unwrap().unwrap().to_string()`,
		impl.ValueJSON: `.to_json_value().unwrap()["attrs"]["value"].to_string()`,
	}[q.To]
	switch {
	case q.To == impl.Formatted:
		printed = fmt.Sprintf("cedar_policy_formatter::policies_str_to_pretty(text, &cedar_policy_formatter::Config { line_width: %d, indent_width: %d }).unwrap()", q.LineWidth, q.IndentWidth)
	case q.To == "entities":
		printed = "entities_text(&" + read + ")"
	case q.Via == "resolved":
		printed = "schema_str_to_json_with_resolved_types(text).unwrap().0.to_string()"
	case q.Via == "context":
		printed = "printed_in_a_context(text)"
	}
	body.add("let printed = %s;", printed)
	if wrong, isPrinted := r.actual.Content.(impl.Printed); isPrinted {
		body.add("must_not_print(&printed, %s);", rustText(string(wrong)))
	}
	body.add("%s.unwrap();", r.rustParsing(q.To, "printed.as_str()"))
}

func (r *Reproducer) rustEdit(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	body.add("let mut earlier: Vec<Entities> = Vec::new();")
	for i, step := range r.query.Steps {
		answer, id := r.expected.Content.(impl.Edited).Steps[i], "PolicyId::new("+rustText(step.ID)+")"
		store := func(call string) string { return "adopt(&mut earlier, &mut entities, |store| Ok(store." + call + "?))" }
		listed := fmt.Sprintf("(each_entity(%s, &schema)?, schema.as_ref())", rustText(oneLine(step.Entities)))
		call := map[string]string{
			impl.StepAdd: "add(&mut policies, " + rustPolicies(step) + ")", impl.StepLink: "add(&mut policies, " + rustPolicies(step) + ")",
			impl.StepReplace: "replace(&mut policies, " + rustPolicies(step) + ")",
			impl.StepRemove:  "remove(&mut policies, " + id + ")", impl.StepUnlink: "policies.unlink(" + id + ")",
			impl.StepMerge:  "policies.merge(&policy_set(" + rustPolicies(step) + ").unwrap(), false)",
			impl.StepRename: "policies.merge(&policy_set(" + rustPolicies(step) + ").unwrap(), true)",
			impl.StepInsert: store("add_entities" + listed), impl.StepUpsert: store("upsert_entities" + listed),
			impl.StepPrune: store("remove_entities([" + joined(step.UIDs, rustUID) + "])"),
		}[step.Op]
		if step.Op == impl.StepBack {
			body.add("let before = earlier[earlier.len() - %d].clone();", step.Back)
			call = "adopt(&mut earlier, &mut entities, |_| Ok(before))"
		}
		if call != "" {
			body.add("let step = %s;", call)
			body.add("assert_eq!(step.is_err(), %t, \"{:?}\", step.err());", answer.Refused)
		}
		// The ids that a merge chooses are free, so from then on only decisions are compared.
		renamed := slices.ContainsFunc(r.query.Steps[:i], func(earlier query) bool { return earlier.Op == impl.StepRename })
		for j, response := range answer.Responses {
			asked := fmt.Sprintf("authorize(%s, &policies, &entities)", rustRequest(r.query.Requests[j], r.query.ValidateRequests))
			if renamed {
				body.add("assert!(%s.starts_with(%q));", asked, strings.Fields(summary(response))[0])
			} else {
				body.add("assert_eq!(%s, %s);", asked, rustText(summary(response)))
			}
		}
		if step.Op == impl.StepAuthorize && !renamed {
			body.add("assert_eq!(ids(&policies), %s);", rustText(strings.Join(r.idsAfter(i), " ")))
		}
	}
}

func (r *Reproducer) rustPartial(body *lines) {
	r.rustRead(body, r.completions.query, false)
	body.add("let policies = policy_set(%s).unwrap();", rustPolicies(r.query))
	given := r.query.Request
	part := func(uid partialUID) string {
		if uid.ID == nil {
			return fmt.Sprintf("(%s, None)", rustText(uid.Type))
		}
		return fmt.Sprintf("(%s, Some(%s))", rustText(uid.Type), rustText(*uid.ID))
	}
	parts, context := fmt.Sprintf("[%s, %s, %s]", part(given.Principal), part(given.Action), part(given.Resource)), "None"
	if given.Context != nil {
		context = "Some(" + rustText(oneLine(given.Context)) + ")"
	}
	if r.query.Schema != "" {
		body.add("let (decision, residuals) = typed_residuals(&policies, %s, %s, %s, &schema, %t);", parts, context, rustText(oneLine(r.query.Entities)), r.query.Via == "text")
	} else {
		body.add("let response = partial_response(&policies, %s, %s, &%s, &entities, %q);", parts, context, rustList(given.UnknownAttributes), r.query.Via)
		body.add("let decision = response.decision();")
	}
	for i, response := range r.completions.expected.Responses {
		body.add("let whole = %s.unwrap();", rustRequest(r.completions.query.Requests[i], false))
		if r.query.Schema == "" {
			body.add("let residuals = bound(&response, &whole, &entities);")
		}
		body.add("assert_ne!(decision, Some(Decision::%s));", map[bool]string{true: "Deny", false: "Allow"}[r.allowed[i]])
		body.add("assert_eq!(satisfied(&residuals, &whole, &entities), %s);", rustText(strings.Join(response.Determining, " ")))
		if r.query.Schema != "" {
			erroring := each.Of(response.Errors, func(e impl.PolicyError) string { return e.ID })
			body.add("assert!(authorize(Ok(whole), &PolicySet::from_policies(residuals.clone()).unwrap(), &entities).ends_with(%s));", rustText("["+strings.Join(erroring, " ")+"]"))
		}
	}
}

func (r *Reproducer) rustQuery(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	for i, listed := range r.expected.Content.(impl.Lists) {
		uids := func(uids []value.EntityUID) string {
			return "[" + joined(uids, func(uid value.EntityUID) string { return rustUID(protocol.UID(uid)) }) + "]"
		}
		body.add("let asked = %s.unwrap();", rustRequest(r.query.Requests[i], false))
		if r.query.For == impl.Actions {
			body.add("actions_are_sound(&policies, &asked, %t, &entities, &schema);", r.query.UnknownContext)
		} else {
			body.add("assert_eq!(allowed_%ss(&policies, &asked, &entities, &schema), std::collections::HashSet::from(%s));", r.query.For, uids(listed.Allowed))
		}
	}
}

func (r *Reproducer) rustLoad(body *lines) {
	if !r.rustRead(body, r.query, r.expected.Refused) {
		return
	}
	for i, response := range r.expected.Responses {
		if request := rustRequest(r.query.Requests[i], true); r.query.Via == "manifest" {
			body.add("let slice = slice_by_manifest(&policies, &%s.unwrap(), &entities, &schema);", request)
			body.add("assert_eq!(authorize(%s, &policies, &slice), %s);", request, rustText(summary(response)))
		} else {
			body.add("let mut loader = Loader { store: &entities, generous: %t };", r.query.Via == "generous")
			body.add("let decision = policies.is_authorized_batched(&%s.unwrap(), schema.as_ref().unwrap(), &mut loader, 64);", request)
			body.add("assert_eq!(decision.unwrap(), Decision::%s);", map[bool]string{true: "Allow", false: "Deny"}[response.Allowed])
		}
	}
}

// rustAnalyse holds the verdict, and that a counterexample can be made. It needs cedar-policy-symcc, tokio and cvc5.
func (r *Reproducer) rustAnalyse(body *lines) {
	q := r.query
	if !r.rustRead(body, q, r.expected.Refused) {
		return
	}
	body.add("use cedar_policy_symcc::*;")
	body.add("let schema = &schema.unwrap();")
	body.add("let environment = &RequestEnv::new(%s.parse().unwrap(), %s, %s.parse().unwrap());", rustText(q.PrincipalType), rustUID(q.Action), rustText(q.ResourceType))
	ofPolicies, method, last := strings.Contains(q.Check, "matches") || q.Check == "never-errors", "_opt", ""
	compile := map[bool]string{true: "CompiledPolicy::compile(%s, environment, &CompiledSchema::new(schema).unwrap())", false: "CompiledPolicySet::compile(%s, environment, &CompiledSchema::new(schema).unwrap())"}[ofPolicies]
	if q.Via == "unoptimized" {
		compile = map[bool]string{true: "WellTypedPolicy::from_policy(%s, environment, schema)", false: "WellTypedPolicies::from_policies(%s, environment, schema)"}[ofPolicies]
		method, last = "", ", &SymEnv::new(schema, environment).unwrap()"
	}
	arguments, inputs := "&"+fmt.Sprintf(compile, "input")+".unwrap()", map[bool]string{true: "policies.policies()", false: "[&policies]"}[ofPolicies]
	if q.Other != nil {
		body.add("let other = policy_set(%s).unwrap();", rustPolicies(*q.Other))
		arguments += ", &" + fmt.Sprintf(compile, map[bool]string{true: "other.policies().next().unwrap()", false: "&other"}[ofPolicies]) + ".unwrap()"
	}
	body.add("let mut holds = true;")
	body.add("tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {")
	body.add("    let mut analyser = CedarSymCompiler::new(solver::LocalSolver::cvc5().unwrap()).unwrap();")
	body.add("    for input in %s {", inputs)
	body.add("        let found = analyser.check_%s_with_counterexample%s(%s%s).await.unwrap();", strings.ReplaceAll(q.Check, "-", "_"), method, arguments, last)
	body.add("        if let Some(Env { entities, .. }) = &found {")
	body.add("            Entities::from_json_str(&entities_text(entities), Some(schema)).unwrap();")
	body.add("        }")
	body.add("        holds &= found.is_none();")
	body.add("    }")
	body.add("});")
	body.add("assert_eq!(holds, %t);", r.expected.Content.(impl.Verdict).Holds)
}
