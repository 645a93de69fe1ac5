module

public import Cedar.Validation.Operators

/-! The strict typechecker. -/

@[expose] public section

namespace Cedar

/-- A type, and the capabilities gained if the expression is true. -/
abbrev Typing := Ty × Capabilities

def Typing.asBool : Typing → Option (Option Bool × Capabilities)
  | (.bool known, gained) => some (known, gained)
  | _ => none

/-- The typing of `left && right`, where `left` is not known to be false. -/
def Typing.and : (left right : Option Bool × Capabilities) → Typing
  | _, (some false, _) => (.bool (some false), [])
  | (known, a), (some true, b) => (.bool known, a ++ b)
  | (_, a), (none, b) => (.bool none, a ++ b)

/-- The typing of `left || right`, where `left` is not known to be true. -/
def Typing.or : (left right : Option Bool × Capabilities) → Typing
  | _, (some true, b) => (.bool (some true), b)
  | (known, a), (some false, _) => (.bool known, a)
  | (some false, _), (none, b) => (.bool none, b)
  | (_, a), (none, b) => (.bool none, a.common b)

mutual

/--
The typing of an expression, given the capabilities `held`, or `none` if it is ill-typed. An operand
that a `True` or `False` type shows is never evaluated is not checked.
-/
def typeOf (schema : Schema) (env : Environment) (held : Capabilities) : Expr → Option Typing
  | .lit literal => do some (← literal.type schema, [])
  | .var v => some (v.type env, [])
  | .ite test yes no => do
    let (known, tested) ← (← typeOf schema env held test).asBool
    if known = some false then typeOf schema env held no else
    let (a, gainedYes) ← typeOf schema env (tested ++ held) yes
    if known = some true then some (a, tested ++ gainedYes) else
    let (b, gainedNo) ← typeOf schema env held no
    some (← a.lub b, (tested ++ gainedYes).common gainedNo)
  | .and left right => do
    let (known, gained) ← (← typeOf schema env held left).asBool
    if known = some false then some (.bool known, []) else
    some (.and (known, gained) (← (← typeOf schema env (gained ++ held) right).asBool))
  | .or left right => do
    let (known, gained) ← (← typeOf schema env held left).asBool
    if known = some true then some (.bool known, gained) else
    some (.or (known, gained) (← (← typeOf schema env held right).asBool))
  | .unary op operand => do
    let (a, _) ← typeOf schema env held operand
    some (← op.type a, [])
  | .binary op left right => do
    let (a, _) ← typeOf schema env held left
    let (b, _) ← typeOf schema env held right
    some (← op.type schema env held left right a b, if op = .hasTag then [.binary op left right] else [])
  | .hasAttr target name => do
    let (a, _) ← typeOf schema env held target
    let type ← typeOfHasAttr schema (held.has (.hasAttr target name)) name a
    some (type, if type matches .bool (some false) then [] else [.hasAttr target name])
  | .getAttr target name => do
    let (a, _) ← typeOf schema env held target
    some (← typeOfGetAttr schema (held.has (.hasAttr target name)) name a, [])
  | .set elements => do some (.set (← Ty.lubAll (← typeOfAll schema env held elements)), [])
  | .record fields => do some (.record (← typeOfFields schema env held fields), [])
  | .call f arguments => do
    let type ← f.type (← typeOfAll schema env held arguments)
    if f.admits arguments then some (type, []) else none

def typeOfAll (schema : Schema) (env : Environment) (held : Capabilities) :
    List Expr → Option (List Ty)
  | [] => some []
  | e :: rest => do some ((← typeOf schema env held e).1 :: (← typeOfAll schema env held rest))

def typeOfFields (schema : Schema) (env : Environment) (held : Capabilities) :
    List (String × Expr) → Option RecordTy
  | [] => some []
  | (name, e) :: rest => do
    some ((name, .required, (← typeOf schema env held e).1) :: (← typeOfFields schema env held rest))

end

end Cedar
