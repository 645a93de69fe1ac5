module

public import Cedar.Symbolic.Compiler

/-! A real request and store, as an interpretation. The proofs use it, and so does the test of the printer. -/

@[expose] public section

namespace Cedar.Symbolic

/-- The interpretation in which no entity has more than it must. -/
def Interpretation.blank (schema : Schema) (request : Request) : Interpretation where
  request
  stored _ := true
  attrs uid := schema.blankFields (schema.attrs uid.type)
  hasTag _ _ := false
  tag uid _ := schema.blank ((schema.tags uid.type).getD .long)
  ancestors _ := []

/-- `I`, changed to agree with the store wherever a compiled policy can tell. -/
def Interpretation.reading (I : Interpretation) (w : World) (store : Store) : Interpretation where
  request := I.request
  stored uid :=
    if w.absentEntities && w.schema.declares uid && !w.schema.isAction uid then (store.find? uid).isSome
    else I.stored uid
  attrs uid := (store.find? uid).elim (I.attrs uid) (·.attrs)
  hasTag uid key := (store.find? uid).elim (I.hasTag uid key) fun entity => (entity.tags.lookup key).isSome
  tag uid key := ((store.find? uid).bind (·.tags.lookup key)).getD (I.tag uid key)
  ancestors uid :=
    if (store.find? uid).isSome && !w.schema.isAction uid then store.ancestors uid else I.ancestors uid

end Cedar.Symbolic
