module

public import Cedar.Syntax.Terminals
public import Cedar.Validation.Types

/-! A schema as it is written, in text or in JSON: with its common types, its annotations and its names unresolved. -/

@[expose] public section

namespace Cedar.Syntax.Schema

/-- What a name in a type may refer to. -/
inductive Referent where
  | entity | common
  /-- A common type if there is one, or else an entity type. -/
  | either
  deriving DecidableEq

inductive TypeExpr where
  /-- This and the next three are the built-in types, whatever else has their names. Only JSON has them. -/
  | bool | long | string | ext (type : ExtType)
  | name (referent : Referent) (name : String)
  | set (element : TypeExpr)
  | record (attributes : List (String × Annotations × Presence × TypeExpr))

abbrev Attribute := String × Annotations × Presence × TypeExpr

structure Declared (α : Type) where
  annotations : Annotations
  /-- The name without its namespace. -/
  name : String
  body : α

inductive EntityBody where
  | enum (first : String) (rest : List String)
  | standard (parents : List String) (shape tags : Option TypeExpr)

/-- A group that an action is in. Its type may be left out. -/
structure ActionName where
  type : Option String
  id : String

structure AppliesTo where
  principals : List String
  resources : List String
  context : Option TypeExpr

structure ActionBody where
  parents : List ActionName
  appliesTo : Option AppliesTo

structure Declarations where
  commonTypes : List (Declared TypeExpr) := []
  entityTypes : List (Declared EntityBody) := []
  actions : List (Declared ActionBody) := []

structure Document where
  /-- What is declared outside any namespace. -/
  outside : Declarations
  namespaces : List (Declared Declarations)

def extensionName : ExtType → String
  | .decimal => "decimal" | .ip => "ipaddr" | .datetime => "datetime" | .duration => "duration"

def extensionNamed (name : String) : Option ExtType :=
  [.decimal, .ip, .datetime, .duration].find? (extensionName · = name)

end Cedar.Syntax.Schema
