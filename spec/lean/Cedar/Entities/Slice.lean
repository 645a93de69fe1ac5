module

public import Cedar.Request

/-! Cutting a store down to what a request can read at a level. -/

@[expose] public section

namespace Cedar

mutual

/-- The entities that can be taken out of a value. No operator takes an element out of a set. -/
def Value.handles : Value → List EntityUID
  | .entity uid => [uid]
  | .record fields => fieldHandles fields
  | _ => []

def fieldHandles : List (String × Value) → List EntityUID
  | [] => []
  | (_, v) :: rest => v.handles ++ fieldHandles rest

end

/-- The entities that fewer than `level` reads lead to from the request. They need not exist. -/
def Store.reach (store : Store) (request : Request) : (level : Nat) → List EntityUID
  | 0 => []
  | level + 1 => sortDistinct compare <|
    [request.principal, request.action, request.resource] ++ fieldHandles request.context ++
    (store.reach request level).flatMap fun uid =>
      (store.find? uid).elim [] fun entity => fieldHandles entity.attrs ++ fieldHandles entity.tags

/-- The entity with all its ancestors as parents, so that `in` needs no other entity. -/
def Store.standalone (store : Store) (uid : EntityUID) : Option Entity :=
  (store.find? uid).map fun entity => { entity with parents := store.ancestors uid }

/-- The store of what `load` has for these entities. -/
def Store.gather (load : EntityUID → Option Entity) (uids : List EntityUID) : Store :=
  .ofList (uids.filterMap fun uid => (load uid).map (uid, ·))

def Store.sliceAt (store : Store) (request : Request) (level : Nat) : Store :=
  .gather store.standalone (store.reach request level)

end Cedar
