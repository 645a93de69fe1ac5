module

public import Cedar.Policy
public import Cedar.Request

/-! Slicing: choosing, by their scopes alone, the policies that can matter to a request. -/

@[expose] public section

namespace Cedar

/-- The entities that the principal's and the resource's scope name. `none` is the paper's `Any`. -/
def Policy.key (policy : Policy) : Option EntityUID × Option EntityUID :=
  (policy.principal.entity?, policy.resource.entity?)

/-- What a scope that holds of `uid` can name: nothing, `uid` itself, or an ancestor. -/
def keysOf (store : Store) (uid : EntityUID) : List (Option EntityUID) :=
  none :: some uid :: (store.ancestors uid).map some

/-- The policies whose key is in the product of the principal's keys and the resource's. -/
def slice (request : Request) (store : Store) (policies : List Policy) : List Policy :=
  let principals := keysOf store request.principal
  let resources := keysOf store request.resource
  policies.filter fun policy => policy.key.1 ∈ principals ∧ policy.key.2 ∈ resources

end Cedar
