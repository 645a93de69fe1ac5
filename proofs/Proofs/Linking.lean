module

public import Proofs.Equality
public import Proofs.Scope

/-! Linking is substitution, and a linked policy does nothing that its template was not checked for. -/

public section

namespace Cedar

variable {request : Request} {store : Store} {template : Template} {link : Link} {policy : Policy}

theorem Template.link_eq_some (linked : template.link link = some policy) :
    ∃ principal resource, template.principal.link link.principal = some principal ∧
      template.resource.link link.resource = some resource ∧
      policy = { template with id := link.id, principal, resource } := by
  simp only [Template.link, Option.bind_eq_bind, Option.bind_eq_some_iff] at linked
  grind

theorem Scope.link_toExpr {scope : Scope EntityOrSlot} (linked : scope.link value = some result)
    (v : Var) (unused : Expr) :
    result.toExpr v .entity = scope.toExpr v (·.toExpr (value.elim unused .entity)) := by
  unfold Scope.link at linked
  split at linked <;> cases linked <;> rfl

theorem Template.link_toExpr (linked : template.link link = some policy) (unused : Expr) :
    policy.toExpr = template.substitute (link.principal.elim unused .entity)
      (link.resource.elim unused .entity) := by
  obtain ⟨_, _, principal, resource, rfl⟩ := link_eq_some linked
  simp only [Policy.toExpr, Template.substitute, Rule.toExprWith,
    Scope.link_toExpr principal _ unused, Scope.link_toExpr resource _ unused]

/-- `a` is false, or else has the same result as `b`. -/
@[expose] def Narrower (request : Request) (store : Store) (a b : Expr) : Prop :=
  evaluate request store a = .ok (.bool false) ∨ evaluate request store a = evaluate request store b

theorem Narrower.and (left : Narrower request store a a') (right : Narrower request store b b') :
    Narrower request store (.and a b) (.and a' b') := by
  obtain left | left := left
  · simp [Narrower, evaluate, left]
  obtain right | right := right <;> simp only [Narrower, evaluate, left, right, or_true]
  cases evaluate request store a' with
  | error => simp
  | ok v => cases v <;> simp [Value.asBool]

theorem Scope.link_narrower {scope : Scope EntityOrSlot} (linked : scope.link value = some result)
    {v : Var} (hv : v.value request = .entity uid) :
    Narrower request store (result.toExpr v .entity) (scope.toExpr v (·.toExpr (.var v))) := by
  cases holds : result.holds store uid
  · exact .inl (by rw [result.evaluate_eq hv, holds])
  right
  unfold Scope.link at linked
  split at linked <;> cases linked <;> first
    | rfl
    | rw [Scope.evaluate_eq _ hv, holds]
      simp_all [Scope.holds, Scope.toExpr, EntityOrSlot.toExpr, Expr.isIn, evaluate, BinaryOp.apply,
        UnaryOp.apply, Hierarchy.within]

theorem Template.link_narrower (linked : template.link link = some policy) :
    Narrower request store policy.toExpr template.toExpr := by
  obtain ⟨_, _, principal, resource, rfl⟩ := link_eq_some linked
  exact .and (Scope.link_narrower principal rfl) <| .and (.inr rfl) <|
    .and (Scope.link_narrower resource rfl) (.inr rfl)

end Cedar
