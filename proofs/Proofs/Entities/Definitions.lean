module

public import Cedar.Entities.Level
public import Cedar.Entities.Loader
public import Cedar.Partial.Query

/-! What it is for a complete input to fit a partial one. None of this is executed. -/

@[expose] public section

namespace Cedar

/-- The two stores say the same of this part of the entity. -/
def Store.Agrees (a b : Store) (uid : EntityUID) : Part → Prop
  | .attrs => (a.find? uid).map (·.attrs) = (b.find? uid).map (·.attrs)
  | .tags => (a.find? uid).map (·.tags) = (b.find? uid).map (·.tags)
  | .ancestors => a.within uid = b.within uid

/-- The request and the store agree with all that is known. -/
structure PartialInput.Consistent (input : PartialInput) (request : Request) (store : Store) : Prop where
  principalType : request.principal.type = input.principalType
  resourceType : request.resource.type = input.resourceType
  variables : ∀ v value, input.value? v = some value → v.value request = value
  entities : ∀ uid part, input.knows uid part → input.store.Agrees store uid part
  parents : ∀ uid, input.knowsParents uid → input.store.parents uid = store.parents uid

/-- Nothing is unknown. -/
structure PartialInput.Complete (input : PartialInput) : Prop where
  variables : ∀ v, (input.value? v).isSome
  data : ∀ uid, input.knows uid .attrs ∧ input.knows uid .tags
  hierarchy : (∀ uid, input.knows uid .ancestors) ∨ ∀ uid, input.knowsParents uid

end Cedar
