module

public import Cedar.Policy
public import Cedar.Request

/-!
The engine's index, which does more than `slice`. It decides the `==` and `in` of all three scopes,
and evaluation then sees only what is left: the scopes' `is`, and the conditions.
-/

@[expose] public section

namespace Cedar

/-- Whether `uid` passes the scope's `==` or `in`. -/
def Scope.admits (store : Store) (uid : EntityUID) : Scope EntityUID → Bool
  | .any | .is _ => true
  | .eq entity => uid = entity
  | .mem entity | .isMem _ entity => store.within uid entity

def ActionScope.admits (store : Store) (uid : EntityUID) : ActionScope → Bool
  | .any => true
  | .eq action => uid = action
  | .mem group => store.within uid group
  | .memAny groups => groups.any (store.within uid)

/-- Whether the request leads to the policy's place in the index. -/
def Policy.admits (policy : Policy) (request : Request) (store : Store) : Bool :=
  policy.action.admits store request.action &&
  policy.principal.admits store request.principal &&
  policy.resource.admits store request.resource

/-- The scope without its `==` or `in`. -/
def Scope.undecided : Scope Ref → Scope Ref
  | .any | .eq _ | .mem _ => .any
  | .is type | .isMem type _ => .is type

/-- The policy without the tests that the index decides. -/
def Policy.undecided (policy : Policy) : Policy :=
  { policy with
    principal := policy.principal.undecided, action := .any, resource := policy.resource.undecided }

/-- What the index leaves to be evaluated for a request. -/
def searchIndex (request : Request) (store : Store) (policies : List Policy) : List Policy :=
  (policies.filter (·.admits request store)).map Policy.undecided

end Cedar
