module

public import Cedar.Syntax.Refusal
public import Cedar.Syntax.Schema.Document
public import Cedar.Validation.Schema

/-! Gives each name in a schema its meaning, and writes out the common types. -/

@[expose] public section

namespace Cedar.Syntax.Schema

/-- The full name of what is declared in a namespace, which is `""` outside any. -/
def qualify (space name : String) : String := if space = "" then name else space ++ "::" ++ name

/-- The declarations of one kind, each with its namespace. -/
def Document.all (document : Document) (kind : Declarations → List (Declared α)) : List (String × Declared α) :=
  (kind document.outside).map ("", ·) ++ document.namespaces.flatMap fun n => (kind n.body).map (n.name, ·)

def fullName (d : String × Declared α) : String := qualify d.1 d.2.name

def actionUID (d : String × Declared ActionBody) : EntityUID := ⟨qualify d.1 "Action", d.2.name⟩

/-- What a schema declares, by full name. -/
structure Names where
  commonTypes : Std.HashMap String (String × TypeExpr)
  entityTypes : Std.HashSet String
  actionTypes : Std.HashSet String
  actions : Std.HashSet EntityUID

def Document.names (document : Document) : Names where
  commonTypes := .ofList ((document.all (·.commonTypes)).map fun d => (fullName d, d.1, d.2.body))
  entityTypes := .ofList ((document.all (·.entityTypes)).map fullName)
  actionTypes := .ofList ((document.all (·.actions)).map (actionUID · |>.type))
  actions := .ofList ((document.all (·.actions)).map actionUID)

/-- No name is reserved or malformed, and none in a namespace hides one outside. -/
def Document.checkNames (document : Document) (names : Names) : Checked Unit := do
  require (distinct (document.namespaces.map (·.name))) "a namespace is declared twice"
  require (distinct ((document.all (·.commonTypes)).map fullName)) "a common type is declared twice"
  require (distinct ((document.all (·.entityTypes)).map fullName)) "an entity type is declared twice"
  document.namespaces.forM fun n => do
    require (isTypeName n.name) s!"`{n.name}` cannot be the name of a namespace"
    (n.body.commonTypes.map (·.name) ++ n.body.entityTypes.map (·.name)).forM fun name =>
      require (name ∉ names.commonTypes && name ∉ names.entityTypes) s!"`{qualify n.name name}` would hide `{name}`"
    n.body.actions.forM fun d => require (⟨"Action", d.name⟩ ∉ names.actions) s!"the action `{d.name}` of `{n.name}` would hide another"
  (document.all (·.commonTypes)).forM fun (_, d) =>
    require (isIdentifier d.name && d.name ∉ ["Bool", "Boolean", "Entity", "Extension", "Long", "Record", "Set", "String"])
      s!"`{d.name}` cannot be the name of a common type"
  (document.all (·.entityTypes)).forM fun (_, d) =>
    require (isIdentifier d.name && d.name != "Action") s!"`{d.name}` cannot be the name of an entity type"

/-! ### Looking names up -/

/-- The full names that a name may stand for in a namespace, the nearest first. -/
def candidates (space name : String) : List String :=
  if space = "" || !(splitPath name).2.isEmpty then [name] else [qualify space name, name]

inductive Meaning where
  | common (name : String) | entity (name : String)

/-- At each distance, a common type comes before an entity type. -/
def Names.lookUp (names : Names) (space : String) (referent : Referent) (name : String) : Option Meaning :=
  (candidates space name).findSome? fun full =>
    if referent ≠ .entity ∧ full ∈ names.commonTypes then some (.common full)
    else if referent ≠ .common ∧ (full ∈ names.entityTypes ∨ full ∈ names.actionTypes) then some (.entity full)
    else none

def builtinTypes : List (String × Ty) :=
  [("Bool", .bool none), ("Long", .long), ("String", .string)] ++
  [ExtType.decimal, .ip, .datetime, .duration].map fun type => (extensionName type, .ext type)

/-- The built-in types come last, and are also in the namespace `__cedar`, where nothing hides them. -/
def Names.builtin (names : Names) (referent : Referent) (name : String) : Option Ty :=
  if referent = .entity ∨ name ∈ names.entityTypes then none
  else (builtinTypes.find? fun (builtin, _) => name = builtin || name = "__cedar::" ++ builtin).map (·.2)

/-- Parents, principals and resources are entity types, and not the types of actions. -/
def Names.entityType (names : Names) (space name : String) : Checked EntityType :=
  match names.lookUp space .entity name with
  | some (.entity full) => if full ∈ names.entityTypes then .ok full else .error s!"`{full}` is the type of actions"
  | _ => .error s!"there is no entity type `{name}`"

def Names.action (names : Names) (space : String) (name : ActionName) : Checked EntityUID :=
  orRefuse (((candidates space (name.type.getD "Action")).map (⟨·, name.id⟩)).find? (· ∈ names.actions))
    s!"there is no action `{name.id}`"

/-! ### Types -/

/-- The common types that are written out so far, each with its number of parts. -/
abbrev Expanded := Std.HashMap String (Ty × Nat)

/-- Common types can double a type at each level, and the model walks types as trees. -/
def maxTypeParts : Nat := 100000

def tooManyParts : String := s!"a type has more than the limit of {maxTypeParts} parts once its common types are written out"

mutual

def Names.expand (names : Names) (expanded : Expanded) (space : String) : TypeExpr → Checked (Ty × Nat)
  | .bool => .ok (.bool none, 1)
  | .long => .ok (.long, 1)
  | .string => .ok (.string, 1)
  | .ext type => .ok (.ext type, 1)
  | .name referent name =>
    match names.lookUp space referent name with
    | some (.common full) => orRefuse expanded[full]? s!"the common type `{full}` is defined by itself"
    | some (.entity full) => .ok (.entity full, 1)
    | none => orRefuse ((names.builtin referent name).map (·, 1)) s!"there is no type `{name}`"
  | .set element => do
    let (element, parts) ← names.expand expanded space element
    require (parts < maxTypeParts) tooManyParts
    .ok (.set element, parts + 1)
  | .record attributes => do
    let (attributes, parts) ← names.expandAttributes expanded space attributes
    require (parts < maxTypeParts) tooManyParts
    .ok (.record (sortByName (presorted attributes)), parts + 1)

def Names.expandAttributes (names : Names) (expanded : Expanded) (space : String) :
    List (String × Annotations × Presence × TypeExpr) → Checked (RecordTy × Nat)
  | [] => .ok ([], 0)
  | (name, _, presence, type) :: rest => do
    let (type, parts) ← names.expand expanded space type
    let (rest, others) ← names.expandAttributes expanded space rest
    .ok ((name, presence, type) :: rest, parts + others)

end

mutual

/-- Adds the common types that a type names. -/
def Names.uses (names : Names) (space : String) (found : List String) : TypeExpr → List String
  | .name referent name => if let some (.common full) := names.lookUp space referent name then full :: found else found
  | .set element => names.uses space found element
  | .record attributes => names.attributesUse space found attributes
  | _ => found

def Names.attributesUse (names : Names) (space : String) (found : List String) :
    List (String × Annotations × Presence × TypeExpr) → List String
  | [] => found
  | (_, _, _, type) :: rest => names.attributesUse space (names.uses space found type) rest

end

abbrev Order := Std.HashSet String × Array (String × String × TypeExpr)

/-- Adds a common type to the order, after those that it uses unless they are in a cycle with it. -/
def Names.visit (names : Names) : (depth : Nat) → Order → (name : String) → Order
  | 0, state, _ => state
  | depth + 1, (seen, order), name =>
    match names.commonTypes[name]? with
    | some (space, type) =>
      if name ∈ seen then (seen, order) else
        let (seen, order) := (names.uses space [] type).foldl (names.visit depth) (seen.insert name, order)
        (seen, order.push (name, space, type))
    | none => (seen, order)

def Names.expandCommonTypes (names : Names) (all : List String) : Checked Expanded :=
  (all.foldl (names.visit all.length) (∅, #[])).2.toList.foldlM (init := ∅) fun expanded (name, space, type) =>
    (names.expand expanded space type).map (expanded.insert name)

def Names.record (names : Names) (expanded : Expanded) (space : String) : Option TypeExpr → Checked RecordTy
  | none => .ok []
  | some type => do
    let (.record attributes, _) ← names.expand expanded space type | .error "a shape or a context must be a record type"
    .ok attributes

/-! ### Declarations -/

def Names.entityDecl (names : Names) (expanded : Expanded) (space : String) : EntityBody → Checked EntityDecl
  | .enum first rest => .ok { enum := some (first :: rest) }
  | .standard parents shape tags => do
    let parents ← parents.mapM (names.entityType space)
    let attrs ← names.record expanded space shape
    let tags ← ifGiven (names.expand expanded space) tags
    .ok { parents, attrs, tags := tags.map (·.1) }

def Names.actionDecl (names : Names) (expanded : Expanded) (space : String) (body : ActionBody) : Checked ActionDecl := do
  let parents ← body.parents.mapM (names.action space)
  let applies := body.appliesTo.getD ⟨[], [], none⟩
  let principals ← applies.principals.mapM (names.entityType space)
  let resources ← applies.resources.mapM (names.entityType space)
  let context ← names.record expanded space applies.context
  .ok { parents, principals, resources, context }

def resolve (document : Document) : Checked Cedar.Schema := do
  let names := document.names
  document.checkNames names
  let uids := (document.all (·.actions)).map actionUID
  require (distinct uids) "an action is declared twice"
  require (uids.all (·.type ∉ names.entityTypes)) "the type of actions is declared as an entity type"
  let expanded ← names.expandCommonTypes ((document.all (·.commonTypes)).map fullName)
  let entityTypes ← (document.all (·.entityTypes)).mapM fun d => (names.entityDecl expanded d.1 d.2.body).map (fullName d, ·)
  let actions ← (document.all (·.actions)).mapM fun d => (names.actionDecl expanded d.1 d.2.body).map (actionUID d, ·)
  let schema : Cedar.Schema := { entityTypes := .ofList entityTypes, actions := .ofList actions }
  require schema.actions.acyclic "an action is within itself"
  .ok schema

end Cedar.Syntax.Schema
