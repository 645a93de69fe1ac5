module

public import Cedar.Syntax.Schema.Document

/-!
The grammar of schemas, after the one in Cedar's documentation. Where Rust Cedar departs from that,
a rule says so by its name: `cedarIsAName`, `trailingCommaList`, `lastAttributeWins`,
`emptyActionAttributes` and `needsPrincipalAndResource`.
-/

@[expose] public section

namespace Cedar.Syntax.Schema

inductive Symbol : Type → Type where
  | type : Symbol TypeExpr

abbrev Rule := Grammar Token Symbol

def type : Rule TypeExpr := .named "Type" <| recursive .type fun (kind : Kind) => kind matches .«>» | .«;» | .«,» | .«}»

def isNameKind (kind : Kind) : Bool := kind.isIdentifier || kind == .«__cedar»

/-- In a schema `__cedar` is an `IDENT`, though nothing may be declared under it. -/
def cedarIsAName : Rule String := .named "IDENT" (word isNameKind)

/-- `Name ::= IDENT | STR` -/
def name : Rule String := cedarIsAName <|> string

/-- `Item {',' Item}` -/
def commaList (item : Rule α) : Rule (α × List α) := Prod.mk <$> item <*> many (#"," *> item)

def commaItems (item : Rule α) : Rule (List α) := (fun (first, rest) => first :: rest) <$> commaList item

/-! ### Types -/

/-- Rust lets an attribute replace the earlier ones of its name. -/
def lastAttributeWins (attributes : List Attribute) : List Attribute :=
  if distinct (attributes.map (·.1)) then attributes
  else Prod.fst <| attributes.foldr (init := ([], (∅ : Std.HashSet String))) fun a (kept, seen) =>
    if a.1 ∈ seen then (kept, seen) else (a :: kept, seen.insert a.1)

/-- `AttrDecl ::= {Annotation} Name ['?'] ':' Type` -/
def attributeDeclaration : Rule Attribute := .named "AttrDecl" <|
  (fun annotations name presence type => (name, annotations, presence, type)) <$>
    annotations <*> name <*> ((#"?").means .optional <|> pure .required) <*> (#":" *> type)

/-- `RecType ::= '{' [AttrDecl {',' AttrDecl} [',']] '}'` -/
def recordType : Rule TypeExpr := .named "RecType" <|
  (.record <| lastAttributeWins ·) <$> (#"{" *> trailingCommaList attributeDeclaration <* #"}")

def applyType : String × Option TypeExpr → Except String TypeExpr
  | (name, none) => .ok (.name .either name)
  | (name, some element) => if name = "Set" then .ok (.set element) else .error "only `Set` takes a type"

/-- `Type ::= Path | 'Set' '<' Type '>' | RecType`. `Set` may also be a name. -/
def rules : Rules Token Symbol
  | _, .type => .checked applyType (Prod.mk <$> path cedarIsAName <*> optionally (#"<" *> type <* #">")) <|> recordType

/-! ### Declarations -/

/-- `EntOrTyps ::= Path | '[' [Path {',' Path}] ']'` -/
def entityTypes : Rule (List String) := .named "EntOrTyps" <|
  #"[" *> (commaItems (path cedarIsAName) <|> pure []) <* #"]" <|> ([·]) <$> path cedarIsAName

/-- `['in' EntOrTyps] [['='] RecType] ['tags' Type] | 'enum' '[' STR {',' STR} ']'` -/
def entityBody : Rule EntityBody :=
  (fun (first, rest) => .enum first rest) <$> (#"enum" *> #"[" *> commaList string <* #"]") <|>
  .standard <$> (#"in" *> entityTypes <|> pure []) <*> optionally (optionally #"=" *> recordType) <*> optionally (#"tags" *> type)

/-- `Ref ::= Path '::' STR | Name` -/
def actionName : Rule ActionName := .named "Ref" <|
  .mk none <$> string <|>
  (fun first tail => tail.elim ⟨none, first⟩ fun (rest, id) => ⟨some (joinPath first rest), id⟩) <$>
    cedarIsAName <*> optionally (entityTail cedarIsAName)

inductive Applies where
  | principals (types : List String) | resources (types : List String) | context (type : TypeExpr)

/-- `AppDecl ::= ('principal' | 'resource') ':' EntOrTyps | 'context' ':' (Path | RecType)` -/
def applies : Rule Applies := .named "AppDecl" <|
  .principals <$> (#"principal" *> #":" *> entityTypes) <|> .resources <$> (#"resource" *> #":" *> entityTypes) <|>
  .context <$> (#"context" *> #":" *> (recordType <|> .name .common <$> path cedarIsAName))

/-- Rust wants at least one type of principal and one of resource, and nothing twice. -/
def needsPrincipalAndResource (parts : List Applies) : Except String AppliesTo :=
  let principals := parts.filterMap fun | .principals types => some types | _ => none
  let resources := parts.filterMap fun | .resources types => some types | _ => none
  let contexts := parts.filterMap fun | .context type => some type | _ => none
  match principals, resources with
  | [p :: ps], [r :: rs] =>
    if contexts.length ≤ 1 then .ok ⟨p :: ps, r :: rs, contexts.head?⟩ else .error "`appliesTo` gives `context` twice"
  | _, _ => .error "`appliesTo` needs `principal` and `resource`, each once and with a type"

/-- `AppliesTo ::= 'appliesTo' '{' AppDecl {',' AppDecl} [','] '}'` -/
def appliesTo : Rule AppliesTo := .named "AppliesTo" <|
  .checked needsPrincipalAndResource (#"appliesTo" *> #"{" *> trailingCommaList applies <* #"}")

/-- Rust still reads what is left of the attributes that actions once had. -/
def emptyActionAttributes : Rule (Option Token) := optionally (#"attributes" *> #"{" *> #"}")

/-- `['in' (Ref | '[' Ref {',' Ref} ']')] [AppliesTo]` -/
def actionBody : Rule ActionBody :=
  .mk <$> (#"in" *> (#"[" *> commaItems actionName <* #"]" <|> ([·]) <$> actionName) <|> pure []) <*>
    optionally appliesTo <* emptyActionAttributes

/--
`Decl ::= 'entity' IDENT {',' IDENT} … ';' | 'action' Name {',' Name} … ';' | 'type' IDENT '=' Type ';'`,
which is yet to be given the annotations before it.
-/
def declaration : Rule (Annotations → Declarations) := .named "Decl" <| (
  (fun names body annotations => { entityTypes := names.map (⟨annotations, ·, body⟩) }) <$>
    (#"entity" *> commaItems cedarIsAName) <*> entityBody <|>
  (fun names body annotations => { actions := names.map (⟨annotations, ·, body⟩) }) <$>
    (#"action" *> commaItems name) <*> actionBody <|>
  (fun name body annotations => { commonTypes := [⟨annotations, name, body⟩] }) <$>
    (#"type" *> cedarIsAName) <*> (#"=" *> type)) <* #";"

def annotated (rule : Rule (Annotations → α)) : Rule α := (fun annotations make => make annotations) <$> annotations <*> rule

def Declarations.join (all : List Declarations) : Declarations :=
  ⟨all.flatMap (·.commonTypes), all.flatMap (·.entityTypes), all.flatMap (·.actions)⟩

/-- `Namespace ::= 'namespace' Path '{' {{Annotation} Decl} '}'` -/
def namespaceDeclaration : Rule (Annotations → Declared Declarations) := .named "Namespace" <|
  (fun name all annotations => ⟨annotations, name, .join all⟩) <$>
    (#"namespace" *> path cedarIsAName) <*> (#"{" *> many (annotated declaration) <* #"}")

def Document.join (parts : List Document) : Document := ⟨.join (parts.map (·.outside)), parts.flatMap (·.namespaces)⟩

/-- `Schema ::= {{Annotation} (Namespace | Decl)}` -/
def document : Rule Document :=
  .join <$> many (annotated (
    (fun make annotations => ⟨{}, [make annotations]⟩) <$> namespaceDeclaration <|>
    (fun make annotations => ⟨make annotations, []⟩) <$> declaration))

def read (text : String) (limit : Option Nat := none) : Except Fault Document := document.read rules text limit

end Cedar.Syntax.Schema
