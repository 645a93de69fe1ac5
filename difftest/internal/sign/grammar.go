package sign

// grammarRules has the rules by which a document is malformed. The signatures keep the words that they were released
// with, whatever the engine's messages say now.
var grammarRules = ruleTable{
	"not-utf-8":           {"byte … is not UTF-8", "that is not UTF-8"},
	"json-ends-early":     {"expected {0}", "whose JSON ends where {0} should come"},
	"json-unexpected":     {"expected {0} in JSON, found {1}", "whose JSON has something else where {0} should come"},
	"json-too-deep":       {"the JSON is nested deeper than the limit of … levels", "whose JSON is nested past the limit"},
	"json-trailing-comma": {"JSON allows no trailing comma", "whose JSON has a trailing comma"},
	"json-duplicate-key":  {"duplicate key {0}", "whose JSON has a key twice"},
	"json-number":         {"this is not a JSON number", "with a number that JSON does not allow"},
	"json-control-character": {
		"a JSON string cannot hold the control character …",
		"with a bare control character in a JSON string",
	},
	"json-escape":      {"this is not a JSON escape", "with an escape that JSON does not have"},
	"json-surrogate":   {"this escape is half of a surrogate pair", "with half of a surrogate pair"},
	"json-wrong-kind":  {"{0} must be {1}, not {2}", "in which {0|a value} is not {1}"},
	"json-unknown-key": {"{0} has no key {1}", "in which {0|an object} has a key that it may not have"},
	"json-missing-key": {"{0} lacks the key {1}", "in which {0|an object} lacks {1|a required key}"},
	"unexpected-end":   {"expected {0}", "that ends where {0|more} should come"},
	"unexpected-token": {"expected {0}", "with something else where {0|another token} should come"},
	"unexpected-character": {
		"expected {0}, found the character {1}",
		"with a stray character where {0|another token} should come",
	},
	"unclosed-string":      {"this string is never closed", "with a string that is never closed"},
	"bad-escape":           {"this is not one of Cedar's escapes", "with an escape that Cedar does not have"},
	"bare-carriage-return": {"a string cannot hold a bare carriage return", "with a bare carriage return in a string"},
	"reserved-word":        {"`{0}` is a reserved word, and cannot be {1}", "with a reserved word as {1}"},
	"nested-too-deep":      {"this is nested deeper than the limit of … levels", "that is nested past the limit"},
	"duplicate-annotation": {"the annotation `@{0}` is given twice", "with an annotation that is given twice"},
	"wrong-slot":           {"the slot here must be `?{0}`", "with the other variable's slot in its scope"},
	"slot-outside-scope":   {"a slot may stand only in a policy's scope", "with a slot outside its scope"},
	"not-an-action": {
		"an action's type must be `Action`, in any namespace, not `{0}`",
		"whose scope has an action of a type other than `Action`",
	},
	"expression-too-deep": {
		"the expression is deeper than the limit of … levels",
		"with an expression that is deeper than the limit",
	},
	"chained-comparison": {
		"`{0}` cannot follow a comparison without parentheses",
		"with {0|an operator} right after a comparison",
	},
	"path-too-long": {
		"the path is longer than the limit of … attributes",
		"with a path that is longer than the limit",
	},
	"too-many-unary": {"Cedar allows at most … of `{1}` in a row", "with five {1} in a row; Cedar allows four"},
	"mixed-unary":    {"`!` and `-` cannot be mixed without parentheses", "that mixes `!` and `-` without parentheses"},
	"long-overflow": {
		"this number does not fit in a Long, which has 64 bits",
		"with a number that does not fit in a Long",
	},
	"fraction":           {"a Long has no fraction", "with a number that has a fraction"},
	"method-arity":       {"`{0}` takes {1}, and is given …", "that gives {0|a method} the wrong number of arguments"},
	"unknown-method":     {"there is no method `{0}`", "that calls a method which does not exist"},
	"unknown-function":   {"there is no function `{0}`", "that calls a function which does not exist"},
	"function-as-method": {"`{0}` is a function, not a method", "that calls {0|a function} as a method"},
	"method-as-function": {"`{0}` is a method, not a function", "that calls {0|a method} as a function"},
	"if-as-operand": {
		"an `if` that is an operand needs parentheses",
		"with an `if` as an operand, and no parentheses",
	},
	"unknown-variable":    {"there is no variable `{0}`", "with a variable that does not exist"},
	"duplicate-attribute": {"duplicate key {0} in a record", "with a record that has a key twice"},
	"bad-entity-type": {
		"{0} is not an entity type, which is identifiers joined by `::`, with no spaces and no reserved word",
		"with an entity type that is not a name",
	},
	"expected-entity": {
		"expected an entity, as {\"type\": \"User\", \"id\": \"alice\"} with both parts strings",
		"with something else where an entity should come",
	},
	"expr-escape": {
		"the `__expr` escape is no longer part of Cedar",
		"with the `__expr` escape, which Cedar no longer has",
	},
	"template-as-policy": {
		"`{0}` has a slot, so it belongs under \"templates\"",
		"with a template among its static policies",
	},
	"policy-as-template": {
		"`{0}` has no slot, so it belongs under \"staticPolicies\"",
		"with a static policy among its templates",
	},
	"policy-annotation-name": {
		"an annotation's name must be an identifier, and {0} is not",
		"with an annotation whose name is no identifier",
	},
	"expected-keyword": {"expected \"{0}\" or \"{1}\"", "with another word where {0} or {1} should come"},
	"scope-operator": {
		"a scope's \"op\" must be \"All\", \"==\", \"in\" or \"is\"",
		"with an operator that a scope may not have",
	},
	"action-operator": {
		"the action's \"op\" must be \"All\", \"==\" or \"in\"",
		"with an operator that the action's scope may not have",
	},
	"json-wrong-slot": {"the slot here must be \"?{0}\"", "with the other variable's slot in its scope"},
	"expression-keys": {
		"an expression must be an object with one key",
		"with an expression that is not an object with one key",
	},
	"json-unknown-variable": {
		"the variables are principal, action, resource and context",
		"with a variable that does not exist",
	},
	"unknown-operator": {"there is no operator or extension function `{0}`", "with an operator that does not exist"},
	"path-length":      {"a path must have from 1 to … attributes", "with a path that is empty or too long"},
	"pattern-element": {
		"an element of a pattern must be \"Wildcard\" or {\"Literal\": \"text\"}",
		"with a pattern whose element is neither a wildcard nor a literal",
	},
	"value-too-deep": {
		"the value is nested deeper than the limit of … levels",
		"with a value that is nested past the limit",
	},
	"not-a-long": {
		"{0} is not a Long, which is a whole number with no point, exponent or negative zero",
		"with a number that is not written as a Long",
	},
	"json-long-overflow": {
		"{0} does not fit in a Long, which has 64 bits",
		"with a number that does not fit in a Long",
	},
	"null-value": {"Cedar has no null", "with `null` as a value"},
	"expected-extension": {
		"expected a value of type `{0}`, as a string or an `__extn` escape",
		"with something else where {0|an extension value} should come",
	},
	"duplicate-id":     {"two policies have the id `{0}`", "with two policies that have one id"},
	"unknown-template": {"link `{0}`", "with a link to a template that does not exist"},
	"not-a-template":   {"link `{0}`", "with a link to a static policy"},
	"link-slots":       {"link `{0}` of `{1}`", "with a link that does not fill its template's slots"},
	"schema-is-json": {
		"this is JSON, but a schema in Cedar's syntax was asked for",
		"that is JSON, where Cedar's syntax was asked for",
	},
	"schema-is-policy":   {"this is a policy, but a schema belongs here", "that is a policy"},
	"schema-is-entities": {"this is a list of entities, but a schema belongs here", "that is a list of entities"},
	"missing-namespace":  {"a schema's outermost keys are its namespaces", "whose outermost keys are not namespaces"},
	"applies-to-twice":   {"`appliesTo` gives `{0}` twice", "whose `appliesTo` gives {0} twice"},
	"applies-to-lacks":   {"`appliesTo` lacks `{0}`", "whose `appliesTo` lacks {0}"},
	"applies-to-empty":   {"`{0}` needs at least one entity type", "whose `appliesTo` has an empty list for {0}"},
	"schema-annotation-name": {
		"an annotation's name must be an identifier",
		"with an annotation whose name is no identifier",
	},
	"empty-namespace-annotated": {
		"the empty namespace cannot have annotations",
		"with annotations on the empty namespace",
	},
	"empty-enumeration":      {"an enumeration needs at least one id", "with an enumeration that has no id"},
	"action-attributes":      {"an action cannot have attributes", "that gives an action attributes"},
	"empty-action-type":      {"an action's type cannot be empty", "with an action whose type is empty"},
	"unknown-extension-type": {"there is no extension type `{0}`", "with an extension type that does not exist"},
	"type-without-kind":      {"a type lacks the key \"type\"", "with a type that lacks `type`"},
	"open-record":            {"a record cannot have additional attributes", "with a record that allows additional attributes"},
	"bad-name": {
		"`{0}` cannot be the name of {1}",
		"with {0|a word that is reserved or no identifier} as the name of {1}",
	},
	"duplicate-declaration": {"{0} `{1}` is declared twice", "that declares {0} twice"},
	"shadowing": {
		"`{0}` would hide `{1}`, which is declared outside any namespace",
		"with a declaration that hides one outside any namespace",
	},
	"unknown-action-group": {"there is no action `{0}`", "with an action in a group that is not declared"},
	"unknown-type":         {"there is no {0} `{1}`", "that refers to an undeclared {0}"},
	"action-cycle":         {"an action is within itself", "with an action that is within itself"},
	"common-type-cycle":    {"a common type is defined by itself", "with a common type that is defined by itself"},
	"action-as-entity-type": {
		"`{0}` is the type of actions, which cannot be parents, principals or resources",
		"with actions as parents, principals or resources",
	},
	"not-a-record-type": {"{0} must be a record type, not {1}", "in which {0} is not a record type"},
	"type-chain-too-long": {
		"this type is defined through more than the limit of … others",
		"with a type that is defined through too many others",
	},
	"type-too-deep": {
		"this type is nested deeper than the limit of … levels",
		"with a type that is nested past the limit",
	},
}
