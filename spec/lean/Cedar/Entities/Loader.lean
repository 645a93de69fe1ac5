module

public import Cedar.Authorizer
public import Cedar.Entities.Reads
public import Cedar.Entities.Slice

/-! Deciding a request with no store, by asking for entities as they are read. -/

@[expose] public section

namespace Cedar

def firstMissing (loaded uids : List EntityUID) : Option EntityUID :=
  uids.find? (· ∉ loaded)

/-- For each policy, the first entity that it reads and that has not been asked for. -/
def nextBatch (request : Request) (store : Store) (policies : List Policy) (loaded : List EntityUID) :
    List EntityUID :=
  policies.filterMap fun policy => firstMissing loaded (reads request store policy.toExpr)

/-- The response and the batches that were asked of `load`, unless that takes more than `rounds`. -/
def authorizeLoading (load : EntityUID → Option Entity) (request : Request) (policies : List Policy)
    (rounds : Nat) (loaded : List EntityUID) : Option (Response × List (List EntityUID)) :=
  let batch := nextBatch request (.gather load loaded) policies loaded
  if batch = [] then some (authorize request (.gather load loaded) policies, []) else
  match rounds with
  | 0 => none
  | rounds + 1 =>
    (authorizeLoading load request policies rounds (batch ++ loaded)).map fun later => (later.1, batch :: later.2)

end Cedar
