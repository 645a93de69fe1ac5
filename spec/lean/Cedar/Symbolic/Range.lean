module

public import Cedar.Expr
public import Cedar.Validation.Conformance

/-!
The values and schemas that the analysis ranges over. The model's own types are looser than Cedar's:
a Long of any size is a `Value`, and so is a set out of order.
-/

@[expose] public section

namespace Cedar

/-- Whether each element comes strictly before the next. -/
def ascending (cmp : α → α → Ordering) : List α → Bool
  | a :: b :: rest => (cmp a b).isLT && ascending cmp (b :: rest)
  | _ => true

/-- `acyclic`, by its plain definition, which Lean's kernel can run: it cannot hash. -/
def Hierarchy.noCycle [DecidableEq α] (h : Hierarchy α β parentsOf) : Bool :=
  h.entries.all fun entry => entry.1 ∉ h.ancestors entry.1

def Ext.canonical : Ext → Bool
  | .decimal n | .datetime n | .duration n => (long? n).isSome
  | .ip a => a.address < 2 ^ a.version.bits && a.prefixLength ≤ a.version.bits

namespace Value

mutual

/-- Whether Cedar has this value: its numbers are in range, and its sets and records in order. -/
def canonical : Value → Bool
  | .bool _ | .string _ | .entity _ => true
  | .long n => (long? n).isSome
  | .ext x => x.canonical
  | .set elements => ascending order elements && canonicalAll elements
  | .record fields => ascending compare (fields.map (·.1)) && canonicalFields fields

def canonicalAll : List Value → Bool
  | [] => true
  | v :: rest => v.canonical && canonicalAll rest

def canonicalFields : List (String × Value) → Bool
  | [] => true
  | (_, v) :: rest => v.canonical && canonicalFields rest

end

/-- Whether the value is one of those of the type's sort in SMT. -/
def fits (v : Value) (schema : Schema) (type : Ty) : Bool :=
  v.conforms schema type && v.canonical

mutual

/-- The entities that a value refers to. -/
def uids : Value → List EntityUID
  | .entity uid => [uid]
  | .set elements => uidsAll elements
  | .record fields => uidsFields fields
  | _ => []

def uidsAll : List Value → List EntityUID
  | [] => []
  | v :: rest => v.uids ++ uidsAll rest

def uidsFields : List (String × Value) → List EntityUID
  | [] => []
  | (_, v) :: rest => v.uids ++ uidsFields rest

end

end Value

def Request.uids (request : Request) : List EntityUID :=
  request.principal :: request.action :: request.resource :: Value.uidsFields request.context

def Entity.uids (entity : Entity) : List EntityUID :=
  Value.uidsFields entity.attrs ++ Value.uidsFields entity.tags ++ entity.parents

def Entity.canonical (entity : Entity) : Bool :=
  (Value.record entity.attrs).canonical && entity.tags.all (·.2.canonical)

namespace Expr

mutual

/-- The entities that an expression names. -/
def uids : Expr → List EntityUID
  | .lit literal => literal.toValue.uids
  | .var _ => []
  | .unary _ a | .hasAttr a _ | .getAttr a _ => a.uids
  | .and a b | .or a b | .binary _ a b => a.uids ++ b.uids
  | .ite a b c => a.uids ++ b.uids ++ c.uids
  | .set elements | .call _ elements => uidsAll elements
  | .record fields => uidsFields fields

def uidsAll : List Expr → List EntityUID
  | [] => []
  | e :: rest => e.uids ++ uidsAll rest

def uidsFields : List (String × Expr) → List EntityUID
  | [] => []
  | (_, e) :: rest => e.uids ++ uidsFields rest

end

end Expr

namespace Schema

/-- The only ids of an enumeration or of a type of actions. -/
def ids? (schema : Schema) (type : EntityType) : Option (List String) :=
  match schema.entityTypes.find? type with
  | some decl => decl.enum
  | none => some ((schema.actions.entries.filter (·.1.type = type)).map (·.1.id))

mutual

/-- Some value of a type, to stand where an input has none. -/
def blank (schema : Schema) : Ty → Value
  | .bool known => .bool (known.getD false)
  | .long => .long 0
  | .string => .string ""
  | .entity type => .entity ⟨type, ((schema.ids? type).bind List.head?).getD ""⟩
  | .set _ => .set []
  | .record attributes => .record (blankFields schema attributes)
  | .ext .decimal => .ext (.decimal 0)
  | .ext .ip => .ext (.ip ⟨.v4, 0, 32⟩)
  | .ext .datetime => .ext (.datetime 0)
  | .ext .duration => .ext (.duration 0)

def blankFields (schema : Schema) : List (String × Presence × Ty) → Record
  | [] => []
  | (name, .required, type) :: rest => (name, blank schema type) :: blankFields schema rest
  | (_, .optional, _) :: rest => blankFields schema rest

end

/--
Whether the schema is well formed, declares each action once and in no cycle, and leaves each entity
some attributes and tags that it could have. Cedar refuses other schemas.
-/
def analysable (schema : Schema) : Bool :=
  schema.wellFormed && schema.actions.noCycle && (schema.actions.entries.map (·.1)).Nodup &&
  schema.entityTypes.entries.all fun (_, decl) =>
    (schema.blank (.record decl.attrs)).fits schema (.record decl.attrs) &&
    decl.tags.all fun type => (schema.blank type).fits schema type

end Schema

end Cedar
