module

public import Cedar.Syntax.Json.Parts
public import Cedar.Syntax.Policy.Written
public import Cedar.Validation.Types

/-!
Values in JSON, read as the expressions that make them. A type only says where an entity or an
extension value may go without its escape: it is for conformance to refuse a value of another type.
-/

@[expose] public section

namespace Cedar.Syntax.Json

/-- The parts of `{"fn": …, "arg": …}` or `{"fn": …, "args": […]}`. -/
def functionAndArguments (j : Json) : Option (String × List Json) :=
  match j.get? "fn", j.get? "arg", j.get? "args" with
  | some (.string name), some argument, _ => some (name, [argument])
  | some (.string name), none, some (.array arguments) => some (name, arguments)
  | _, _, _ => none

def constructorName : ExtType → String
  | .decimal => "decimal" | .ip => "ip" | .datetime => "datetime" | .duration => "duration"

/-- The types of a function's parameters, unless it takes a string. -/
def extensionParameters : ExtFun → List ExtType
  | .decimal | .ip | .datetime | .duration => []
  | .lessThan | .lessThanOrEqual | .greaterThan | .greaterThanOrEqual => [.decimal, .decimal]
  | .isIpv4 | .isIpv6 | .isLoopback | .isMulticast => [.ip]
  | .isInRange => [.ip, .ip]
  | .offset => [.datetime, .duration]
  | .durationSince => [.datetime, .datetime]
  | .toDate | .toTime => [.datetime]
  | .toMilliseconds | .toSeconds | .toMinutes | .toHours | .toDays => [.duration]

mutual

def onlyLongs : Json → Bool
  | .otherNumber => false
  | .array items => itemsOnlyLongs items
  | .object members => membersOnlyLongs members
  | _ => true

def itemsOnlyLongs : List Json → Bool
  | [] => true
  | j :: rest => j.onlyLongs && itemsOnlyLongs rest

def membersOnlyLongs : Members → Bool
  | [] => true
  | (_, j) :: rest => j.onlyLongs && membersOnlyLongs rest

end

def notALong : String := "a number must be a Long: a whole number of 64 bits, with no point, exponent or negative zero"

abbrev DataReader := Option Ty → Json → Checked Written.Expr

def recordData (inner : DataReader) (typeOf : String → Option Ty) (members : Members) : Checked (List (String × Written.Expr)) :=
  members.mapM fun (key, member) => (inner (typeOf key) member).map (key, ·)

/-- Looks attributes up in a table, unless they are few. -/
def attributeTypes (attributes : RecordTy) : Std.HashMap String (Presence × Ty) := .ofList attributes

def typedRecordData (inner : DataReader) (attributes : RecordTy) (members : Members) : Checked (List (String × Written.Expr)) :=
  if members.length ≤ 16 then recordData inner (attributes.lookup · |>.map (·.2)) members
  else
    let types := attributeTypes attributes
    recordData inner (types[·]?.map (·.2)) members

/-- Where an extension value is expected, a call needs no escape, and a string is given to the type's constructor. -/
def implicitExtension (inner : DataReader) (type : ExtType) (j : Json) : Checked Written.Expr := do
  j.refuseExprEscape
  match (j.get? "__extn").bind functionAndArguments <|> j.functionAndArguments, j with
  | some (name, arguments), _ =>
    let f ← orRefuse (ExtFun.ofName? name) s!"there is no function `{name}`"
    .call name <$> arguments.zipIdx.mapM fun (argument, i) => inner ((extensionParameters f)[i]?.map .ext) argument
  | none, .string text => .ok (.call (constructorName type) [.lit (.string text)])
  | none, _ => .error "expected an extension value, as a string or an `__extn` escape"

/--
An object with no type is an escape if that is its only key and the content fits. As in Rust, even a
key that the escape ignores may hold no other number than a Long, and a function need only have a name.
-/
def escapeOrRecord (inner : DataReader) (members : Members) : Checked Written.Expr :=
  let record (_ : Unit) := .record <$> recordData inner (fun _ => none) members
  match members with
  | [(key, content@(.object parts))] =>
    if key = "__entity" ∧ content.typeAndId.isSome then do
      require content.onlyLongs notALong
      .ok (.lit (.entity (← asUID (.object members))))
    else if let some (name, arguments) := if key = "__extn" then content.functionAndArguments else none then do
      let read := if (content.get? "arg").isSome then "arg" else "args"
      require (parts.all fun (key, part) => key = read || part.onlyLongs) notALong
      require (isTypeName name) s!"there is no function `{name}`"
      .call name <$> arguments.mapM (inner none)
    else record ()
  | [_] => do refuseExprEscape (.object members); record ()
  | _ => record ()

def maxValueNesting : Nat := 1000

def valueTooDeep : String := s!"a value is nested deeper than the limit of {maxValueNesting} levels"

def dataWithin : (depth : Nat) → DataReader
  | 0, _, _ => .error valueTooDeep
  | _ + 1, some (.entity _), j => (.lit <| .entity ·) <$> j.asUID
  | depth + 1, some (.ext type), j => implicitExtension (dataWithin depth) type j
  | depth + 1, some (.record attributes), .object members => .record <$> typedRecordData (dataWithin depth) attributes members
  | depth + 1, _, .object members => escapeOrRecord (dataWithin depth) members
  | depth + 1, type, .array items =>
    .set <$> items.mapM (dataWithin depth (if let some (.set element) := type then some element else none))
  | _ + 1, _, .bool b => .ok (.lit (.bool b))
  | _ + 1, _, .string text => .ok (.lit (.string text))
  | _ + 1, _, .long n => if (long? n).isSome then .ok (.lit (.long n)) else .error notALong
  | _ + 1, _, .otherNumber => .error notALong
  | _ + 1, _, .null => .error "Cedar has no null"

def data : DataReader := dataWithin (maxValueNesting + 1)

end Cedar.Syntax.Json
