module

public import Cedar.Expr
public import Cedar.Request

/-! The meaning of expressions. Operands are evaluated from the left, and the first error wins. -/

@[expose] public section

namespace Cedar

/-- The result of arithmetic, unless it overflows. -/
def checked (n : Int) : Result Value :=
  orError .overflow ((long? n).map .long)

def Var.value (request : Request) : Var → Value
  | .principal => .entity request.principal
  | .action => .entity request.action
  | .resource => .entity request.resource
  | .context => .record request.context

def UnaryOp.apply : UnaryOp → Value → Result Value
  | .not, .bool b => .ok (.bool !b)
  | .neg, .long n => checked (-n)
  | .isEmpty, .set elements => .ok (.bool elements.isEmpty)
  | .like pattern, .string s => .ok (.bool (pattern.accepts s))
  | .is type, .entity uid => .ok (.bool (uid.type = type))
  | _, _ => .error .type

def BinaryOp.apply (store : Store) : BinaryOp → Value → Value → Result Value
  | .eq, a, b => .ok (.bool (a == b))
  | .less, .long a, .long b
  | .less, .ext (.datetime a), .ext (.datetime b)
  | .less, .ext (.duration a), .ext (.duration b) => .ok (.bool (a < b))
  | .lessEq, .long a, .long b
  | .lessEq, .ext (.datetime a), .ext (.datetime b)
  | .lessEq, .ext (.duration a), .ext (.duration b) => .ok (.bool (a ≤ b))
  | .add, .long a, .long b => checked (a + b)
  | .sub, .long a, .long b => checked (a - b)
  | .mul, .long a, .long b => checked (a * b)
  | .mem, .entity a, .entity b => .ok (.bool (store.within a b))
  | .mem, .entity a, .set bs => do .ok (.bool ((← bs.mapM Value.asEntity).any (store.within a)))
  | .contains, .set as, b => .ok (.bool (as.contains b))
  | .containsAll, .set as, .set bs => .ok (.bool (bs.all as.contains))
  | .containsAny, .set as, .set bs => .ok (.bool (bs.any as.contains))
  | .hasTag, .entity uid, .string tag =>
    .ok (.bool ((store.find? uid).any fun entity => (entity.tags.lookup tag).isSome))
  | .getTag, .entity uid, .string tag => do
    let entity ← orError .missingEntity (store.find? uid)
    orError .missingTag (entity.tags.lookup tag)
  | _, _, _ => .error .type

/-- An entity that is not in the store has no attributes, and asking is no error. -/
def Value.hasAttr (store : Store) (name : String) : Value → Result Value
  | .record fields => .ok (.bool (fields.lookup name).isSome)
  | .entity uid => .ok (.bool ((store.find? uid).any fun entity => (entity.attrs.lookup name).isSome))
  | _ => .error .type

def Value.getAttr (store : Store) (name : String) : Value → Result Value
  | .record fields => orError .missingAttribute (fields.lookup name)
  | .entity uid => do
    let entity ← orError .missingEntity (store.find? uid)
    orError .missingAttribute (entity.attrs.lookup name)
  | _ => .error .type

mutual

def evaluate (request : Request) (store : Store) : Expr → Result Value
  | .lit literal => .ok literal.toValue
  | .var v => .ok (v.value request)
  | .ite test yes no => do
    if ← (← evaluate request store test).asBool then evaluate request store yes
    else evaluate request store no
  | .and left right => do
    if ← (← evaluate request store left).asBool then
      .ok (.bool (← (← evaluate request store right).asBool))
    else .ok (.bool false)
  | .or left right => do
    if ← (← evaluate request store left).asBool then .ok (.bool true)
    else .ok (.bool (← (← evaluate request store right).asBool))
  | .unary op operand => do op.apply (← evaluate request store operand)
  | .binary op left right => do
    op.apply store (← evaluate request store left) (← evaluate request store right)
  | .hasAttr target name => do (← evaluate request store target).hasAttr store name
  | .getAttr target name => do (← evaluate request store target).getAttr store name
  | .set elements => do .ok (.setOf (← evaluateAll request store elements))
  | .record fields => do .ok (.record (← evaluateFields request store fields))
  | .call f arguments => do f.apply (← evaluateAll request store arguments)

def evaluateAll (request : Request) (store : Store) : List Expr → Result (List Value)
  | [] => .ok []
  | e :: rest => do .ok ((← evaluate request store e) :: (← evaluateAll request store rest))

def evaluateFields (request : Request) (store : Store) : List (String × Expr) → Result Record
  | [] => .ok []
  | (name, e) :: rest => do
    .ok ((name, ← evaluate request store e) :: (← evaluateFields request store rest))

end

end Cedar
