module

public import Cedar.Symbolic.Query
public import Oracle.Smt.Script

/-!
Prints terms. This is not proved: `Term.denote` says what the text is meant to mean, and the target
`symcc-printed` holds the solver to that. A term that is not well sorted is refused.
-/

public section

namespace Oracle.Smt

open Cedar Cedar.Symbolic

/-- A sort. It keeps apart Cedar's types that SMT-LIB does not, since their values differ in `denote`. -/
inductive Kind where
  | of (type : Ty)
  /-- 128 unsigned bits. -/
  | wide

def Kind.bool : Kind := .of (.bool none)

/-- A symbol or a literal, and its sort. -/
structure Printed where
  text : String
  kind : Kind

/-- Whether the types differ in nothing but what is known of Booleans. -/
def alike (a b : Ty) : Bool := (a.lub b).isSome

variable (schema : Schema)

def Kind.sort : Kind → Print String
  | .of type => Smt.sort schema type
  | .wide => pure "(_ BitVec 128)"

/-- Names an application, so that it is written once however often it occurs. -/
def node (kind : Kind) (head : String) (operands : List String) : Print Printed := do
  let (text, sort) := (call head operands, ← kind.sort schema)
  return ⟨← declare "t" text fun name => s!"(define-fun {name} () {sort} {text})", kind⟩

/-- Applies the uninterpreted function that has this role for these sorts. -/
def apply (role : String) (result : Ty) (operands : List Printed) : Print Printed := do
  let signature := s!"({spaced (← operands.mapM (·.kind.sort schema))}) {← sort schema result}"
  let name ← declare "f" (role ++ signature) fun name => s!"(declare-fun {name} {signature})"
  node schema (.of result) name (operands.map (·.text))

def literal (v : Value) (type : Ty) : Print Printed := do
  require (v.fits schema type)
  return ⟨← value schema v type, .of type⟩

/-- The stars of a pattern, and the pieces of text between them. -/
def regex (pattern : Pattern) : Print String := do
  let character? | PatternElement.char c => some c | .star => none
  let parts ← (pattern.splitBy fun a b => (a == .star) == (b == .star)).mapM fun run =>
    if run.contains .star then pure "re.all" else return s!"(str.to_re {← quote (run.filterMap character?)})"
  return match parts with
    | [] => "(str.to_re \"\")"
    | [part] => part
    | parts => call "re.++" parts

/-- The selector of a field, applied to a record, and what the field's type declares. -/
def select (record : String) (attributes : RecordTy) (name : String) : Print (String × Presence × Ty) := do
  let some declared := attributes.lookup name | throw .illSorted
  return (s!"({← sort schema (.record attributes)}.{attributes.findIdx (·.1 = name)} {record})", declared)

def isSome (option : String) (content : Ty) : Print String :=
  return s!"((_ is {← optionSort (← sort schema content)}.some) {option})"

def unary (op : Op₁) (a : Printed) : Print Printed := do
  let .of type := a.kind | throw .illSorted
  let plain (kind : Kind) (head : String) := node schema kind head [a.text]
  let divide (head : String) (divisor : Nat) := do
    require (0 < divisor && divisor < 2 ^ 63)
    node schema (.of .long) head [a.text, signed divisor]
  match op, type with
  | .not, .bool _ => plain .bool "not"
  | .bits, .long | .bits, .ext .decimal | .bits, .ext .datetime | .bits, .ext .duration =>
    return ⟨a.text, .of .long⟩
  | .datetime, .long => return ⟨a.text, .of (.ext .datetime)⟩
  | .duration, .long => return ⟨a.text, .of (.ext .duration)⟩
  | .quotient divisor, .long => divide "bvsdiv" divisor
  | .modulo divisor, .long => divide "bvsmod" divisor
  | .like pattern, .string => node schema .bool "str.in_re" [a.text, ← regex pattern]
  | .isEmpty, .set _ => node schema .bool "=" [a.text, emptySet (← sort schema type)]
  | .field name, .record attributes =>
    let (field, .required, type) ← select schema a.text attributes name | throw .illSorted
    node schema (.of type) field []
  | .hasField name, .record attributes =>
    let (field, .optional, type) ← select schema a.text attributes name | return ⟨"true", .bool⟩
    node schema .bool (← isSome schema field type) []
  | .isV4, .ext .ip => plain .bool "isV4"
  | .address, .ext .ip => plain .wide "address"
  | .prefixLength, .ext .ip => plain .wide "prefixLength"
  | .hostBits, .ext .ip => plain .wide "hostBits"
  | .stored, .entity _ => apply schema "stored" (.bool none) [a]
  | .attrs, .entity type => apply schema "attrs" (.record (schema.attrs type)) [a]
  | .ancestors inner outer, .entity type =>
    require (inner = type && outer ∈ schema.entityTypes.ancestors inner)
    apply schema "ancestors" (.set (.entity outer)) [a]
  | _, _ => throw .illSorted

def binary (op : Op₂) (a b : Printed) : Print Printed := do
  let plain (kind : Kind) (head : String) := node schema kind head [a.text, b.text]
  match op, a.kind, b.kind with
  | .and, .of (.bool _), .of (.bool _) => plain .bool "and"
  | .or, .of (.bool _), .of (.bool _) => plain .bool "or"
  | .eq, .of x, .of y => require (alike x y) *> plain .bool "="
  | .eq, .wide, .wide => plain .bool "="
  | .less, .of .long, .of .long => plain .bool "bvslt"
  | .lessEq, .of .long, .of .long => plain .bool "bvsle"
  | .add, .of .long, .of .long => plain a.kind "bvadd"
  | .sub, .of .long, .of .long => plain a.kind "bvsub"
  | .mul, .of .long, .of .long => plain a.kind "bvmul"
  | .addOverflows, .of .long, .of .long => plain .bool "bvsaddo"
  | .subOverflows, .of .long, .of .long => plain .bool "bvssubo"
  | .mulOverflows, .of .long, .of .long => plain .bool "bvsmulo"
  | .atMost, .wide, .wide => plain .bool "bvule"
  | .shiftRight, .wide, .wide => plain .wide "bvlshr"
  | .insert, .of x, .of (.set y) =>
    let some element := x.lub y | throw .illSorted
    plain (.of (.set element)) "set.insert"
  | .member, .of x, .of (.set y) => require (alike x y) *> plain .bool "set.member"
  | .subset, .of (.set x), .of (.set y) => require (alike x y) *> plain .bool "set.subset"
  | .inter, .of (.set x), .of (.set y) => require (alike x y) *> plain a.kind "set.inter"
  | .withField name, .of x, .of (.record others) =>
    let type := Ty.record ((name, .required, x) :: others)
    let rest ← others.mapM fun other => return (← select schema b.text others other.1).1
    node schema (.of type) s!"{← sort schema type}.make" (a.text :: rest)
  | .fieldOr name, .of (.record attributes), .of otherwise =>
    let (field, .optional, type) ← select schema a.text attributes name | throw .illSorted
    require (alike type otherwise)
    let content := s!"({← optionSort (← sort schema type)}.get {field})"
    node schema (.of type) "ite" [← isSome schema field type, content, b.text]
  | .hasTag, .of (.entity type), .of .string =>
    require (schema.tags type).isSome *> apply schema "hasTag" (.bool none) [a, b]
  | .tag, .of (.entity type), .of .string =>
    let some tags := schema.tags type | throw .illSorted
    apply schema "tag" tags [a, b]
  | _, _, _ => throw .illSorted

def conditional (test yes no : Printed) : Print Printed := do
  let (.of (.bool _), .of a, .of b) := (test.kind, yes.kind, no.kind) | throw .illSorted
  let some type := a.lub b | throw .illSorted
  node schema (.of type) "ite" [test.text, yes.text, no.text]

def constant (env : Environment) : Var → Print Printed
  | .principal => apply schema "principal" (.entity env.principal) []
  | .action => literal schema (.entity env.action) (.entity env.action.type)
  | .resource => apply schema "resource" (.entity env.resource) []
  | .context => apply schema "context" (.record env.context) []

def term (env : Environment) : Term → Print Printed
  | .lit v type => literal schema v type
  | .var v => constant schema env v
  | .unary op a => do unary schema op (← term env a)
  | .binary op a b => do binary schema op (← term env a) (← term env b)
  | .ite test yes no => do conditional schema (← term env test) (← term env yes) (← term env no)

def assertion (formula : Printed) : Print Unit := do
  require (formula.kind matches .of (.bool _))
  command s!"(assert {formula.text})"

def query (q : Symbolic.Query) : Except Failure String :=
  Print.script do assertion (← term schema q.env q.formula)

end Oracle.Smt
