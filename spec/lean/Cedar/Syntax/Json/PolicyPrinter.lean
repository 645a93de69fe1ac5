module

public import Cedar.Syntax.Json.Parts
public import Cedar.Syntax.Policy.Written

/-! Writes policies in Cedar's JSON format. -/

@[expose] public section

namespace Cedar.Syntax.Json

def encodeLiteral : Literal → Json
  | .bool b => .bool b
  | .long n => .long n
  | .string text => .string text
  | .entity uid => .object [("__entity", ofUID uid)]

def encodePatternElement : PatternElement → Json
  | .star => .string "Wildcard"
  | .char c => .object [("Literal", .string (.ofList [c]))]

def form (key : String) (members : Members) : Json := .object [(key, .object members)]

mutual

def encodeExpr : Written.Expr → Json
  | .lit literal => .object [("Value", encodeLiteral literal)]
  | .var v => .object [("Var", .string (Written.variableName v))]
  | .ite a b c => form "if-then-else" [("if", encodeExpr a), ("then", encodeExpr b), ("else", encodeExpr c)]
  | .unary op a => form op.name [("arg", encodeExpr a)]
  | .binary op a b => form op.name [("left", encodeExpr a), ("right", encodeExpr b)]
  | .getAttr a name => form "." [("left", encodeExpr a), ("attr", .string name)]
  | .has a name rest => form "has" [("left", encodeExpr a), ("attr", if rest.isEmpty then .string name else ofStrings (name :: rest))]
  | .like a pattern => form "like" [("left", encodeExpr a), ("pattern", .array (pattern.map encodePatternElement))]
  | .is a type => form "is" [("left", encodeExpr a), ("entity_type", .string type)]
  | .isIn a type b => form "is" [("left", encodeExpr a), ("entity_type", .string type), ("in", encodeExpr b)]
  | .set elements => .object [("Set", .array (encodeAll elements))]
  | .record fields => form "Record" (encodeFields fields)
  | .call name arguments => .object [(name, .array (encodeAll arguments))]

def encodeAll : List Written.Expr → List Json
  | [] => []
  | e :: rest => encodeExpr e :: encodeAll rest

def encodeFields : List (String × Written.Expr) → Members
  | [] => []
  | (name, e) :: rest => (name, encodeExpr e) :: encodeFields rest

end

def encodeTarget (slot : String) : EntityOrSlot → String × Json
  | .entity uid => ("entity", ofUID uid)
  | .slot => ("slot", .string slot)

def encodeScope (slot : String) : Scope EntityOrSlot → Json
  | .any => .object [("op", .string "All")]
  | .eq target => .object [("op", .string "=="), encodeTarget slot target]
  | .mem target => .object [("op", .string "in"), encodeTarget slot target]
  | .is type => .object [("op", .string "is"), ("entity_type", .string type)]
  | .isMem type target => .object [("op", .string "is"), ("entity_type", .string type), ("in", .object [encodeTarget slot target])]

def encodeActionScope : ActionScope → Json
  | .any => .object [("op", .string "All")]
  | .eq uid => .object [("op", .string "=="), ("entity", ofUID uid)]
  | .mem uid => .object [("op", .string "in"), ("entity", ofUID uid)]
  | .memAny uids => .object [("op", .string "in"), ("entities", .array (uids.map ofUID))]

def encodeCondition (condition : Written.Condition) : Json :=
  .object [("kind", .string (if condition.isUnless then "unless" else "when")), ("body", encodeExpr condition.body)]

def encodePolicy (policy : Written.Policy) : Json := .object [
  ("effect", .string (if policy.effect = .forbid then "forbid" else "permit")),
  ("principal", encodeScope "?principal" policy.principal),
  ("action", encodeActionScope policy.action),
  ("resource", encodeScope "?resource" policy.resource),
  ("conditions", .array (policy.conditions.map encodeCondition)),
  ("annotations", ofAnnotations policy.annotations)]

end Cedar.Syntax.Json
