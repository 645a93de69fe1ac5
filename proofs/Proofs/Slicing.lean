module

public import Proofs.Authorization
public import Proofs.Equality
public import Proofs.Scope

/-! A policy outside the slice is false, and does not err. -/

public section

namespace Cedar

theorem Scope.key_mem {scope : Scope EntityUID} (holds : scope.holds store uid) :
    scope.entity? ∈ keysOf store uid := by
  cases scope <;> simp [Scope.holds, Hierarchy.within] at holds <;>
    simp [keysOf, entity?] <;> grind

theorem outcome_outside_slice {policy : Policy} {request : Request}
    (outside : ¬ (policy.key.1 ∈ keysOf store request.principal ∧
      policy.key.2 ∈ keysOf store request.resource)) :
    policy.outcome request store = .ok false := by
  obtain ⟨b, action⟩ := policy.action.evaluate_bool request store
  simp only [Policy.outcome, Policy.toExpr, Rule.toExprWith, evaluate, action,
    policy.principal.evaluate_eq (v := .principal) rfl, policy.resource.evaluate_eq (v := .resource) rfl]
  cases principal : policy.principal.holds store request.principal
  · rfl
  cases resource : policy.resource.holds store request.resource
  · cases b <;> rfl
  exact absurd ⟨Scope.key_mem principal, Scope.key_mem resource⟩ outside

theorem authorize_slice :
    authorize request store (slice request store policies) = authorize request store policies :=
  authorize_filter fun _ outside => outcome_outside_slice (of_decide_eq_false outside)

end Cedar
