module

public import Proofs.Authorization
public import Proofs.Equality
public import Proofs.Scope

/-! A policy that the index passes over is false. One that it finds has the outcome of what is left of it. -/

public section

namespace Cedar

variable {request : Request} {store : Store} {policy : Policy}

theorem Value.entity_beq (a b : EntityUID) : (Value.entity a == .entity b) = decide (a = b) := by
  rw [Bool.eq_iff_iff]
  simp

theorem Scope.holds_eq (scope : Scope EntityUID) :
    scope.holds store uid = (scope.admits store uid && scope.undecided.holds store uid) := by
  cases scope <;> simp [holds, admits, undecided, Bool.and_comm, Value.entity_beq]

theorem ActionScope.evaluate_eq (scope : ActionScope) :
    evaluate request store scope.toExpr = .ok (.bool (scope.admits store request.action)) := by
  cases scope with
  | memAny groups =>
    obtain ⟨uids, eq, members⟩ := asEntity_all (values := sortDistinct Value.order (groups.map .entity))
      fun v h => by have := mem_of_mem_sortDistinct h; grind
    have same : uids.any (store.within request.action) = groups.any (store.within request.action) := by
      rw [Bool.eq_iff_iff]
      simp [members, Value.mem_sortDistinct]
    simp only [toExpr, evaluate, evaluateAll_entities, ok_bind, Var.value, Value.setOf,
      BinaryOp.apply, eq, same, admits]
  | _ =>
    simp [toExpr, admits, evaluate, Expr.bool, Expr.entity, Literal.toValue, Var.value, BinaryOp.apply,
      Value.entity_beq]

theorem Policy.outcome_eq_undecided (policy : Policy) :
    policy.outcome request store =
      if policy.admits request store then policy.undecided.outcome request store else .ok false := by
  simp only [outcome, toExpr, Rule.toExprWith, evaluate, undecided, admits, ActionScope.evaluate_eq,
    Scope.evaluate_eq _ (v := .principal) (uid := request.principal) rfl,
    Scope.evaluate_eq _ (v := .resource) (uid := request.resource) rfl,
    policy.principal.holds_eq, policy.resource.holds_eq]
  cases policy.action.admits store request.action <;>
    cases policy.principal.admits store request.principal <;>
    cases policy.resource.admits store request.resource <;>
    cases policy.principal.undecided.holds store request.principal <;> rfl

/-- A policy can be replaced by one with the same id, effect and outcome. -/
theorem authorize_map {f : Policy → Policy} {policies : List Policy}
    (same : ∀ p ∈ policies, (f p).id = p.id ∧ (f p).effect = p.effect ∧
      (f p).outcome request store = p.outcome request store) :
    authorize request store (policies.map f) = authorize request store policies := by
  have unchanged (g : Policy → Option String) (h : ∀ p ∈ policies, g (f p) = g p) :
      (policies.map f).filterMap g = policies.filterMap g := by
    clear same
    induction policies <;> grind
  have satisfied (effect) : satisfiedIds request store (policies.map f) effect =
      satisfiedIds request store policies effect :=
    unchanged _ fun p mem => by
      have : (f p).satisfied request store = p.satisfied request store := by
        simp only [Policy.satisfied, same p mem]
      simp only [this, same p mem]
  have erroring : erroringIds request store (policies.map f) = erroringIds request store policies :=
    unchanged _ fun p mem => by simp [same p mem]
  simp only [authorize_eq, satisfied, erroring]

theorem outcome_undecided (admitted : policy.admits request store) :
    policy.undecided.outcome request store = policy.outcome request store := by
  rw [policy.outcome_eq_undecided, if_pos admitted]

theorem authorize_searchIndex {policies : List Policy} :
    authorize request store (searchIndex request store policies) = authorize request store policies := by
  rw [searchIndex, authorize_map]
  · exact authorize_filter fun p passedOver => by rw [p.outcome_eq_undecided, passedOver]; rfl
  · exact fun p mem => ⟨rfl, rfl, outcome_undecided (List.mem_filter.mp mem).2⟩

end Cedar
