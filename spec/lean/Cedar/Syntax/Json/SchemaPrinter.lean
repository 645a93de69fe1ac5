module

public import Cedar.Syntax.Json.Parts
public import Cedar.Syntax.Schema.Document

/-! Writes schemas in Cedar's JSON format, and says which of them it can say. -/

@[expose] public section

namespace Cedar.Syntax

open Schema

namespace Json

mutual

def typeMembers : TypeExpr → Members
  | .bool => [("type", .string "Boolean")]
  | .long => [("type", .string "Long")]
  | .string => [("type", .string "String")]
  | .ext type => [("type", .string "Extension"), ("name", .string (extensionName type))]
  | .name .entity name => [("type", .string "Entity"), ("name", .string name)]
  | .name .either name => [("type", .string "EntityOrCommon"), ("name", .string name)]
  | .name .common name => [("type", .string name)]
  | .set element => [("type", .string "Set"), ("element", .object (typeMembers element))]
  | .record attributes => [("type", .string "Record"), ("attributes", .object (encodeAttributes attributes))]

def encodeAttributes : List (String × Annotations × Presence × TypeExpr) → Members
  | [] => []
  | (name, annotations, presence, type) :: rest =>
    (name, .object (("required", .bool (presence = .required)) :: ("annotations", ofAnnotations annotations) :: typeMembers type)) ::
      encodeAttributes rest

end

def optionalType (key : String) : Option TypeExpr → Members
  | none => []
  | some type => [(key, .object (typeMembers type))]

def entityMembers : EntityBody → Members
  | .enum first rest => [("enum", ofStrings (first :: rest))]
  | .standard parents shape tags => ("memberOfTypes", ofStrings parents) :: (optionalType "shape" shape ++ optionalType "tags" tags)

def encodeActionName (name : ActionName) : Json := .object [("id", .string name.id), ("type", name.type.elim .null .string)]

def encodeAppliesTo (a : AppliesTo) : Json :=
  .object (("principalTypes", ofStrings a.principals) :: ("resourceTypes", ofStrings a.resources) :: optionalType "context" a.context)

def actionMembers (body : ActionBody) : Members :=
  [("memberOf", .array (body.parents.map encodeActionName)), ("appliesTo", body.appliesTo.elim .null encodeAppliesTo)]

def encodeDeclared (members : α → Members) (all : List (Declared α)) : Json :=
  .object (all.map fun d => (d.name, .object (("annotations", ofAnnotations d.annotations) :: members d.body)))

def namespaceMembers (all : Declarations) : Members := [
  ("commonTypes", encodeDeclared typeMembers all.commonTypes),
  ("entityTypes", encodeDeclared entityMembers all.entityTypes),
  ("actions", encodeDeclared actionMembers all.actions)]

def encodeSchema (document : Document) : Json :=
  encodeDeclared namespaceMembers (⟨[], "", document.outside⟩ :: document.namespaces)

end Json

/-! ### The schemas that JSON can say -/

namespace Schema

mutual

/-- A common type cannot be referred to by one of the format's own words. -/
def TypeExpr.fitsJson : TypeExpr → Bool
  | .name .common text => text ∉ ["Boolean", "Long", "String", "Extension", "Entity", "EntityOrCommon", "Set", "Record"]
  | .set element => element.fitsJson
  | .record attributes => distinct (attributes.map (·.1)) && attributesFitJson attributes
  | _ => true

def attributesFitJson : List (String × Annotations × Presence × TypeExpr) → Bool
  | [] => true
  | (_, annotations, _, type) :: rest => Annotations.wellFormed annotations && type.fitsJson && attributesFitJson rest

end

def EntityBody.fitsJson : EntityBody → Bool
  | .enum .. => true
  | .standard _ shape tags => shape.all (·.fitsJson) && tags.all (·.fitsJson)

def ActionBody.fitsJson (body : ActionBody) : Bool := body.appliesTo.all (·.context.all (·.fitsJson))

/-- Names are keys, so none may come twice. -/
def declaredFitJson (fits : α → Bool) (all : List (Declared α)) : Bool :=
  distinct (all.map (·.name)) && all.all fun d => d.annotations.wellFormed && fits d.body

def Declarations.fitsJson (all : Declarations) : Bool :=
  declaredFitJson TypeExpr.fitsJson all.commonTypes && declaredFitJson EntityBody.fitsJson all.entityTypes &&
  declaredFitJson ActionBody.fitsJson all.actions

def Document.fitsJson (document : Document) : Bool :=
  declaredFitJson Declarations.fitsJson (⟨[], "", document.outside⟩ :: document.namespaces)

end Schema

end Cedar.Syntax
