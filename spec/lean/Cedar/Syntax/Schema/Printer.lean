module

public import Cedar.Syntax.Schema.Grammar

/-! Prints schemas as tokens, and says which of them text can say. -/

@[expose] public section

namespace Cedar.Syntax.Schema

mutual

def printType : TypeExpr → List Token
  | .bool => printPath "__cedar::Bool"
  | .long => printPath "__cedar::Long"
  | .string => printPath "__cedar::String"
  | .ext type => printPath ("__cedar::" ++ extensionName type)
  | .name _ name => printPath name
  | .set element => printPath "Set" ++ %"<" :: (printType element ++ [%">"])
  | .record attributes => %"{" :: (printAttributes attributes ++ [%"}"])

def printAttributes : List (String × Annotations × Presence × TypeExpr) → List Token
  | [] => []
  | (name, annotations, presence, type) :: rest =>
    printAnnotations annotations ++ .string name :: (if presence = .optional then [%"?"] else []) ++
      %":" :: printType type ++ %"," :: printAttributes rest

end

def printList (item : α → List Token) : List α → List Token
  | [] => [%"[", %"]"]
  | first :: rest => %"[" :: (item first ++ rest.flatMap (%"," :: item ·) ++ [%"]"])

def printOptional (print : α → List Token) : Option α → List Token
  | none => []
  | some a => print a

def printEntityBody : EntityBody → List Token
  | .enum first rest => %"enum" :: printList ([.string ·]) (first :: rest)
  | .standard parents shape tags =>
    %"in" :: printList printPath parents ++ printOptional printType shape ++ printOptional (%"tags" :: printType ·) tags

def printActionName (name : ActionName) : List Token := name.type.elim [.string name.id] (printEntity · name.id)

def printAppliesTo (a : AppliesTo) : List Token :=
  [%"appliesTo", %"{", %"principal", %":"] ++ printList printPath a.principals ++
  [%",", %"resource", %":"] ++ printList printPath a.resources ++
  %"," :: printOptional (%"context" :: %":" :: printType ·) a.context ++ [%"}"]

def printActionBody (body : ActionBody) : List Token :=
  (if body.parents.isEmpty then [] else %"in" :: printList printActionName body.parents) ++
  printOptional printAppliesTo body.appliesTo

def printDeclarations (all : Declarations) : List Token :=
  all.commonTypes.flatMap (fun d => printAnnotations d.annotations ++ [%"type", .word d.name, %"="] ++ printType d.body ++ [%";"]) ++
  all.entityTypes.flatMap (fun d => printAnnotations d.annotations ++ [%"entity", .word d.name] ++ printEntityBody d.body ++ [%";"]) ++
  all.actions.flatMap (fun d => printAnnotations d.annotations ++ [%"action", .string d.name] ++ printActionBody d.body ++ [%";"])

def printNamespace (n : Declared Declarations) : List Token :=
  printAnnotations n.annotations ++ %"namespace" :: printPath n.name ++ %"{" :: printDeclarations n.body ++ [%"}"]

def print (document : Document) : String :=
  render (printDeclarations document.outside ++ document.namespaces.flatMap printNamespace)

/-! ### The schemas that text can say -/

def isName (name : String) : Bool := isWord name && isNameKind (Token.word name).kind

mutual

/-- Text has one kind of name for a type, which may refer to any. -/
def TypeExpr.writable : TypeExpr → Bool
  | .name .either text => isPathOf isName text
  | .set element => element.writable
  | .record attributes => distinct (attributes.map (·.1)) && attributesWritable attributes
  | _ => false

def attributesWritable : List (String × Annotations × Presence × TypeExpr) → Bool
  | [] => true
  | (_, annotations, _, type) :: rest => Annotations.wellFormed annotations && type.writable && attributesWritable rest

end

def TypeExpr.writableRecord (type : TypeExpr) : Bool := type matches .record _ && type.writable

def EntityBody.writable : EntityBody → Bool
  | .enum .. => true
  | .standard parents shape tags => parents.all (isPathOf isName) && shape.all (·.writableRecord) && tags.all (·.writable)

def contextWritable : TypeExpr → Bool
  | .name .common text => isPathOf isName text
  | type => type.writableRecord

def AppliesTo.writable (a : AppliesTo) : Bool :=
  !a.principals.isEmpty && a.principals.all (isPathOf isName) &&
  !a.resources.isEmpty && a.resources.all (isPathOf isName) && a.context.all contextWritable

def ActionBody.writable (body : ActionBody) : Bool :=
  body.parents.all (·.type.all (isPathOf isName)) && body.appliesTo.all (·.writable)

def Declarations.writable (all : Declarations) : Bool :=
  all.commonTypes.all (fun d => d.annotations.wellFormed && isName d.name && d.body.writable) &&
  all.entityTypes.all (fun d => d.annotations.wellFormed && isName d.name && d.body.writable) &&
  all.actions.all (fun d => d.annotations.wellFormed && d.body.writable)

def Document.writable (document : Document) : Bool :=
  document.outside.writable &&
  document.namespaces.all fun n => n.annotations.wellFormed && isPathOf isName n.name && n.body.writable

end Cedar.Syntax.Schema
