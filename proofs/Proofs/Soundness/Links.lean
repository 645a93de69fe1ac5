module

public import Proofs.Linking
public import Proofs.Soundness.Logic

/-! A link to declared entities keeps a template valid. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {template : Template} {link : Link} {policy : Policy}

/-- Wherever `b` is a Boolean, `a` has the same typing or else the type `False`. -/
@[expose] def TypedAs (schema : Schema) (env : Environment) (a b : Expr) : Prop :=
  ∀ held known gained, typeOf schema env held b = some (.bool known, gained) →
    typeOf schema env held a = some (.bool known, gained) ∨ typeOf schema env held a = some (.bool (some false), [])

theorem TypedAs.rfl : TypedAs schema env a a := fun _ _ _ => .inl

theorem TypedAs.and (left : TypedAs schema env a a') (right : TypedAs schema env b b') :
    TypedAs schema env (.and a b) (.and a' b') := by
  intro held known gained h
  simp only [typeOf, Option.bind_eq_bind, Option.bind_eq_some_iff, Typing.asBool_eq_some] at h
  obtain ⟨_, hl, ⟨first, tested⟩, ⟨⟩, h⟩ := h
  obtain hl | hl := left _ _ _ hl
  · by_cases skipped : first = some false
    · exact .inl (by simpa [typeOf, hl, Typing.asBool, skipped] using h)
    simp only [skipped, if_false, Option.bind_eq_some_iff, Typing.asBool_eq_some] at h
    obtain ⟨_, hr, ⟨_, _⟩, ⟨⟩, h⟩ := h
    obtain hr | hr := right _ _ _ hr
    · exact .inl (by simpa [typeOf, hl, hr, Typing.asBool, skipped] using h)
    · exact .inr (by simp [typeOf, hl, hr, Typing.asBool, skipped, Typing.and])
  · exact .inr (by simp [typeOf, hl, Typing.asBool])

theorem typedAs_slot {v : Var} {op : BinaryOp} (hasSlot : v = .principal ∨ v = .resource) (compares : op = .eq ∨ op = .mem)
    (declared : schema.declares uid) :
    TypedAs schema env (.binary op (.var v) (.entity uid)) (.binary op (.var v) (.var v)) := by
  have literal : (Literal.entity uid).type schema = some (.entity uid.type) := by
    cases found : schema.entityTypes.find? uid.type <;> simp_all [Literal.type, Schema.declares]
  have reflexive (type) : schema.mayBeIn type type := by simp [Schema.mayBeIn, Hierarchy.within]
  intro held known gained
  obtain rfl | rfl := hasSlot <;> obtain rfl | rfl := compares <;>
    simp [typeOf, Expr.entity, literal, Var.type, BinaryOp.type, typeOfEq, typeOfIn, Expr.entity?, Expr.literal?,
      reflexive] <;>
    grind

theorem Scope.link_typedAs {scope : Scope EntityOrSlot} {v : Var} (linked : scope.link value = some result)
    (hasSlot : v = .principal ∨ v = .resource) (declared : value.all schema.declares) :
    TypedAs schema env (result.toExpr v .entity) (scope.toExpr v (·.toExpr (.var v))) := by
  unfold Scope.link at linked
  split at linked <;> cases linked <;> first
    | exact .rfl
    | exact typedAs_slot hasSlot (by simp) declared
    | exact .and .rfl (typedAs_slot hasSlot (by simp) declared)

theorem Scope.link_namesKnown {scope : Scope EntityOrSlot} {v : Var} (linked : scope.link value = some result)
    (declared : value.all schema.declares) (known : (scope.toExpr v (·.toExpr (.var v))).namesKnown schema) :
    (result.toExpr v .entity).namesKnown schema := by
  unfold Scope.link at linked
  split at linked <;> cases linked <;>
    simp_all [Scope.toExpr, EntityOrSlot.toExpr, Expr.isIn, Expr.entity, Expr.namesKnown]

theorem Template.link_validates (valid : template.validates schema) (linked : template.link link = some policy)
    (declaredPrincipal : link.principal.all schema.declares) (declaredResource : link.resource.all schema.declares) :
    policy.validates schema := by
  have ⟨_, _, principal, resource, same⟩ := link_eq_some linked
  simp only [Template.validates, Policy.validates, Expr.validates, Bool.and_eq_true, List.all_eq_true] at valid ⊢
  refine ⟨?_, fun env mem => ?_⟩
  · have known := valid.1
    simp only [same, Template.toExpr, Template.substitute, Policy.toExpr, Rule.toExprWith, Expr.namesKnown,
      Bool.and_eq_true] at known ⊢
    exact ⟨Scope.link_namesKnown principal declaredPrincipal known.1, known.2.1,
      Scope.link_namesKnown resource declaredResource known.2.2.1, known.2.2.2⟩
  have typedAs : TypedAs schema env policy.toExpr template.toExpr :=
    same ▸ .and (Scope.link_typedAs principal (.inl rfl) declaredPrincipal)
      (.and .rfl (.and (Scope.link_typedAs resource (.inr rfl) declaredResource) .rfl))
  have boolean := valid.2 env mem
  split at boolean
  next typed =>
    obtain ⟨⟨_, _⟩, typing, rfl⟩ := Option.map_eq_some_iff.mp typed
    obtain h | h := typedAs _ _ _ typing <;> rw [Expr.typeIn, h] <;> rfl
  next => contradiction

end Cedar
