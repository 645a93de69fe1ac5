module

public import Cedar.Syntax.Json.Data

/-! Policies in Cedar's JSON format. -/

@[expose] public section

namespace Cedar.Syntax.Json

open Written (Binary Unary)

def patternElements : Json → Checked Pattern
  | .string "Wildcard" | .object [("Wildcard", .null)] => .ok [.star]
  | .object [("Literal", .string text)] => .ok (text.toList.map .char)
  | _ => .error "an element of a pattern must be \"Wildcard\" or {\"Literal\": \"text\"}"

def attributePath : Json → Checked (String × List String)
  | .array (first :: rest) => do .ok (← first.asString, ← rest.mapM asString)
  | j => do .ok (← j.asString, [])

/-- The form named `key`, whose `body` is an object. `operands` has each member of that as an expression, if it is one. -/
def operation (key : String) (body : Json) (operands : List (String × Checked Written.Expr)) : Checked Written.Expr :=
  let operand (name : String) := (operands.lookup name).getD (.error s!"\"{key}\" lacks the key \"{name}\"")
  if let some op := Binary.all.find? (·.name = key) then do
    body.onlyKeys ["left", "right"]
    .ok (.binary op (← operand "left") (← operand "right"))
  else if let some op := [Unary.not, .neg, .isEmpty].find? (·.name = key) then do
    body.onlyKeys ["arg"]
    .ok (.unary op (← operand "arg"))
  else if key = "if-then-else" then do
    body.onlyKeys ["if", "then", "else"]
    .ok (.ite (← operand "if") (← operand "then") (← operand "else"))
  else if key = "." then do
    body.onlyKeys ["left", "attr"]
    .ok (.getAttr (← operand "left") (← (← body.get "attr").asString))
  else if key = "has" then do -- Rust lets other keys pass here
    let (name, rest) ← attributePath (← body.get "attr")
    .ok (.has (← operand "left") name rest)
  else if key = "like" then do
    body.onlyKeys ["left", "pattern"]
    .ok (.like (← operand "left") (← (← body.get "pattern").asList patternElements).flatten)
  else if key = "is" then do
    body.onlyKeys ["left", "entity_type", "in"]
    let type ← (← body.get "entity_type").asTypeName
    if (body.given? "in").isSome then .ok (.isIn (← operand "left") type (← operand "in")) else .ok (.is (← operand "left") type)
  else if key = "Record" then .record <$> operands.mapM fun (name, e) => e.map (name, ·)
  else .error s!"there is no operator `{key}` that takes an object"

mutual

def decodeExpr : Json → Checked Written.Expr
  | .object [(key, body)] =>
    if key = "Value" then data none body
    else match body with
      | .object members => operation key (.object members) (decodeMembers members)
      | .array items =>
        if key = "Set" then .set <$> decodeItems items
        else if Written.isExtension key then .call key <$> decodeItems items
        else .error s!"there is no function `{key}`"
      | .string name => orRefuse (if key = "Var" then (Written.variableNamed name).map .var else none) s!"there is no {key} `{name}`"
      | _ => .error s!"`{key}` is not given its operands"
  | _ => .error "an expression must be an object with one key"

def decodeItems : List Json → Checked (List Written.Expr)
  | [] => .ok []
  | j :: rest => do .ok ((← decodeExpr j) :: (← decodeItems rest))

def decodeMembers : Members → List (String × Checked Written.Expr)
  | [] => []
  | (key, j) :: rest => (key, decodeExpr j) :: decodeMembers rest

end

/-- In a scope, Rust lets other keys pass, and takes the entity if there is a slot too. -/
def decodeTarget (slot : String) (j : Json) : Checked EntityOrSlot :=
  match j.get? "entity", j.get? "slot" with
  | some entity, _ => .entity <$> entity.asUID
  | none, some (.string name) => if name = slot then .ok .slot else .error s!"the slot here must be \"{slot}\""
  | none, _ => .error "a scope needs an \"entity\" or a \"slot\""

def decodeScope (slot : String) (j : Json) : Checked (Scope EntityOrSlot) := do
  let op ← (← j.get "op").asString
  if op = "All" ∨ op = "all" then .ok .any
  else if op = "==" then .eq <$> decodeTarget slot j
  else if op = "in" then .mem <$> decodeTarget slot j
  else if op = "is" then do
    j.onlyKeys ["op", "entity_type", "in"]
    let type ← (← j.get "entity_type").asTypeName
    .ok ((← ifGiven (decodeTarget slot) (j.given? "in")).elim (.is type) (.isMem type))
  else .error s!"a scope has no operator `{op}`"

def asAction (j : Json) : Checked EntityUID := do
  let uid ← j.asUID
  require (Written.isAction uid) "an action's type must be `Action`"
  .ok uid

def decodeActionScope (j : Json) : Checked ActionScope := do
  let op ← (← j.get "op").asString
  if op = "All" ∨ op = "all" then .ok .any
  else if op = "==" then .eq <$> (← j.get "entity").asAction
  else if op = "in" then
    match j.get? "entity" with
    | some group => .mem <$> group.asAction
    | none => do .memAny <$> (← j.get "entities").asList asAction
  else .error s!"the action's scope has no operator `{op}`"

/-- Reads one of two words, and says whether it is the second. -/
def either (first second : String) (j : Json) : Checked Bool := do
  let word ← j.asString
  require (word = first || word = second) s!"expected \"{first}\" or \"{second}\""
  .ok (word = second)

def decodeCondition (j : Json) : Checked Written.Condition := do
  j.onlyKeys ["kind", "body"]
  .ok ⟨← either "when" "unless" (← j.get "kind"), ← decodeExpr (← j.get "body")⟩

def decodePolicy (j : Json) : Checked Written.Policy := do
  j.onlyKeys ["effect", "principal", "action", "resource", "conditions", "annotations"]
  let forbids ← either "permit" "forbid" (← j.get "effect")
  .ok { annotations := ← j.annotationsOf
        effect := if forbids then .forbid else .permit
        principal := ← decodeScope "?principal" (← j.get "principal")
        action := ← decodeActionScope (← j.get "action")
        resource := ← decodeScope "?resource" (← j.get "resource")
        conditions := ← (← j.get "conditions").asList decodeCondition }

end Cedar.Syntax.Json
