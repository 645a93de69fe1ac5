module

public import Cedar.Symbolic.Range

/-!
A script under way, and the sorts and values in it. Every symbol is a letter and a number, so no name
from a schema or a policy becomes syntax. Each value of a sort is exactly one of Cedar's.
-/

public section

namespace Oracle.Smt

open Cedar

inductive Failure where
  /-- A string has a character that SMT-LIB lacks. -/
  | character
  /-- An operand is of the wrong sort, or a literal is no value of its own. That is a bug. -/
  | illSorted

structure Script where
  /-- cvc5 rewrites some patterns to `str.contains`, which needs the option. -/
  text : String := "(set-option :strings-exp true)\n(set-logic ALL)\n"
  /-- The name of each thing that is declared, by a key that tells it from all others. -/
  names : Std.HashMap String String := ∅
  /-- The number that stands for each entity of a type that is not enumerated. -/
  numbers : Std.HashMap EntityUID Nat := ∅

abbrev Print := StateT Script (Except Failure)

def require (holds : Bool) : Print Unit :=
  if holds then pure () else throw .illSorted

def command (line : String) : Print Unit :=
  modify fun script => { script with text := (script.text ++ line).push '\n' }

/-- The name for a key. The first time, it is made up and declared. -/
def declare (letter key : String) (declaration : String → String) : Print String := do
  let key := letter ++ key
  if let some name := (← get).names[key]? then return name
  let name ← modifyGet fun script =>
    let name := letter ++ toString script.names.size
    (name, { script with names := script.names.insert key name })
  command (declaration name)
  return name

def spaced (parts : List String) : String := " ".intercalate parts

def call (head : String) (operands : List String) : String :=
  if operands.isEmpty then head else s!"({head} {spaced operands})"

def vector (width n : Nat) : String := s!"(_ bv{n} {width})"

def signed (n : Int) : String := vector 64 (n % 2 ^ 64).toNat

/-- SMT-LIB's characters end at U+2FFFF. All but letters, digits and the space are escaped. -/
def quote (text : List Char) : Print String := do
  if text.any (·.toNat > 0x2FFFF) then throw .character
  let escape (c : Char) :=
    if c.isAlphanum || c = ' ' then c.toString else "\\u{" ++ String.ofList (Nat.toDigits 16 c.toNat) ++ "}"
  return "\"" ++ String.join (text.map escape) ++ "\""

/-- An address is single, or has a prefix length with too few bits to be out of range. -/
def ipDeclarations : String :=
"(declare-datatype IP ((one4 (one4.a (_ BitVec 32))) (net4 (net4.a (_ BitVec 32)) (net4.n (_ BitVec 5)))
  (one6 (one6.a (_ BitVec 128))) (net6 (net6.a (_ BitVec 128)) (net6.n (_ BitVec 7)))))
(define-fun isV4 ((x IP)) Bool (or ((_ is one4) x) ((_ is net4) x)))
(define-fun address ((x IP)) (_ BitVec 128)
  (ite (isV4 x) ((_ zero_extend 96) (ite ((_ is one4) x) (one4.a x) (net4.a x)))
    (ite ((_ is one6) x) (one6.a x) (net6.a x))))
(define-fun width ((x IP)) (_ BitVec 8) (ite (isV4 x) (_ bv32 8) (_ bv128 8)))
(define-fun length ((x IP)) (_ BitVec 8)
  (ite ((_ is net4) x) ((_ zero_extend 3) (net4.n x))
    (ite ((_ is net6) x) ((_ zero_extend 1) (net6.n x)) (width x))))
(define-fun prefixLength ((x IP)) (_ BitVec 128) ((_ zero_extend 120) (length x)))
(define-fun hostBits ((x IP)) (_ BitVec 128) ((_ zero_extend 120) (bvsub (width x) (length x))))"

def ipSort : Print String := declare "ip" "" (fun _ => ipDeclarations) *> pure "IP"

def ipValue (a : IPAddr) : String :=
  let (version, lengthBits) := if a.version = .v4 then ("4", 5) else ("6", 7)
  let address := vector a.version.bits a.address
  if a.prefixLength = a.version.bits then call s!"one{version}" [address]
  else call s!"net{version}" [address, vector lengthBits a.prefixLength]

/-- An enumeration has a constructor for each distinct id. Any other entity type wraps the integers. -/
def entitySort (schema : Schema) (type : EntityType) : Print String := do
  require (!(schema.ids? type).any List.isEmpty)
  declare "E" type fun name =>
    let constructors := match schema.ids? type with
      | some ids => (List.range ids.eraseDups.length).map fun i => s!"({name}.{i})"
      | none => [s!"({name}.make ({name}.id Int))"]
    s!"(declare-datatype {name} ({spaced constructors}))"

def entityValue (schema : Schema) (uid : EntityUID) : Print String := do
  let name ← entitySort schema uid.type
  if let some ids := schema.ids? uid.type then return s!"{name}.{ids.eraseDups.idxOf uid.id}"
  let number ← modifyGet fun script =>
    let number := script.numbers.getD uid script.numbers.size
    (number, { script with numbers := script.numbers.insert uid number })
  return s!"({name}.make {number})"

def optionSort (content : String) : Print String :=
  declare "O" content fun name =>
    s!"(declare-datatype {name} (({name}.none) ({name}.some ({name}.get {content}))))"

mutual

def sort (schema : Schema) : Ty → Print String
  | .bool _ => pure "Bool"
  | .ext .ip => ipSort
  | .long | .ext _ => pure "(_ BitVec 64)"
  | .string => pure "String"
  | .entity type => entitySort schema type
  | .set element => return s!"(Set {← sort schema element})"
  | .record attributes => do
    require (ascending compare (attributes.map (·.1)))
    let fields ← fieldSorts schema attributes
    declare "R" (spaced fields) fun name =>
      let selectors := fields.zipIdx.map fun (field, i) => s!"({name}.{i} {field})"
      s!"(declare-datatype {name} (({spaced (s!"{name}.make" :: selectors)})))"

def fieldSorts (schema : Schema) : List (String × Presence × Ty) → Print (List String)
  | [] => pure []
  | (_, presence, type) :: rest => do
    let content ← sort schema type
    let field ← if presence = .optional then optionSort content else pure content
    return field :: (← fieldSorts schema rest)

end

def emptySet (setSort : String) : String := s!"(as set.empty {setSort})"

mutual

/-- The value must fit the type. -/
def value (schema : Schema) (v : Value) : Ty → Print String
  | .set element => do
    let .set members := v | throw .illSorted
    let empty := emptySet s!"(Set {← sort schema element})"
    let members ← members.mapM (value schema · element)
    return if members.isEmpty then empty else call "set.insert" (members ++ [empty])
  | .record attributes => do
    let .record fields := v | throw .illSorted
    return call s!"{← sort schema (.record attributes)}.make" (← fieldValues schema fields attributes)
  | _ =>
    match v with
    | .bool b => pure (toString b)
    | .long n | .ext (.decimal n) | .ext (.datetime n) | .ext (.duration n) => pure (signed n)
    | .ext (.ip a) => ipSort *> pure (ipValue a)
    | .string s => quote s.toList
    | .entity uid => entityValue schema uid
    | .set _ | .record _ => throw .illSorted

def fieldValues (schema : Schema) (fields : Record) : List (String × Presence × Ty) → Print (List String)
  | [] => pure []
  | (name, presence, type) :: rest => do
    let field ← match presence, fields.lookup name with
      | .required, some v => value schema v type
      | .optional, some v => pure s!"({← optionSort (← sort schema type)}.some {← value schema v type})"
      | .optional, none => pure s!"{← optionSort (← sort schema type)}.none"
      | .required, none => throw .illSorted
    return field :: (← fieldValues schema fields rest)

end

/-- The whole script, which ends by asking whether its assertions can hold. -/
def Print.script (print : Print Unit) : Except Failure String :=
  (StateT.run (print *> command "(check-sat)") {}).map (·.2.text)

end Oracle.Smt
