module

public import Cedar.Syntax.Json.Parts
public import Cedar.Syntax.Schema.Document

/-! Schemas in Cedar's JSON format. -/

@[expose] public section

namespace Cedar.Syntax.Json

open Schema

/-- An object with no other keys. Rust also takes an array that gives the members by position. -/
def objectOrByPosition (j : Json) (keys : List String) : Checked Json :=
  match j with
  | .array items => if items.length ≤ keys.length then .ok (.object (keys.zip items)) else .error "expected an object"
  | j => do j.onlyKeys keys; .ok j

/-- The type `j`, which may have the `extra` keys too, given what its element and its attributes are if it has them. -/
def typeOf (extra : List String) (j : Json) (element : Checked TypeExpr) (attributes : Checked (List Attribute)) :
    Checked TypeExpr := do
  let kind ← (← j.get "type").asString
  let keys (own : List String) := j.onlyKeys ("type" :: own ++ extra)
  let name (_ : Unit) : Checked String := do keys ["name"]; (← j.get "name").asString
  if kind = "Boolean" then do keys []; .ok .bool
  else if kind = "Long" then do keys []; .ok .long
  else if kind = "String" then do keys []; .ok .string
  else if kind = "Extension" then do .ext <$> orRefuse (extensionNamed (← name ())) "there is no such extension type"
  else if kind = "Entity" then .name .entity <$> name ()
  else if kind = "EntityOrCommon" then .name .either <$> name ()
  else if kind = "Set" then do keys ["element"]; .set <$> element
  else if kind = "Record" then do
    keys ["attributes", "additionalAttributes"]
    require ((← ifGiven asBool (j.get? "additionalAttributes")) != some true) "a record cannot have additional attributes"
    .record <$> attributes
  else do keys []; .ok (.name .common kind)

mutual

def decodeType (extra : List String) : Json → Checked TypeExpr
  | .object members => typeOf extra (.object members) (elementAmong members) (attributesAmong members)
  | _ => .error "a type must be an object"

def elementAmong : Members → Checked TypeExpr
  | [] => .error "a set lacks the key \"element\""
  | (key, j) :: rest => if key = "element" then decodeType [] j else elementAmong rest

def attributesAmong : Members → Checked (List Attribute)
  | [] => .error "a record lacks the object \"attributes\""
  | (key, .object members) :: rest => if key = "attributes" then decodeAttributes members else attributesAmong rest
  | _ :: rest => attributesAmong rest

def decodeAttributes : Members → Checked (List Attribute)
  | [] => .ok []
  | (name, j) :: rest => do
    let presence := if (← ifGiven asBool (j.get? "required")) = some false then .optional else .required
    .ok ((name, ← j.annotationsOf, presence, ← decodeType ["required", "annotations"] j) :: (← decodeAttributes rest))

end

def decodeCommonType (name : String) (j : Json) : Checked (Declared TypeExpr) := do
  .ok ⟨← j.annotationsOf, name, ← decodeType ["annotations"] j⟩

def decodeEntityType (name : String) (j : Json) : Checked (Declared EntityBody) := do
  let j ← j.objectOrByPosition ["memberOfTypes", "shape", "tags", "enum", "annotations"]
  match ← ifGiven (asList asString) (j.get? "enum") with
  | some [] => .error "an enumeration needs at least one id"
  | some (first :: rest) =>
    j.onlyKeys ["enum", "annotations"]
    .ok ⟨← j.annotationsOf, name, .enum first rest⟩
  | none =>
    let parents ← ifGiven (asList asString) (j.get? "memberOfTypes")
    let shape ← ifGiven (decodeType []) (j.get? "shape")
    .ok ⟨← j.annotationsOf, name, .standard (parents.getD []) shape (← ifGiven (decodeType []) (j.get? "tags"))⟩

def decodeActionName (j : Json) : Checked ActionName := do
  let j ← j.objectOrByPosition ["id", "type"]
  .ok ⟨← ifGiven asString (j.given? "type"), ← (← j.get "id").asString⟩

def decodeAppliesTo (j : Json) : Checked AppliesTo := do
  let j ← j.objectOrByPosition ["resourceTypes", "principalTypes", "context"]
  .ok ⟨← (← j.get "principalTypes").asList asString, ← (← j.get "resourceTypes").asList asString,
    ← ifGiven (decodeType []) (j.get? "context")⟩

def decodeAction (name : String) (j : Json) : Checked (Declared ActionBody) := do
  let j ← j.objectOrByPosition ["attributes", "appliesTo", "memberOf", "annotations"]
  require (j.given? "attributes").isNone "an action cannot have attributes"
  let parents ← ifGiven (asList decodeActionName) (j.given? "memberOf")
  .ok ⟨← j.annotationsOf, name, parents.getD [], ← ifGiven decodeAppliesTo (j.given? "appliesTo")⟩

def decodeNamespace (name : String) (j : Json) : Checked (Declared Declarations) := do
  let j ← j.objectOrByPosition ["commonTypes", "entityTypes", "actions", "annotations"]
  .ok ⟨← j.annotationsOf, name, ← eachMember decodeCommonType (j.get? "commonTypes"),
    ← eachMember decodeEntityType (some (← j.get "entityTypes")), ← eachMember decodeAction (some (← j.get "actions"))⟩

def decodeSchema (j : Json) : Checked Document := do
  let all ← eachMember decodeNamespace (some j)
  let outside := all.find? (·.name = "")
  require (outside.all (·.annotations.isEmpty)) "the empty namespace cannot have annotations"
  .ok ⟨outside.elim {} (·.body), all.filter (·.name ≠ "")⟩

end Cedar.Syntax.Json
