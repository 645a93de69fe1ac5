module

public import Cedar.Syntax.Json.Text
public import Cedar.Syntax.Refusal
public import Cedar.Syntax.Terminals
public import Cedar.Value

/-! The parts that Cedar's JSON formats share. -/

@[expose] public section

namespace Cedar.Syntax.Json

abbrev Members := List (String × Json)

/-- An object's member. Anything else has none. -/
def get? (j : Json) (key : String) : Option Json :=
  match j with
  | .object members => members.lookup key
  | _ => none

def get (j : Json) (key : String) : Checked Json := orRefuse (j.get? key) s!"the key \"{key}\" is missing"

/-- A member for which `null` is the same as leaving it out. -/
def given? (j : Json) (key : String) : Option Json :=
  match j.get? key with
  | some .null => none
  | found => found

def asString : Json → Checked String
  | .string text => .ok text
  | _ => .error "expected a string"

def asBool : Json → Checked Bool
  | .bool b => .ok b
  | _ => .error "expected a Boolean"

def asArray : Json → Checked (List Json)
  | .array items => .ok items
  | _ => .error "expected an array"

def asObject : Json → Checked Members
  | .object members => .ok members
  | _ => .error "expected an object"

def asList (read : Json → Checked α) (j : Json) : Checked (List α) := do (← j.asArray).mapM read

/-- Reads each member of an object, which may be left out. -/
def eachMember (read : String → Json → Checked α) : Option Json → Checked (List α)
  | none => .ok []
  | some j => do (← j.asObject).mapM fun (key, member) => read key member

/-- Refuses all but an object that has no other keys than these. -/
def onlyKeys (j : Json) (keys : List String) : Checked Unit := do
  match (← j.asObject).find? (·.1 ∉ keys) with
  | some (key, _) => .error s!"the key \"{key}\" does not belong here"
  | none => .ok ()

def asTypeName (j : Json) : Checked EntityType := do
  let name ← j.asString
  require (isTypeName name) s!"`{name}` is not an entity type"
  .ok name

/-- As in Rust, other keys pass, and an array of the two parts serves too. -/
def typeAndId (j : Json) : Option EntityUID :=
  match j, j.get? "type", j.get? "id" with
  | .array [.string type, .string id], _, _ | _, some (.string type), some (.string id) => some ⟨type, id⟩
  | _, _, _ => none

def refuseExprEscape (j : Json) : Checked Unit :=
  require (!(j.get? "__expr" matches some (.string _))) "the `__expr` escape is no longer part of Cedar"

/-- An entity's name, with or without its `__entity` escape. -/
def asUID (j : Json) : Checked EntityUID := do
  j.refuseExprEscape
  let uid ← orRefuse ((j.get? "__entity").bind typeAndId <|> j.typeAndId) "expected an entity, with a \"type\" and an \"id\""
  require (isTypeName uid.type) s!"`{uid.type}` is not an entity type"
  .ok uid

def ofUID (uid : EntityUID) : Json := .object [("type", .string uid.type), ("id", .string uid.id)]

def annotation (name : String) (text : Json) : Checked (String × String) := do
  require (isWord name) s!"`{name}` cannot be the name of an annotation"
  if text matches .null then .ok (name, "") else .ok (name, ← text.asString)

/-- The annotations of a policy or a declaration. -/
def annotationsOf (j : Json) : Checked Annotations := eachMember annotation (j.get? "annotations")

def ofAnnotations (annotations : Annotations) : Json := .object (annotations.map fun (name, text) => (name, .string text))

def ofStrings (texts : List String) : Json := .array (texts.map .string)

end Cedar.Syntax.Json
