package code

// Files.
const (
	UTF32        = "utf-32"
	NotUTF8      = "not-utf-8"
	BrokenUTF16  = "broken-utf-16"
	FileTooLarge = "file-too-large"
)

// JSON.
const (
	JSONEndsEarly        = "json-ends-early"
	JSONUnexpected       = "json-unexpected"
	JSONTooDeep          = "json-too-deep"
	JSONTrailingComma    = "json-trailing-comma"
	JSONDuplicateKey     = "json-duplicate-key"
	JSONNumber           = "json-number"
	JSONControlCharacter = "json-control-character"
	JSONEscape           = "json-escape"
	JSONSurrogate        = "json-surrogate"
	JSONWrongKind        = "json-wrong-kind"
	JSONUnknownKey       = "json-unknown-key"
	JSONMissingKey       = "json-missing-key"
)

// Tokens of Cedar's own syntax.
const (
	UnexpectedEnd       = "unexpected-end"
	UnexpectedToken     = "unexpected-token"
	UnexpectedCharacter = "unexpected-character"
	UnclosedString      = "unclosed-string"
	BadEscape           = "bad-escape"
	BareCarriageReturn  = "bare-carriage-return"
	ReservedWord        = "reserved-word"
	NestedTooDeep       = "nested-too-deep"
	DuplicateAnnotation = "duplicate-annotation"
)

// Policies.
const (
	WrongSlot          = "wrong-slot"
	SlotOutsideScope   = "slot-outside-scope"
	NotAnAction        = "not-an-action"
	ExpressionTooDeep  = "expression-too-deep"
	ChainedComparison  = "chained-comparison"
	PathTooLong        = "path-too-long"
	TooManyUnary       = "too-many-unary"
	MixedUnary         = "mixed-unary"
	LongOverflow       = "long-overflow"
	Fraction           = "fraction"
	MethodArity        = "method-arity"
	UnknownMethod      = "unknown-method"
	UnknownFunction    = "unknown-function"
	FunctionAsMethod   = "function-as-method"
	MethodAsFunction   = "method-as-function"
	IfAsOperand        = "if-as-operand"
	UnknownVariable    = "unknown-variable"
	DuplicateAttribute = "duplicate-attribute"
)

// Policies and data in JSON.
const (
	BadEntityType        = "bad-entity-type"
	ExpectedEntity       = "expected-entity"
	ExpectedEntityText   = "expected-entity-text"
	ExpectedAction       = "expected-action"
	ExprEscape           = "expr-escape"
	TemplateAsPolicy     = "template-as-policy"
	PolicyAsTemplate     = "policy-as-template"
	PolicyAnnotationName = "policy-annotation-name"
	ExpectedKeyword      = "expected-keyword"
	ScopeOperator        = "scope-operator"
	ActionOperator       = "action-operator"
	JSONWrongSlot        = "json-wrong-slot"
	ExpressionKeys       = "expression-keys"
	JSONUnknownVariable  = "json-unknown-variable"
	UnknownOperator      = "unknown-operator"
	PathLength           = "path-length"
	PatternElement       = "pattern-element"
	ValueTooDeep         = "value-too-deep"
	NotALong             = "not-a-long"
	JSONLongOverflow     = "json-long-overflow"
	NullValue            = "null-value"
	ExpectedExtension    = "expected-extension"
	ContextNotRecord     = "context-not-record"
)

// Policy sets.
const (
	DuplicateID     = "duplicate-id"
	UnknownTemplate = "unknown-template"
	NotATemplate    = "not-a-template"
	LinkSlots       = "link-slots"
	UnknownPolicy   = "unknown-policy"
	TemplateInUse   = "template-in-use"
)

// Schemas.
const (
	SchemaIsJSON            = "schema-is-json"
	SchemaIsPolicy          = "schema-is-policy"
	SchemaIsEntities        = "schema-is-entities"
	MissingNamespace        = "missing-namespace"
	AppliesToTwice          = "applies-to-twice"
	AppliesToLacks          = "applies-to-lacks"
	AppliesToEmpty          = "applies-to-empty"
	SchemaAnnotationName    = "schema-annotation-name"
	EmptyNamespaceAnnotated = "empty-namespace-annotated"
	EmptyEnumeration        = "empty-enumeration"
	ActionAttributes        = "action-attributes"
	EmptyActionType         = "empty-action-type"
	UnknownExtensionType    = "unknown-extension-type"
	TypeWithoutKind         = "type-without-kind"
	OpenRecord              = "open-record"
	BadName                 = "bad-name"
	DuplicateDeclaration    = "duplicate-declaration"
	Shadowing               = "shadowing"
	UnknownActionGroup      = "unknown-action-group"
	UnknownType             = "unknown-type"
	ActionCycle             = "action-cycle"
	CommonTypeCycle         = "common-type-cycle"
	ActionAsEntityType      = "action-as-entity-type"
	NotARecordType          = "not-a-record-type"
	TypeChainTooLong        = "type-chain-too-long"
	TypeTooDeep             = "type-too-deep"
	Untranslatable          = "untranslatable"
)

// Entities and requests.
const (
	DuplicateEntity = "duplicate-entity"
	HierarchyCycle  = "hierarchy-cycle"
	ActionParent    = "action-parent"
	EntityData      = "entity-data"
	ContextData     = "context-data"
	NotARecord      = "not-a-record"
	ZeroValue       = "zero-value"
	DeclaredAction  = "declared-action"
	UnknownParents  = "unknown-parents"
)

// Conformance to a schema. The first five wrap one of the others.
const (
	BadAttributes           = "bad-attributes"
	BadTag                  = "bad-tag"
	BadContext              = "bad-context"
	BadParent               = "bad-parent"
	BadVariable             = "bad-variable"
	ValueType               = "value-type"
	MissingAttribute        = "missing-attribute"
	UndeclaredAttribute     = "undeclared-attribute"
	UndeclaredEntityType    = "undeclared-entity-type"
	UndeclaredAction        = "undeclared-action"
	UndeclaredEnumerationID = "undeclared-enumeration-id"
	UndeclaredTags          = "undeclared-tags"
	ParentType              = "parent-type"
	ActionData              = "action-data"
	ExtraActionGroup        = "extra-action-group"
	MissingActionGroup      = "missing-action-group"
	ActionDoesNotApply      = "action-does-not-apply"
	ActionAppliesToNothing  = "action-applies-to-nothing"
)

// Validation, which also uses the codes of what is undeclared.
const (
	UnguardedAttribute      = "unguarded-attribute"
	UnguardedTag            = "unguarded-tag"
	FunctionArity           = "function-arity"
	NonLiteralArgument      = "non-literal-argument"
	InvalidExtensionLiteral = "invalid-extension-literal"
	EmptySet                = "empty-set"
	IncompatibleTypes       = "incompatible-types"
	OperandType             = "operand-type"
	NeverApplies            = "never-applies"
	MisleadingText          = "misleading-text"
	LiteralEntityRead       = "literal-entity-read"
	PolicyTooLarge          = "policy-too-large"
)
