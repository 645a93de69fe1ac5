package sign

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// Rule returns the rule of conformance, validation or grammar by which the reference decides a case, or "".
//
// The model gives only a verdict, so the engine says which rule it is. When the engine is itself wrong, it names none.
func Rule(f trial.Failure) (rule string) {
	defer func() { _ = recover() }() // the engine may panic on this very case
	c := f.Case
	if f.Policy != "" {
		c.Policies = input.OnlyPolicy(c.Policies, f.Policy)
	}
	switch {
	case f.Kind == trial.AcceptsBad && c.Raw != nil:
		return documentRule(c)
	case f.Kind == trial.AcceptsBad && f.Request > 0:
		return requestRule(c, f.Request-1)
	case f.Kind == trial.AcceptsBad:
		return storeRule(c)
	case c.Schema == nil:
		return ""
	case f.Kind == trial.ValidatesInvalid || f.Kind == trial.ValidatesFailing:
		return validationRule(c)
	case f.Kind == trial.RejectsValid && neverApplies(c):
		return "that can never apply"
	}
	return ""
}

// rules gives the words of a rule for each of the engine's messages. The first that matches counts.
type rules []struct {
	message *regexp.Regexp
	rule    string
}

func newRules(pairs ...string) (table rules) {
	for pair := range slices.Chunk(pairs, 2) {
		table = append(table, rules{{regexp.MustCompile("(?s)" + pair[0]), pair[1]}}...)
	}
	return table
}

func (table rules) find(message string) string {
	for _, row := range table {
		if match := row.message.FindStringSubmatchIndex(message); match != nil {
			return string(row.message.ExpandString(nil, row.rule, message, match))
		}
	}
	return ""
}

var valueRules = newRules(
	`the required attribute .* is missing`, "lacks a required attribute",
	`the schema has no attribute`, "has an attribute that is not declared",
	`the schema wants (Bool|Long|String|Set|decimal|ipaddr|datetime|duration)\b`, "has another value where the type is $1",
	`the schema wants \{`, "has another value where the type is a record",
	`the schema wants`, "has another value where the type is an entity type",
	`the enumeration .* has no id`, "names an id that its enumeration lacks",
	`the schema has no entity type`, "names an entity type that is not declared",
	`the schema has no action`, "names an action that is not declared",
)

var requestRules = newRules(
	"^the context of `", "a request whose context *",
	`^in the context`, "a request whose context has an extension value that is not valid",
	`^the (principal|resource): `, "a request whose $1 *",
	`applies to no (principal|resource)|does not apply to a (principal|resource)`, "a request whose action does not apply to its $1$2",
	`^the schema has no action`, "a request whose action is not declared",
)

var storeRules = newRules(
	`is declared twice`, "an entity that is declared twice",
	`^the hierarchy has a cycle`, "a hierarchy with a cycle",
	`which is not an action$`, "an action whose parent is no action",
	`has attributes or tags, which`, "an action with attributes or tags",
	`here, but not in the schema$`, "an action in a group that the schema does not give it",
	`in the schema, but not here$`, "an action that lacks a group that the schema gives it",
	`but the schema gives .* no tags$`, "an entity with tags that its type does not have",
	`but the schema does not let`, "an entity with a parent of a type that is not allowed",
	`^a parent of `, "an entity with a parent that *",
	`^the tag `, "an entity with a tag that *",
	"^in `", "an entity with an extension value that is not valid",
	"^`.*\"`(, at `.*`)?: ", "an entity whose data *",
	`^the (schema has no|enumeration)`, "an entity whose uid *",
)

var linkRules = newRules(
	`two policies have the id`, "two policies with one id",
	`there is no template|with no slots`, "a link to what is no template",
	`^link `, "a link that does not fill its template's slots",
)

// conformanceRule puts what is wrong with a value in place of a rule's final *.
func conformanceRule(table rules, err error) string {
	if err == nil {
		return ""
	}
	rule := table.find(messageOf(err))
	if where, open := strings.CutSuffix(rule, "*"); open {
		return where + valueRules.find(messageOf(err))
	}
	return rule
}

func messageOf(err error) string {
	if located, is := errors.AsType[*source.Error](err); is {
		return located.Message
	}
	return err.Error()
}

func requestRule(c gen.Case, index int) string {
	request, err := engine.NewRequest(c.Requests[index])
	if err == nil && c.Schema != nil {
		err = request.Check(c.Schema)
	}
	return conformanceRule(requestRules, err)
}

func storeRule(c gen.Case) string {
	if _, err := c.Policies.Linked(); err != nil {
		return conformanceRule(linkRules, err)
	}
	_, err := engine.NewEntities(c.Entities, c.Schema)
	return conformanceRule(storeRules, err)
}

var validationRules = newRules(
	`has no attribute`, "that reads an attribute which is not declared",
	`is optional, and may be absent`, "that reads an optional attribute with no guard",
	`has no tags$`, "that reads a tag of a type with none",
	`^this tag of`, "that reads a tag with no guard",
	`^there is no function`, "that calls an unknown function",
	"^the number of arguments of (`\\w+`)", "that gives $1 the wrong number of arguments",
	"^the argument of (`\\w+`) must be a string literal", "that gives $1 no literal",
	`^the schema has no action`, "that names an action which is not declared",
	`^the schema has no entity type`, "that names an entity type which is not declared",
	`^the enumeration`, "that names an id which its enumeration lacks",
	`^the empty set`, "that has an empty set",
	`^(.*) must have the same type`, "in which $1 differ in type",
	`^(.*?) must be .*, but has type`, "in which $1 has the wrong type",
	``, "that has an extension literal which is not valid",
)

func validationRule(c gen.Case) string {
	var broken []string
	for _, fault := range engine.Validate(c.Schema, c.Policies).Errors {
		broken = append(broken, withoutParticulars(validationRules.find(fault.Fault.Message)))
	}
	if len(broken) == 0 {
		return ""
	}
	return slices.Min(broken)
}

func neverApplies(c gen.Case) bool {
	return slices.ContainsFunc(engine.Validate(c.Schema, c.Policies).Warnings, func(d engine.Diagnostic) bool {
		return strings.Contains(d.Fault.Message, "can never apply")
	})
}

// documentRule has too many rules of grammar to list, so each is the engine's message without what is particular to the case.
func documentRule(c gen.Case) string {
	err := impl.ParseByEngine(c)
	if err == nil {
		return ""
	}
	if rule := conformanceRule(storeRules, err); c.Raw.Kind == gen.RawEntities && rule != "" {
		return rule
	}
	return documentNouns[c.Raw.Kind].bad + ": " + whatWasFound.ReplaceAllString(withoutParticulars(messageOf(err)), "")
}

var (
	whatWasFound = regexp.MustCompile(`(?s), (found .*|but the (text|JSON) ends here|not [^n].*)$|: .*$`)
	particular   = regexp.MustCompile("(?s)`[^`]*`" + `|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)+'|(?:^|\s)-?\d\S*`)
)

// withoutParticulars blanks each name, string and number of a message, but for the words of Cedar itself.
func withoutParticulars(message string) string {
	return strings.TrimSpace(particular.ReplaceAllStringFunc(message, func(match string) string {
		if word := strings.Trim(match, "`\""); word != match && isCedarWord(word) {
			return "`" + word + "`"
		} else if strings.HasPrefix(match, " ") {
			return " …"
		}
		return "…"
	}))
}
