module

public import Cedar.Data.Hierarchy
public import Cedar.Value

/-! What a policy is evaluated against: a request and a store of entities. -/

@[expose] public section

namespace Cedar

structure Request where
  principal : EntityUID
  action : EntityUID
  resource : EntityUID
  context : Record

structure Entity where
  attrs : Record := []
  tags : Record := []
  /-- The direct parents, which need not be in the store. -/
  parents : List EntityUID := []

/-- The entities that exist. Cedar refuses a store that is not `acyclic`. -/
abbrev Store := Hierarchy EntityUID Entity Entity.parents

end Cedar
