package repro

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// GoTest returns the test as a function that calls cedar-go, through the helpers of [GoFile].
func (r *Reproducer) GoTest() (string, error) {
	var body lines
	write := map[string]func(*lines){
		protocol.Authorize: r.goAuthorize, protocol.Evaluate: r.goEvaluate, protocol.Validate: r.goValidate, protocol.Parse: r.goParse,
		"convert": r.goConvert, impl.Edit: r.goEdit, "batch": r.goBatch, "partial": r.goPartial,
	}[r.query.Op]
	if write == nil || r.query.Needs(protocol.Templates) {
		return "", none("cedar-go has no API for it")
	}
	write(&body)
	if r.Repeats > 1 {
		body = slices.Concat(lines{fmt.Sprintf("for range %d { // it fails by chance", r.Repeats)}, body, lines{"}"})
	}
	return fmt.Sprintf("// %s\nfunc Test_%s(t *testing.T) {\n%s\n}\n", r.Title, r.Name, strings.Join(body, "\n")), nil
}

// goText keeps a text as it is where that is safe to read.
func goText[T ~string | ~[]byte](text T) string {
	needsEscape := func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) || r == '`' || r == utf8.RuneError }
	if s := string(text); strings.ContainsAny(s, "\"\n") && !strings.ContainsFunc(s, needsEscape) {
		return "`" + s + "`"
	}
	return strconv.Quote(string(text))
}

// oneLine takes the line breaks out of JSON that a printer has indented.
func oneLine(text json.RawMessage) string {
	compact, err := json.Marshal(text)
	if err != nil || !strings.Contains(string(text), "\n") {
		return string(text)
	}
	return string(compact)
}

func goUID(uid protocol.UID) string {
	return fmt.Sprintf("cedar.NewEntityUID(%q, %q)", uid.Type, uid.ID)
}

func goRequest(r protocol.Request) string {
	return fmt.Sprintf("%s, %s, %s, %s", goUID(r.Principal), goUID(r.Action), goUID(r.Resource), goText(oneLine(r.Context)))
}

func goPolicies(policies []protocol.Policy) string {
	return "map[string]string{\n" + strings.Join(each.Of(policies, func(p protocol.Policy) string {
		return fmt.Sprintf("%q: %s,\n", p.ID, goText(strings.TrimSuffix(p.Text, "\n")+oneLine(p.JSON)))
	}), "") + "}"
}

// goLoad reports whether there is more to check.
func (r *Reproducer) goLoad(body *lines) bool {
	q, reader, loaded := r.query, "plainReader{}", "app"
	if q.Schema != "" {
		reader = "bySchema(" + goText(q.Schema) + ")"
	}
	if r.expected.Refused || len(q.Requests)+len(q.Principals)+len(q.Steps) == 0 && r.completions == nil {
		loaded = "_"
	}
	body.add("%s, err := load(%s, %s, %s)", loaded, reader, goPolicies(q.Policies), goText(oneLine(q.Entities)))
	body.add("%s(t, err)", map[bool]string{true: "mustRefuse", false: "mustAccept"}[r.expected.Refused])
	if q.ValidateRequests && loaded != "_" {
		body.add("app.checksRequests = true")
	}
	return loaded != "_"
}

func (r *Reproducer) goAuthorize(body *lines) {
	if !r.goLoad(body) {
		return
	}
	for i, response := range r.expected.Responses {
		if r.isAbout(i) {
			body.add("check(t, app.authorize(%s), %s)", goRequest(r.query.Requests[i]), goText(summary(response)))
		}
	}
}

func (r *Reproducer) goEvaluate(body *lines) {
	if !r.goLoad(body) {
		return
	}
	for i, response := range r.expected.Responses {
		if len(response.Results) == 0 {
			body.add("check(t, app.authorize(%s) == \"refused\", %t)", goRequest(r.query.Requests[i]), response.Refused)
		}
		for j, result := range response.Results {
			expected := "an error"
			if result.Error == nil {
				expected = canonical(result.Value)
			}
			body.add("check(t, app.evaluate(%s, %s), %s)", goText(r.query.Expressions[j]), goRequest(r.query.Requests[i]), goText(expected))
		}
	}
}

// canonical words a value as the tests' helpers do: by its content, with no literal that the implementation might misread.
func canonical(v value.Value) string {
	switch v.Kind() {
	case value.KindString:
		return strconv.QuoteToASCII(v.AsString())
	case value.KindEntity:
		return v.AsEntity().Type + "::" + strconv.QuoteToASCII(v.AsEntity().ID)
	case value.KindSet:
		return "[" + strings.Join(slices.Sorted(slices.Values(each.Of(v.Elements(), canonical))), ", ") + "]"
	case value.KindRecord:
		var fields []string
		for _, field := range v.Fields() {
			fields = append(fields, strconv.QuoteToASCII(field.Name)+": "+canonical(field.Value))
		}
		return "{" + strings.Join(slices.Sorted(slices.Values(fields)), ", ") + "}"
	}
	switch t, _ := v.AsExtension(); {
	case t == nil:
		return v.String()
	case t.Name == "ipaddr":
		return fmt.Sprintf("ip %s/%d", extension.Prefix(v).Addr().StringExpanded(), extension.Prefix(v).Bits())
	case t.Name == "decimal":
		return "decimal " + strings.TrimRight(extension.Spell(v).Args[0].Value.AsString(), "0")
	default:
		return fmt.Sprintf("%s %dms", t.Name, extension.Number(v))
	}
}

func (r *Reproducer) goValidate(body *lines) {
	expected := map[bool]string{true: "valid", false: "invalid"}[r.expected.Valid]
	if r.expected.Refused {
		expected = "refused"
	}
	body.add("check(t, validation(t, %s, %s), %q)", goText(r.query.Schema), goPolicies(r.query.Policies), expected)
}

// goRead is the call that reads a document of a kind, and gives an error.
func (r *Reproducer) goRead(kind, text string) string {
	if kind == "entities" && r.query.Schema != "" {
		return fmt.Sprintf("readEntities(bySchema(%s), %s)", goText(r.query.Schema), text)
	} else if kind == "entities" {
		return fmt.Sprintf("readEntities(plainReader{}, %s)", text)
	}
	return fmt.Sprintf("%s(%s)", map[string]string{
		"policies": "readPolicyText", "policies-json": "readPolicyJSON", "schema": "readSchemaText", "schema-json": "readSchemaJSON",
		impl.Value: "readValueText", impl.ValueJSON: "readValueJSON",
	}[kind], text)
}

func (r *Reproducer) goParse(body *lines) {
	body.add("_, err := %s", r.goRead(r.query.Kind, goText(*r.query.Text)))
	body.add("%s(t, err)", map[bool]string{true: "mustRefuse", false: "mustAccept"}[r.expected.Refused])
}

func (r *Reproducer) goConvert(body *lines) {
	q := r.query
	asJSON := strings.HasSuffix(q.To, "-json") || q.To == "entities"
	body.add("text := %s", goText(*q.Text))
	if part := strings.TrimSuffix(q.To, "-json"); part == "policies" && q.Via != "" && q.Kind == part {
		body.add("printed, err := via%s([]byte(text), %q)", strings.ToUpper(q.Via[:1])+q.Via[1:], q.To)
	} else {
		body.add("read, err := %s", r.goRead(q.Kind, "text"))
		body.add("mustAccept(t, err)")
		if route := map[string]string{"parts": "viaParts", "each": "viaEachEntity", "dot": "viaDot"}[q.Via]; route != "" {
			body.add("read, err = %s(read)", route)
			body.add("mustAccept(t, err)")
		}
		switch {
		case asJSON && part == impl.Value:
			body.add("printed, err := json.Marshal(read)")
		case asJSON:
			body.add("printed, err := read.MarshalJSON()")
		case part == "schema":
			body.add("printed, err := read.MarshalCedar()")
		default:
			body.add("printed := read.MarshalCedar()")
		}
	}
	if !strings.HasPrefix((*body)[len(*body)-1], "printed :=") {
		body.add("mustAccept(t, err)")
	}
	if wrong, printed := r.actual.Content.(impl.Printed); printed {
		body.add("mustNotPrint(t, printed, %s)", goText(string(wrong)))
	}
	body.add("_, err = %s", r.goRead(q.To, "string(printed)"))
	body.add("mustAccept(t, err)")
}

func (r *Reproducer) goEdit(body *lines) {
	if !r.goLoad(body) {
		return
	}
	edited := r.expected.Content.(impl.Edited)
	for i, step := range r.query.Steps {
		answer := edited.Steps[i]
		switch step.Op {
		case impl.StepAuthorize:
			for j, response := range answer.Responses {
				body.add("check(t, app.authorize(%s), %s)", goRequest(r.query.Requests[j]), goText(summary(response)))
			}
			if actual, answered := r.actual.Content.(impl.Edited); answered && actual.Steps[i].IDs != nil {
				body.add("check(t, app.ids(), %s)", goText(strings.Join(r.idsAfter(i), " ")))
			}
		case impl.StepAdd, impl.StepReplace, impl.StepMerge:
			if !answer.Refused { // cedar-go leaves a taken id to its caller
				body.add("check(t, app.add(t, %s), %t)", goPolicies(step.Policies), step.Op != impl.StepReplace)
			}
		case impl.StepRemove:
			body.add("check(t, app.policies.Remove(%q), %t)", step.ID, !answer.Refused)
		case impl.StepUpsert:
			body.add("app.upsert(t, %s)", goText(oneLine(step.Entities)))
		case impl.StepDelete:
			body.add("app.delete(%s)", joined(step.UIDs, goUID))
		case impl.StepReload:
			body.add("app.reload(t)")
		case impl.StepBack:
			body.add("app.adopt(app.earlier[len(app.earlier)-%d])", step.Back)
		}
	}
	if actual, answered := r.actual.Content.(impl.Edited); answered && actual.Entities != "" {
		body.add("app.reload(t)")
		store, _ := engine.ParseEntities("entities", []byte(edited.Entities), nil) // a store that is refused has none to look for
		for _, e := range slices.SortedFunc(store.All(), func(a, b engine.Entity) int { return a.UID.Compare(b.UID) }) {
			body.add("check(t, app.content(%s), %s)", goUID(protocol.UID(e.UID)), goText(canonical(e.Attrs)+" "+canonical(e.Tags)))
		}
	}
}

// idsAfter lists what the set holds after a step.
func (r *Reproducer) idsAfter(last int) (ids []string) {
	add := func(q query) {
		for _, policy := range slices.Concat(q.Policies, q.Templates) {
			ids = append(ids, policy.ID)
		}
		for _, link := range q.Links {
			ids = append(ids, link.NewID)
		}
	}
	add(r.query)
	for i, step := range r.query.Steps[:last] {
		if r.expected.Content.(impl.Edited).Steps[i].Refused {
			continue
		} else if add(step); step.Op == impl.StepRemove || step.Op == impl.StepUnlink {
			ids = slices.DeleteFunc(ids, func(id string) bool { return id == step.ID })
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(ids)))
}

func (r *Reproducer) goBatch(body *lines) {
	if !r.goLoad(body) {
		return
	}
	q := r.query
	contexts := joined(q.Contexts, func(text json.RawMessage) string { return "record(t, " + goText(oneLine(text)) + ")" })
	if q.IgnoreContext {
		contexts = "batch.Ignore()"
	}
	body.add("responses := app.batch(t, [4][]cedar.Value{\n{%s},\n{%s},\n{%s},\n{%s},\n})", joined(q.Principals, goUID), joined(q.Actions, goUID), joined(q.Resources, goUID), contexts)
	body.add("check(t, len(responses), %d)", len(r.allowed)+len(r.expected.Responses))
	for i, allowed := range r.allowed {
		if allowed {
			body.add("check(t, strings.HasPrefix(responses[%d], \"allow\"), true) // some context allows it", i)
		}
	}
	for i, response := range r.expected.Responses {
		if r.isAbout(i) {
			body.add("check(t, responses[%d], %s)", i, goText(summary(response)))
		}
	}
}

func (r *Reproducer) goPartial(body *lines) {
	r.goLoad(body)
	given := r.query.Request
	part := func(uid partialUID, name string) string {
		if uid.ID == nil {
			return fmt.Sprintf("eval.Variable(%q)", name)
		}
		return goUID(protocol.UID{Type: uid.Type, ID: *uid.ID})
	}
	body.add("residuals := app.residuals(t, %s, %s, %s, %s)", part(given.Principal, "principal"), part(given.Action, "action"), part(given.Resource, "resource"),
		strings.Join(append([]string{goText(oneLine(given.Context))}, each.Of(given.UnknownAttributes, strconv.Quote)...), ", "))
	for i, response := range r.completions.expected.Responses {
		body.add("check(t, residuals.satisfied(t, %s), %s)", goRequest(r.completions.query.Requests[i]), goText(strings.Join(response.Determining, " ")))
	}
}
