module

public import Cedar.Evaluator
public import Cedar.Validation.Types

/-!
The terms of a query, and what they mean. Each operator is one of SMT-LIB's or a fixed macro, named
in its comment. Terms take their values among Cedar's, and a 64-bit vector is its signed integer.
-/

@[expose] public section

namespace Cedar.Symbolic

inductive Op₁ where
  /-- `not` -/
  | not
  /-- The 64 bits of a Long, decimal, datetime or duration. All four have one sort, so it is no text. -/
  | bits
  /-- The datetime with these bits, which is no text either. -/
  | datetime
  /-- The duration with these bits, likewise. -/
  | duration
  /-- `bvsdiv` by a positive constant. -/
  | quotient (divisor : Nat)
  /-- `bvsmod` by a positive constant. -/
  | modulo (divisor : Nat)
  /-- `str.in_re`, with `re.all` for each star. -/
  | like (pattern : Pattern)
  /-- `=` to `set.empty`. -/
  | isEmpty
  /-- The selector of a required field. -/
  | field (name : String)
  /-- Whether the option in a field is `some`; `true` for a required field. -/
  | hasField (name : String)
  /-- The tester of an address's constructors. -/
  | isV4
  /-- An address's number, as 128 unsigned bits. -/
  | address
  /-- The length of an address's prefix, likewise. -/
  | prefixLength
  /-- The number of bits after an address's prefix, likewise. -/
  | hostBits
  /-- An uninterpreted function: whether the store has an entity. -/
  | stored
  /-- An uninterpreted function: the record of an entity's attributes. -/
  | attrs
  /-- An uninterpreted function: the ancestors of type `outer` of an entity of type `inner`. -/
  | ancestors (inner outer : EntityType)
  deriving DecidableEq

inductive Op₂ where
  /-- `and` -/
  | and
  /-- `or` -/
  | or
  /-- `=` -/
  | eq
  /-- `bvslt` -/
  | less
  /-- `bvsle` -/
  | lessEq
  /-- `bvadd` -/
  | add
  /-- `bvsub` -/
  | sub
  /-- `bvmul` -/
  | mul
  /-- `bvsaddo` -/
  | addOverflows
  /-- `bvssubo` -/
  | subOverflows
  /-- `bvsmulo` -/
  | mulOverflows
  /-- `bvule` on 128 bits. -/
  | atMost
  /-- `bvlshr` on 128 bits. -/
  | shiftRight
  /-- `set.insert` -/
  | insert
  /-- `set.member` -/
  | member
  /-- `set.subset` -/
  | subset
  /-- `set.inter` -/
  | inter
  /-- The constructor of a record: a new first field, and the fields of another record. -/
  | withField (name : String)
  /-- The content of the option in a field, or else the second operand. -/
  | fieldOr (name : String)
  /-- An uninterpreted function: whether an entity has a tag. -/
  | hasTag
  /-- An uninterpreted function: the value of a tag. -/
  | tag
  deriving DecidableEq

inductive Term where
  /-- The type serves only to print the value. -/
  | lit (value : Value) (type : Ty)
  | var (v : Var)
  | unary (op : Op₁) (a : Term)
  | binary (op : Op₂) (a b : Term)
  | ite (test yes no : Term)

/--
What a model gives to a query's constants and functions. A query has a copy of each function for
each entity type; here the copies are joined. They need not describe any finite store.
-/
structure Interpretation where
  request : Request
  stored : EntityUID → Bool
  attrs : EntityUID → Record
  hasTag : EntityUID → String → Bool
  tag : EntityUID → String → Value
  ancestors : EntityUID → List EntityUID

/-! An operand of the wrong sort gets some meaning, but the printer refuses such a term. -/

def truth : Value → Bool
  | .bool b => b
  | _ => false

def integer : Value → Int
  | .long n | .ext (.decimal n) | .ext (.datetime n) | .ext (.duration n) => n
  | _ => 0

def elements : Value → List Value
  | .set elements => elements
  | _ => []

def fields : Value → Record
  | .record fields => fields
  | _ => []

def ipAddr : Value → IPAddr
  | .ext (.ip a) => a
  | _ => ⟨.v4, 0, 32⟩

/-- The signed integer whose 64 bits are the last of `n`. -/
def wrap (n : Int) : Int := n.bmod (2 ^ 64)

def overflows (n : Int) : Bool := (long? n).isNone

/-- The set of those of the entities that have the type. -/
def entitiesOf (type : EntityType) (uids : List EntityUID) : Value :=
  .setOf ((uids.filter (·.type = type)).map .entity)

def Op₁.meaning (I : Interpretation) (op : Op₁) (a : Value) : Value :=
  match op with
  | .not => .bool (!truth a)
  | .bits => .long (integer a)
  | .datetime => .ext (.datetime (integer a))
  | .duration => .ext (.duration (integer a))
  | .quotient divisor => .long ((integer a).tdiv divisor)
  | .modulo divisor => .long (integer a % divisor)
  | .like pattern => .bool (match a with | .string s => pattern.accepts s | _ => false)
  | .isEmpty => .bool (elements a).isEmpty
  | .field name => ((fields a).lookup name).getD a
  | .hasField name => .bool ((fields a).lookup name).isSome
  | .isV4 => .bool ((ipAddr a).version = .v4)
  | .address => .long (ipAddr a).address
  | .prefixLength => .long (ipAddr a).prefixLength
  | .hostBits => .long ((ipAddr a).version.bits - (ipAddr a).prefixLength : Nat)
  | .stored => match a with | .entity uid => .bool (I.stored uid) | _ => a
  | .attrs => match a with | .entity uid => .record (I.attrs uid) | _ => a
  | .ancestors inner outer =>
    match a with
    | .entity uid => entitiesOf outer (if uid.type = inner then I.ancestors uid else [])
    | _ => .set []

def Op₂.meaning (I : Interpretation) (op : Op₂) (a b : Value) : Value :=
  match op with
  | .and => .bool (truth a && truth b)
  | .or => .bool (truth a || truth b)
  | .eq => .bool (a == b)
  | .less => .bool (integer a < integer b)
  | .lessEq | .atMost => .bool (integer a ≤ integer b)
  | .add => .long (wrap (integer a + integer b))
  | .sub => .long (wrap (integer a - integer b))
  | .mul => .long (wrap (integer a * integer b))
  | .addOverflows => .bool (overflows (integer a + integer b))
  | .subOverflows => .bool (overflows (integer a - integer b))
  | .mulOverflows => .bool (overflows (integer a * integer b))
  | .shiftRight => .long ((integer a).toNat >>> (integer b).toNat : Nat)
  | .insert => .set (insertSorted Value.order a (elements b))
  | .member => .bool ((elements b).contains a)
  | .subset => .bool ((elements a).all (elements b).contains)
  | .inter => .set ((elements a).filter (elements b).contains)
  | .withField name => .record ((name, a) :: fields b)
  | .fieldOr name => ((fields a).lookup name).getD b
  | .hasTag => match a, b with | .entity uid, .string key => .bool (I.hasTag uid key) | _, _ => a
  | .tag => match a, b with | .entity uid, .string key => I.tag uid key | _, _ => a

namespace Term

def denote (I : Interpretation) : Term → Value
  | .lit value _ => value
  | .var v => v.value I.request
  | .unary op a => op.meaning I (a.denote I)
  | .binary op a b => op.meaning I (a.denote I) (b.denote I)
  | .ite test yes no => if truth (test.denote I) then yes.denote I else no.denote I

def holds (I : Interpretation) (formula : Term) : Bool := truth (formula.denote I)

def bool (b : Bool) : Term := .lit (.bool b) (.bool none)

def long (n : Int) : Term := .lit (.long n) .long

def entity (uid : EntityUID) : Term := .lit (.entity uid) (.entity uid.type)

/-! The connectives fold constants, so that the query is `false` where no policy can apply. -/

def known? : Term → Option Bool
  | .lit (.bool b) _ => some b
  | _ => none

def not (a : Term) : Term :=
  match a.known? with
  | some b => .bool (!b)
  | none => .unary .not a

def and (a b : Term) : Term :=
  match a.known?, b.known? with
  | some true, _ | _, some false => b
  | some false, _ | _, some true => a
  | none, none => .binary .and a b

def or (a b : Term) : Term :=
  match a.known?, b.known? with
  | some false, _ | _, some true => b
  | some true, _ | _, some false => a
  | none, none => .binary .or a b

def implies (a b : Term) : Term := a.not.or b

def all (formulas : List Term) : Term := formulas.foldr and (.bool true)

end Term

end Cedar.Symbolic
