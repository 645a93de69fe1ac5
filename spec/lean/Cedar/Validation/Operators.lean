module

public import Cedar.Validation.Capabilities
public import Cedar.Validation.Schema

/-! The type of each operator's result, given the types of its operands. `none` is a type error. -/

@[expose] public section

namespace Cedar

def Literal.type (schema : Schema) : Literal → Option Ty
  | .bool b => some (.bool b)
  | .long _ => some .long
  | .string _ => some .string
  | .entity uid =>
    if (schema.entityTypes.find? uid.type).isSome || schema.isAction uid then some (.entity uid.type)
    else none

def Var.type (env : Environment) : Var → Ty
  | .principal => .entity env.principal
  | .action => .entity env.action.type
  | .resource => .entity env.resource
  | .context => .record env.context

def UnaryOp.type : UnaryOp → Ty → Option Ty
  | .not, .bool known => some (.bool (known.map (!·)))
  | .neg, .long => some .long
  | .isEmpty, .set _ => some (.bool none)
  | .like _, .string => some (.bool none)
  | .is type, .entity actual => some (.bool (some (actual = type)))
  | _, _ => none

/-- The value of a literal, or of `action`, which the environment fixes. -/
def Expr.literal? (env : Environment) : Expr → Option Literal
  | .lit literal => some literal
  | .var .action => some (.entity env.action)
  | _ => none

def Expr.entity? (env : Environment) (e : Expr) : Option EntityUID :=
  match e.literal? env with
  | some (.entity uid) => some uid
  | _ => none

/-- The entities on the right of an `in`, if all are known. -/
def Expr.entities? (env : Environment) : Expr → Option (List EntityUID)
  | .set elements => elements.mapM (entity? env)
  | e => (e.entity? env).map ([·])

/-- `Bool`, if values of the two types may be compared: strict mode demands a common type. -/
def comparable (a b : Ty) : Option Ty :=
  (a.lub b).map fun _ => .bool none

/-- Literals are compared at once, and entities of different types are never equal. -/
def typeOfEq (env : Environment) (left right : Expr) (a b : Ty) : Option Ty :=
  match left.literal? env, right.literal? env, a, b with
  | some x, some y, _, _ => some (.bool (some (x = y)))
  | _, _, .entity s, .entity t => some (.bool (if s = t then none else some false))
  | _, _, _, _ => comparable a b

/-- The schema decides `in` for a known action and known groups, and refutes it for some types. -/
def typeOfIn (schema : Schema) (env : Environment) (left right : Expr) (inner outer : EntityType) :
    Ty :=
  match (left.entity? env).filter schema.isAction, right.entities? env with
  | some action, some groups => .bool (some (groups.any (schema.actions.within action)))
  | _, _ => .bool (if schema.mayBeIn inner outer then none else some false)

def BinaryOp.type (schema : Schema) (env : Environment) (capabilities : Capabilities)
    (left right : Expr) : BinaryOp → Ty → Ty → Option Ty
  | .eq, a, b => typeOfEq env left right a b
  | .less, .long, .long | .lessEq, .long, .long
  | .less, .ext .datetime, .ext .datetime | .lessEq, .ext .datetime, .ext .datetime
  | .less, .ext .duration, .ext .duration | .lessEq, .ext .duration, .ext .duration =>
    some (.bool none)
  | .add, .long, .long | .sub, .long, .long | .mul, .long, .long => some .long
  | .mem, .entity inner, .entity outer | .mem, .entity inner, .set (.entity outer) =>
    some (typeOfIn schema env left right inner outer)
  | .contains, .set a, b | .containsAll, .set a, .set b | .containsAny, .set a, .set b =>
    comparable a b
  | .hasTag, .entity type, .string =>
    if (schema.tags type).isNone then some (.bool (some false))
    else if capabilities.has (.binary .hasTag left right) then some (.bool (some true))
    else some (.bool none)
  | .getTag, .entity type, .string =>
    if capabilities.has (.binary .hasTag left right) then schema.tags type else none
  | _, _, _ => none

/-- The attributes of a record or entity type. -/
def Ty.attrs? (schema : Schema) : Ty → Option RecordTy
  | .record attributes => some attributes
  | .entity type => some (schema.attrs type)
  | _ => none

/--
`tested` says whether a capability covers the attribute. Without one, even a required attribute of
an entity may be missing, since the entity may be.
-/
def typeOfHasAttr (schema : Schema) (tested : Bool) (name : String) (target : Ty) : Option Ty := do
  match (← target.attrs? schema).lookup name, target with
  | none, _ => some (.bool (some false))
  | some (.required, _), .record _ => some (.bool (some true))
  | some _, _ => some (.bool (if tested then some true else none))

def typeOfGetAttr (schema : Schema) (tested : Bool) (name : String) (target : Ty) : Option Ty := do
  let (presence, type) ← (← target.attrs? schema).lookup name
  if presence = .required ∨ tested then some type else none

def ExtFun.type : ExtFun → List Ty → Option Ty
  | .decimal, [.string] => some (.ext .decimal)
  | .ip, [.string] => some (.ext .ip)
  | .datetime, [.string] | .offset, [.ext .datetime, .ext .duration] | .toDate, [.ext .datetime] =>
    some (.ext .datetime)
  | .duration, [.string] | .durationSince, [.ext .datetime, .ext .datetime]
  | .toTime, [.ext .datetime] => some (.ext .duration)
  | .lessThan, [.ext .decimal, .ext .decimal] | .lessThanOrEqual, [.ext .decimal, .ext .decimal]
  | .greaterThan, [.ext .decimal, .ext .decimal]
  | .greaterThanOrEqual, [.ext .decimal, .ext .decimal]
  | .isIpv4, [.ext .ip] | .isIpv6, [.ext .ip] | .isLoopback, [.ext .ip] | .isMulticast, [.ext .ip]
  | .isInRange, [.ext .ip, .ext .ip] => some (.bool none)
  | .toMilliseconds, [.ext .duration] | .toSeconds, [.ext .duration] | .toMinutes, [.ext .duration]
  | .toHours, [.ext .duration] | .toDays, [.ext .duration] => some .long
  | _, _ => none

/-- A constructor must be given a literal that it can parse. -/
def ExtFun.admits (f : ExtFun) (arguments : List Expr) : Bool :=
  if f ∈ [.decimal, .ip, .datetime, .duration] then
    match arguments with
    | [.lit literal] => (f.apply [literal.toValue]).isOk
    | _ => false
  else true

end Cedar
