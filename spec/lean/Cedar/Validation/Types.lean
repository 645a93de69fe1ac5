module

public import Cedar.Value

/-! Types, and their least upper bounds in strict mode. -/

@[expose] public section

namespace Cedar

inductive ExtType where
  | decimal | ip | datetime | duration
  deriving DecidableEq, Repr

def Ext.type : Ext → ExtType
  | .decimal _ => .decimal
  | .ip _ => .ip
  | .datetime _ => .datetime
  | .duration _ => .duration

inductive Presence where
  | required | optional
  deriving DecidableEq, Repr

inductive Ty where
  /-- `Bool` if nothing is known of the value, else the singleton type `True` or `False`. -/
  | bool (known : Option Bool)
  | long
  | string
  | entity (type : EntityType)
  | set (element : Ty)
  /-- The attributes are in the order of their names: see `sortByName`. There are no others. -/
  | record (attributes : List (String × Presence × Ty))
  | ext (type : ExtType)

abbrev RecordTy := List (String × Presence × Ty)

namespace Ty

mutual

/-- The least upper bound. Only Booleans widen: all else must be the same in both types. -/
def lub : Ty → Ty → Option Ty
  | .bool a, .bool b => some (.bool (if a = b then a else none))
  | .long, .long => some .long
  | .string, .string => some .string
  | .entity a, .entity b => if a = b then some (.entity a) else none
  | .set a, .set b => (lub a b).map .set
  | .record a, .record b => (lubAttributes a b).map .record
  | .ext a, .ext b => if a = b then some (.ext a) else none
  | _, _ => none

def lubAttributes : List (String × Presence × Ty) → RecordTy → Option RecordTy
  | [], [] => some []
  | (k, p, a) :: as, (l, q, b) :: bs =>
    if k = l ∧ p = q then do some ((k, p, ← lub a b) :: (← lubAttributes as bs)) else none
  | _, _ => none

end

/-- The least upper bound of one or more types. -/
def lubAll : List Ty → Option Ty
  | [] => none
  | [type] => some type
  | type :: rest => (lubAll rest).bind (lub type)

end Ty

end Cedar
