module

public import Cedar.Authorizer

/-! Residuals: what is left of an expression once all that is known has been put in. -/

@[expose] public section

namespace Cedar

/-- The forms that evaluate all their operands. -/
inductive Operator where
  | unary (op : UnaryOp)
  | binary (op : BinaryOp)
  | hasAttr (name : String)
  | getAttr (name : String)
  | set
  | record (names : List String)
  | call (f : ExtFun)

def Operator.apply (store : Store) : Operator → List Value → Result Value
  | .unary op, [a] => op.apply a
  | .binary op, [a, b] => op.apply store a b
  | .hasAttr name, [a] => a.hasAttr store name
  | .getAttr name, [a] => a.getAttr store name
  | .set, values => .ok (.setOf values)
  | .record names, values => .ok (.record (names.zip values))
  | .call f, values => f.apply values
  | _, _ => .error .arity

/-- Whether the operator can fail on operands of the right types. -/
def Operator.canErr : Operator → Bool
  | .unary .neg | .binary .add | .binary .sub | .binary .mul | .binary .getTag | .getAttr _ | .call _ => true
  | _ => false

inductive Residual where
  | value (v : Value)
  /-- An error, of no particular kind. -/
  | error
  | var (v : Var)
  | ite (test yes no : Residual)
  /-- `||` if the left operand decides by being true, and `&&` if by being false. -/
  | junction (decisive : Bool) (left right : Residual)
  | apply (op : Operator) (operands : List Residual)

namespace Residual

def truth : Option Value → Option Bool
  | some (.bool b) => some b
  | _ => none

mutual

/-- The value on a complete input, or `none` for an error. -/
def run (request : Request) (store : Store) : Residual → Option Value
  | .value v => some v
  | .error => none
  | .var v => some (v.value request)
  | .ite test yes no =>
    (truth (run request store test)).bind fun b => if b then run request store yes else run request store no
  | .junction decisive left right =>
    (truth (run request store left)).bind fun b =>
      if b = decisive then some (.bool b) else (truth (run request store right)).map .bool
  | .apply op operands => (runAll request store operands).bind fun values => (op.apply store values).toOption

def runAll (request : Request) (store : Store) : List Residual → Option (List Value)
  | [] => some []
  | r :: rest => (run request store r).bind fun v => (runAll request store rest).map (v :: ·)

end

mutual

def canErr : Residual → Bool
  | .value _ | .var _ => false
  | .error => true
  | .ite a b c => canErr a || canErr b || canErr c
  | .junction _ a b => canErr a || canErr b
  | .apply op operands => op.canErr || anyCanErr operands

def anyCanErr : List Residual → Bool
  | [] => false
  | r :: rest => canErr r || anyCanErr rest

end

/-- The Boolean that the residual is, if it is one already. -/
def known : Residual → Option Bool
  | .value (.bool b) => some b
  | _ => none

def isError : Residual → Bool
  | .error => true
  | _ => false

/-- The values, if all the residuals are values already. -/
def values : List Residual → Option (List Value)
  | [] => some []
  | .value v :: rest => (values rest).map (v :: ·)
  | _ => none

end Residual

structure ResidualPolicy where
  id : String
  effect : Effect
  condition : Residual

/-- `authorize`, for residuals. -/
def reauthorize (request : Request) (store : Store) (policies : List ResidualPolicy) : Response :=
  let outcome (policy : ResidualPolicy) := Residual.truth (policy.condition.run request store)
  let satisfied (effect : Effect) := policies.filterMap fun policy =>
    if policy.effect = effect ∧ outcome policy = some true then some policy.id else none
  let erroring := policies.filterMap fun policy => if (outcome policy).isSome then none else some policy.id
  if satisfied .forbid = [] ∧ satisfied .permit ≠ [] then ⟨.allow, satisfied .permit, erroring⟩
  else ⟨.deny, satisfied .forbid, erroring⟩

/-- The decision, if the residuals that are still open cannot change it. -/
def partialDecision (policies : List ResidualPolicy) : Option Decision :=
  let surely (effect : Effect) := policies.any fun p => p.effect = effect && p.condition.known = some true
  let possibly (effect : Effect) := policies.any fun p =>
    p.effect = effect && p.condition.known ≠ some false && !p.condition.isError
  if surely .forbid || !possibly .permit then some .deny
  else if surely .permit && !possibly .forbid then some .allow
  else none

/-- What is known of the response. A completion may add determining and erroring policies. -/
structure PartialResponse where
  decision : Option Decision
  determining : List String
  erroring : List String
  deriving DecidableEq, Repr

def partialResponse (policies : List ResidualPolicy) : PartialResponse :=
  let decision := partialDecision policies
  let effect : Effect := if decision = some .allow then .permit else .forbid
  { decision
    determining := policies.filterMap fun p => if p.effect = effect ∧ p.condition.known = some true then some p.id else none
    erroring := policies.filterMap fun p => if p.condition.isError then some p.id else none }

end Cedar
