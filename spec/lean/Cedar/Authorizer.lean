module

public import Cedar.Evaluator
public import Cedar.Policy

/-! Deciding a request. -/

@[expose] public section

namespace Cedar

inductive Decision where
  | allow | deny
  deriving DecidableEq, Repr

/-- The policies are listed by id, in the order in which they were given. -/
structure Response where
  decision : Decision
  determining : List String
  erroring : List String
  deriving DecidableEq, Repr

/-- Whether the policy holds of the request, or the error that evaluating it meets. -/
def Policy.outcome (policy : Policy) (request : Request) (store : Store) : Result Bool := do
  (← evaluate request store policy.toExpr).asBool

def Policy.satisfied (policy : Policy) (request : Request) (store : Store) : Bool :=
  policy.outcome request store matches .ok true

/-- Allows if some `permit` is satisfied and no `forbid` is. A policy that errs counts as neither. -/
def authorize (request : Request) (store : Store) (policies : List Policy) : Response :=
  let outcomes := policies.map fun policy => (policy, policy.outcome request store)
  let satisfied (effect : Effect) := outcomes.filterMap fun (policy, outcome) =>
    if policy.effect = effect ∧ outcome matches .ok true then some policy.id else none
  let erroring := outcomes.filterMap fun (policy, outcome) =>
    if outcome.isOk then none else some policy.id
  if satisfied .forbid = [] ∧ satisfied .permit ≠ [] then
    { decision := .allow, determining := satisfied .permit, erroring }
  else
    { decision := .deny, determining := satisfied .forbid, erroring }

end Cedar
