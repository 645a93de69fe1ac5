module

public import Proofs.Soundness.Invariant
public import Proofs.Soundness.Store

/-! Soundness of `has`, attribute access, `hasTag` and `getTag`. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

/-- A value whose type has attributes is an absent entity, or has a field as the type says. -/
theorem attribute_cases (setting : Setting schema env request store) (typed : HasType v target)
    (h : target.attrs? schema = some attributes) (name : String) :
    ((∃ type, target = .entity type) ∧ v.hasAttr store name = .ok (.bool false) ∧
      v.getAttr store name = .error .missingEntity) ∨
    ∃ field, FieldHasType field (attributes.lookup name) ∧
      v.hasAttr store name = .ok (.bool field.isSome) ∧
      v.getAttr store name = orError .missingAttribute field := by
  cases typed <;> cases h
  case record fields => exact .inr ⟨_, fields name, rfl, rfl⟩
  case entity uid =>
    cases found : store.find? uid with
    | none => simp [Value.hasAttr, Value.getAttr, found, orError]
    | some entity =>
      refine .inr ⟨_, (setting.conforms.data setting.wellFormed found).1.field name, ?_⟩
      simp only [Value.hasAttr, Value.getAttr, found]
      exact ⟨rfl, rfl⟩

theorem safe_hasAttr (setting : Setting schema env request store) (typed : HasType v target)
    (h : typeOfHasAttr schema tested name target = some type)
    (capability : tested → v.hasAttr store name ≠ .ok (.bool false)) :
    Safe (v.hasAttr store name) (HasType · type) := by
  obtain ⟨attributes, declared, h⟩ := Option.bind_eq_some_iff.mp h
  have possible := attribute_cases setting typed declared name
  clear declared typed
  generalize attributes.lookup name = attr at h possible
  obtain ⟨⟨_, rfl⟩, has, _⟩ | ⟨field, fits, has, _⟩ := possible <;> rw [has] at capability ⊢
  · split at h <;> cases h <;> simp_all [hasType_bool]
  · split at h <;> cases h <;> cases fits <;> simp_all [hasType_bool]

theorem safe_getAttr (setting : Setting schema env request store) (typed : HasType v target)
    (h : typeOfGetAttr schema tested name target = some type)
    (capability : tested → v.hasAttr store name ≠ .ok (.bool false)) :
    Safe (v.getAttr store name) (HasType · type) := by
  obtain ⟨attributes, declared, h⟩ := Option.bind_eq_some_iff.mp h
  obtain ⟨⟨presence, _⟩, found, h⟩ := Option.bind_eq_some_iff.mp h
  obtain ⟨_, _, get⟩ | ⟨field, fits, has, get⟩ := attribute_cases setting typed declared name
  · simp [get, Error.Unavoidable]
  · rw [found] at fits
    cases fits <;> simp_all [orError]

theorem hasTag_undeclared (setting : Setting schema env request store) {uid : EntityUID}
    (undeclared : schema.tags uid.type = none) :
    BinaryOp.apply store .hasTag (.entity uid) (.string key) = .ok (.bool false) := by
  cases found : store.find? uid with
  | none => simp [BinaryOp.apply, found]
  | some entity =>
    have := (setting.conforms.data setting.wellFormed found).2 key
    cases tag : entity.tags.lookup key <;> simp only [BinaryOp.apply, found, Option.any, tag]
    · rfl
    · simpa [undeclared] using this _ tag

theorem safe_getTag (setting : Setting schema env request store) {uid : EntityUID}
    (declared : schema.tags uid.type = some type)
    (capability : BinaryOp.apply store .hasTag (.entity uid) (.string key) ≠ .ok (.bool false)) :
    Safe (BinaryOp.apply store .getTag (.entity uid) (.string key)) (HasType · type) := by
  cases found : store.find? uid with
  | none => simp [BinaryOp.apply, found] at capability
  | some entity =>
    cases tag : entity.tags.lookup key with
    | none => exact absurd (by simp only [BinaryOp.apply, found, Option.any, tag]; rfl) capability
    | some v =>
      simpa [BinaryOp.apply, found, tag, orError, declared] using
        (setting.conforms.data setting.wellFormed found).2 key v tag

end Cedar
