module

public import Cedar.Symbolic.Range
public import Cedar.Symbolic.Term
public import Cedar.Validation.TypedExpr

/-! Compiles a typed expression to terms. It is plain on purpose, and leaves all work to the solver. -/

@[expose] public section

namespace Cedar.Symbolic

/-- Whether evaluation succeeds, and the value if it does. -/
structure Compiled where
  ok : Term
  value : Term

namespace Compiled

def total (value : Term) : Compiled := ⟨.bool true, value⟩

/-- `c`, which is reached only if what comes before it succeeds. -/
def after (before : Term) (c : Compiled) : Compiled := ⟨before.and c.ok, c.value⟩

/-- The type `True` or `False` gives the value. Such a node may compare operands of two sorts. -/
def settle (type : Ty) (c : Compiled) : Compiled :=
  match type with
  | .bool (some b) => ⟨c.ok, .bool b⟩
  | _ => c

def map (op : Op₁) (c : Compiled) : Compiled := ⟨c.ok, .unary op c.value⟩

def add (a b : Term) : Compiled := ⟨(Term.binary .addOverflows a b).not, .binary .add a b⟩

def sub (a b : Term) : Compiled := ⟨(Term.binary .subOverflows a b).not, .binary .sub a b⟩

def mul (a b : Term) : Compiled := ⟨(Term.binary .mulOverflows a b).not, .binary .mul a b⟩

end Compiled

def bits (a : Term) : Term := .unary .bits a

def overlap (a b : Term) : Term := .unary .not (.unary .isEmpty (.binary .inter a b))

def inRange (ip range : Term) : Term :=
  let network (a : Term) := Term.binary .shiftRight (.unary .address a) (.unary .hostBits range)
  .binary .and
    (.binary .and (.binary .eq (.unary .isV4 ip) (.unary .isV4 range))
      (.binary .atMost (.unary .prefixLength range) (.unary .prefixLength ip)))
    (.binary .eq (network ip) (network range))

def inEither (ip : Term) (a b : IPAddr) : Term :=
  .binary .or (inRange ip (.lit (.ext (.ip a)) (.ext .ip))) (inRange ip (.lit (.ext (.ip b)) (.ext .ip)))

/-- A constructor is given a literal, so the model's own parser can run on it now. -/
def construct (f : ExtFun) (type : Ty) : Term → Compiled
  | .lit text _ =>
    match f.apply [text] with
    | .ok v => .total (.lit v type)
    | .error _ => ⟨.bool false, .bool false⟩
  | other => ⟨.bool false, other⟩

/-- `b` is the second argument, if the function has one. -/
def compileCall (f : ExtFun) (type : Ty) (a b : Term) : Compiled :=
  match f with
  | .decimal | .ip | .datetime | .duration => construct f type a
  | .lessThan => .total (.binary .less (bits a) (bits b))
  | .lessThanOrEqual => .total (.binary .lessEq (bits a) (bits b))
  | .greaterThan => .total (.binary .less (bits b) (bits a))
  | .greaterThanOrEqual => .total (.binary .lessEq (bits b) (bits a))
  | .isIpv4 => .total (.unary .isV4 a)
  | .isIpv6 => .total (.unary .not (.unary .isV4 a))
  | .isLoopback => .total (inEither a ⟨.v4, 127 <<< 24, 8⟩ ⟨.v6, 1, 128⟩)
  | .isMulticast => .total (inEither a ⟨.v4, 224 <<< 24, 4⟩ ⟨.v6, 0xff <<< 120, 8⟩)
  | .isInRange => .total (inRange a b)
  | .offset => .map .datetime (.add (bits a) (bits b))
  | .durationSince => .map .duration (.sub (bits a) (bits b))
  | .toDate => .map .datetime (.sub (bits a) (.unary (.modulo Duration.day) (bits a)))
  | .toTime => .total (.unary .duration (.unary (.modulo Duration.day) (bits a)))
  | .toMilliseconds => .total (bits a)
  | .toSeconds => .total (.unary (.quotient Duration.second) (bits a))
  | .toMinutes => .total (.unary (.quotient Duration.minute) (bits a))
  | .toHours => .total (.unary (.quotient Duration.hour) (bits a))
  | .toDays => .total (.unary (.quotient Duration.day) (bits a))

/-- The entity type of an entity, or of the elements of a set of them. -/
def entityType : Ty → EntityType
  | .entity type | .set (.entity type) => type
  | _ => ""

def compileUnary (op : UnaryOp) (type : Ty) (a : Term) : Compiled :=
  match op with
  | .not => .total (.unary .not a)
  | .neg => .sub (.long 0) a
  | .isEmpty => .total (.unary .isEmpty a)
  | .like pattern => .total (.unary (.like pattern) a)
  | .is wanted => .total (.bool (entityType type = wanted))

/-- What is assumed of every input. -/
structure World where
  schema : Schema
  /-- Whether the store may lack entities that are referred to. It never lacks an action. -/
  absentEntities : Bool

namespace World

variable (w : World)

def isStored (type : EntityType) (entity : Term) : Term :=
  if w.absentEntities && (w.schema.entityTypes.find? type).isSome then .unary .stored entity
  else .bool true

/-- The schema fixes the ancestors of each action. -/
def actionAncestors (inner outer : EntityType) (action : Term) : List EntityUID → Term
  | [] => .lit (.set []) (.set (.entity outer))
  | uid :: rest =>
    if uid.type = inner then
      .ite (.binary .eq action (.entity uid))
        (.lit (entitiesOf outer (w.schema.actions.ancestors uid)) (.set (.entity outer)))
        (actionAncestors inner outer action rest)
    else actionAncestors inner outer action rest

/-- The ancestors of type `outer` of an entity of type `inner`, if it is in the store. -/
def ancestors (inner outer : EntityType) (entity : Term) : Term :=
  if (w.schema.entityTypes.find? inner).isNone then
    w.actionAncestors inner outer entity (w.schema.actions.entries.map (·.1))
  else if outer ∈ w.schema.entityTypes.ancestors inner then .unary (.ancestors inner outer) entity
  else .lit (.set []) (.set (.entity outer))

/-- `entity in groups`, where `groups` is a set if `many`, and otherwise one entity. -/
def within (inner outer : EntityType) (many : Bool) (entity groups : Term) : Term :=
  let above := w.ancestors inner outer entity
  .binary .or
    (if inner = outer then .binary (if many then .member else .eq) entity groups else .bool false)
    ((w.isStored inner entity).and (if many then overlap groups above else .binary .member groups above))

def compileBinary (op : BinaryOp) (left right : Ty) (a b : Term) : Compiled :=
  match op with
  | .eq => .total (.binary .eq a b)
  | .less => .total (.binary .less (bits a) (bits b))
  | .lessEq => .total (.binary .lessEq (bits a) (bits b))
  | .add => .add a b
  | .sub => .sub a b
  | .mul => .mul a b
  | .mem => .total (w.within (entityType left) (entityType right) (right matches .set _) a b)
  | .contains => .total (.binary .member b a)
  | .containsAll => .total (.binary .subset b a)
  | .containsAny => .total (overlap b a)
  | .hasTag => .total (.binary .and (w.isStored (entityType left) a) (.binary .hasTag a b))
  | .getTag => ⟨w.isStored (entityType left) a, .binary .tag a b⟩

/-- The record that has the attributes of a record or an entity. -/
def attributes (target : Ty) (a : Term) : Compiled :=
  match target with
  | .entity type => ⟨w.isStored type a, .unary .attrs a⟩
  | _ => .total a

def hasAttr (target : Ty) (name : String) (a : Term) : Compiled :=
  let record := w.attributes target a
  .total (.binary .and record.ok (.unary (.hasField name) record.value))

/-- Validation has shown that the attribute is there, unless its entity is absent. -/
def getAttr (target : Ty) (name : String) (a : Term) : Compiled :=
  let record := w.attributes target a
  match (target.attrs? w.schema).bind (·.lookup name) with
  | some (.optional, type) =>
    ⟨record.ok, .binary (.fieldOr name) record.value (.lit (w.schema.blank type) type)⟩
  | _ => record.map (.field name)

mutual

def compile : TypedExpr → Compiled
  | .lit literal type => .total (.lit literal.toValue type)
  | .var v _ => .total (.var v)
  | .ite test yes no type =>
    let (t, a, b) := (compile test, compile yes, compile no)
    .settle type <| .after t.ok
      ⟨(t.value.implies a.ok).and (t.value.or b.ok), .ite t.value a.value b.value⟩
  | .decided test branch _ => .after (compile test).ok (compile branch)
  | .and left right type =>
    let (a, b) := (compile left, compile right)
    .settle type <| .after a.ok ⟨a.value.implies b.ok, .binary .and a.value b.value⟩
  | .or left right type =>
    let (a, b) := (compile left, compile right)
    .settle type <| .after a.ok ⟨a.value.or b.ok, .binary .or a.value b.value⟩
  | .unary op operand type =>
    let a := compile operand
    .settle type <| .after a.ok (compileUnary op operand.type a.value)
  | .binary op left right type =>
    let (a, b) := (compile left, compile right)
    .settle type <| .after a.ok <| .after b.ok (w.compileBinary op left.type right.type a.value b.value)
  | .hasAttr target name type =>
    let a := compile target
    .settle type <| .after a.ok (w.hasAttr target.type name a.value)
  | .getAttr target name _ =>
    let a := compile target
    .after a.ok (w.getAttr target.type name a.value)
  | .set elements type =>
    let (ok, values) := compileAll elements
    .after ok (.total (values.foldr (.binary .insert) (.lit (.set []) type)))
  | .record fields _ => compileFields fields
  | .call f arguments type =>
    let (ok, values) := compileAll arguments
    .after ok (compileCall f type (values.getD 0 (.bool false)) (values.getD 1 (.bool false)))

def compileAll : List TypedExpr → Term × List Term
  | [] => (.bool true, [])
  | e :: rest =>
    let (a, others) := (compile e, compileAll rest)
    (a.ok.and others.1, a.value :: others.2)

def compileFields : List (String × TypedExpr) → Compiled
  | [] => .total (.lit (.record []) (.record []))
  | (name, e) :: rest =>
    let (a, others) := (compile e, compileFields rest)
    ⟨a.ok.and others.ok, .binary (.withField name) a.value others.value⟩

end

end World

end Cedar.Symbolic
