module

public import Cedar.Data.Sorted
public import Cedar.Ext.IPAddr

/-! Values, and the errors that evaluation can give instead. -/

@[expose] public section

namespace Cedar

/-- The name of an entity type with its namespace, as in `Shop::Clerk`. -/
abbrev EntityType := String

/-- `compare` on strings. Lean hides the body of that from a module, where `decide` could not run it. -/
def compareText (a b : String) : Ordering := compareOfLessAndEq a b

structure EntityUID where
  type : EntityType
  id : String
  deriving DecidableEq, Hashable, Repr

instance : Ord EntityUID := ⟨fun a b => (compareText a.type b.type).then (compareText a.id b.id)⟩

/-- A value of an extension type. -/
inductive Ext where
  | decimal (tenThousandths : Int)
  | ip (address : IPAddr)
  | datetime (milliseconds : Int)
  | duration (milliseconds : Int)
  deriving DecidableEq, Ord, Repr

/--
Evaluation keeps values canonical: a set's elements are sorted and distinct, and a record's fields
are in the order of their names. So Cedar's `==` is equality of structure.
-/
inductive Value where
  | bool (b : Bool)
  | long (n : Int)
  | string (s : String)
  | entity (uid : EntityUID)
  | set (elements : List Value)
  | record (fields : List (String × Value))
  | ext (x : Ext)

/-- The fields of a record, or the attributes or tags of an entity. -/
abbrev Record := List (String × Value)

namespace Value

/-- Orders values of different kinds. -/
def rank : Value → Nat
  | .bool _ => 0
  | .long _ => 1
  | .string _ => 2
  | .entity _ => 3
  | .set _ => 4
  | .record _ => 5
  | .ext _ => 6

mutual

/-- A total order on values. Cedar cannot observe it: it only makes sets canonical. -/
def order : Value → Value → Ordering
  | .bool a, .bool b => compare a b
  | .long a, .long b => compare a b
  | .string a, .string b => compareText a b
  | .entity a, .entity b => compare a b
  | .set a, .set b => orderElements a b
  | .record a, .record b => orderFields a b
  | .ext a, .ext b => compare a b
  | a, b => compare a.rank b.rank

def orderElements : List Value → List Value → Ordering
  | [], [] => .eq
  | [], _ :: _ => .lt
  | _ :: _, [] => .gt
  | a :: as, b :: bs => (order a b).then (orderElements as bs)

def orderFields : List (String × Value) → List (String × Value) → Ordering
  | [], [] => .eq
  | [], _ :: _ => .lt
  | _ :: _, [] => .gt
  | (k, a) :: as, (l, b) :: bs => (compareText k l).then ((order a b).then (orderFields as bs))

end

instance : BEq Value := ⟨fun a b => (order a b).isEq⟩

/-- The set with these elements, given in any order and any number of times. -/
def setOf (elements : List Value) : Value :=
  .set (sortDistinct order elements)

end Value

inductive Error where
  /-- An operand is of the wrong type. -/
  | type
  /-- Arithmetic on `Long` leaves its range. -/
  | overflow
  /-- An extension function refuses its text, or its result is out of range. -/
  | extension
  /-- An extension function is given the wrong number of arguments. -/
  | arity
  | missingEntity
  | missingAttribute
  | missingTag
  deriving DecidableEq, Repr

abbrev Result := Except Error

/-- The value that is present, or else the error. -/
def orError (error : Error) : Option α → Result α
  | some a => .ok a
  | none => .error error

def Value.asBool : Value → Result Bool
  | .bool b => .ok b
  | _ => .error .type

def Value.asEntity : Value → Result EntityUID
  | .entity uid => .ok uid
  | _ => .error .type

end Cedar
