package sign

import (
	"fmt"
	"regexp"
	"strings"
)

var valueRules = map[string]string{
	"missing-attribute":         "lacks a required attribute",
	"undeclared-attribute":      "has an attribute that is not declared",
	"undeclared-enumeration-id": "names an id that its enumeration lacks",
	"undeclared-entity-type":    "names an entity type that is not declared",
	"undeclared-action":         "names an action that is not declared",
}

var builtInType = regexp.MustCompile(`^(Bool|Long|String|Set|decimal|ipaddr|datetime|duration)\b`)

// valueRule says what is wrong with a value or a name.
func valueRule(err error) string {
	code, args := outermost(err)
	if words, listed := valueRules[code]; listed {
		return words
	} else if code != "value-type" {
		return "breaks the rule " + code
	}
	const start = "has another value where the type is "
	switch wanted := fmt.Sprintf("%.20s", args[0]); {
	case builtInType.MatchString(wanted):
		return start + builtInType.FindString(wanted)
	case strings.HasPrefix(wanted, "{"):
		return start + "a record"
	}
	return start + "an entity type"
}

var requestRules = ruleTable{
	"bad-context":               {signature: "a request whose context *"},
	"context-data":              {signature: "a request whose context has an extension value that is not valid"},
	"bad-variable":              {signature: "a request whose {0} *"},
	"action-does-not-apply":     {signature: "a request whose action does not apply to its {1}"},
	"action-applies-to-nothing": {signature: "a request whose action does not apply to its {1}"},
	"undeclared-action":         {signature: "a request whose action is not declared"},
}

var storeRules = ruleTable{
	"duplicate-entity":          {signature: "an entity that is declared twice"},
	"hierarchy-cycle":           {signature: "a hierarchy with a cycle"},
	"action-parent":             {signature: "an action whose parent is no action"},
	"action-data":               {signature: "an action with attributes or tags"},
	"extra-action-group":        {signature: "an action in a group that the schema does not give it"},
	"missing-action-group":      {signature: "an action that lacks a group that the schema gives it"},
	"undeclared-tags":           {signature: "an entity with tags that its type does not have"},
	"parent-type":               {signature: "an entity with a parent of a type that is not allowed"},
	"bad-parent":                {signature: "an entity with a parent that *"},
	"bad-tag":                   {signature: "an entity with a tag that *"},
	"entity-data":               {signature: "an entity with an extension value that is not valid"},
	"bad-attributes":            {signature: "an entity whose data *"},
	"undeclared-entity-type":    {signature: "an entity whose uid *"},
	"undeclared-action":         {signature: "an entity whose uid *"},
	"undeclared-enumeration-id": {signature: "an entity whose uid *"},
}

var linkRules = ruleTable{
	"duplicate-id":     {signature: "two policies with one id"},
	"unknown-template": {signature: "a link to what is no template"},
	"not-a-template":   {signature: "a link to what is no template"},
	"link-slots":       {signature: "a link that does not fill its template's slots"},
}

var validationRules = ruleTable{
	"undeclared-attribute":      {signature: "that reads an attribute which is not declared"},
	"unguarded-attribute":       {signature: "that reads an optional attribute with no guard"},
	"undeclared-tags":           {signature: "that reads a tag of a type with none"},
	"unguarded-tag":             {signature: "that reads a tag with no guard"},
	"unknown-function":          {signature: "that calls an unknown function"},
	"function-arity":            {signature: "that gives `{0}` the wrong number of arguments", title: "that gives {0} the wrong number of arguments"},
	"non-literal-argument":      {signature: "that gives `{0}` no literal", title: "that gives {0} something other than a literal"},
	"undeclared-action":         {signature: "that names an action which is not declared"},
	"undeclared-entity-type":    {signature: "that names an entity type which is not declared"},
	"undeclared-enumeration-id": {signature: "that names an id which its enumeration lacks"},
	"empty-set":                 {signature: "that has an empty set"},
	"incompatible-types":        {signature: "in which {0|two operands} differ in type"},
	"operand-type":              {signature: "in which {0|an operand} has the wrong type"},
	"invalid-extension-literal": {signature: "that has an extension literal which is not valid"},
}
