module

public import Proofs.Basic

/-! Scopes never err. -/

public section

namespace Cedar

variable {request : Request} {store : Store}

@[expose] def Scope.holds (store : Store) (uid : EntityUID) : Scope EntityUID → Bool
  | .any => true
  | .eq entity => Value.entity uid == .entity entity
  | .mem entity => store.within uid entity
  | .is type => uid.type = type
  | .isMem type entity => uid.type = type && store.within uid entity

theorem Scope.evaluate_eq (scope : Scope EntityUID) {v : Var} (value : v.value request = .entity uid) :
    evaluate request store (scope.toExpr v .entity) = .ok (.bool (scope.holds store uid)) := by
  cases scope <;>
    simp [toExpr, holds, evaluate, Expr.bool, Expr.entity, Expr.isIn, Literal.toValue, value,
      BinaryOp.apply, UnaryOp.apply]
  split <;> simp [*]

theorem evaluateAll_entities (uids : List EntityUID) :
    evaluateAll request store (uids.map .entity) = .ok (uids.map .entity) := by
  induction uids <;> simp [evaluateAll, evaluate, Expr.entity, Literal.toValue, *]

theorem ActionScope.evaluate_bool (request : Request) (store : Store) (scope : ActionScope) :
    ∃ b, evaluate request store scope.toExpr = .ok (.bool b) := by
  cases scope with
  | memAny groups =>
    obtain ⟨_, eq, _⟩ := asEntity_all (values := sortDistinct Value.order (groups.map .entity))
      fun v h => by have := mem_of_mem_sortDistinct h; grind
    exact ⟨_, by
      simp only [toExpr, evaluate, evaluateAll_entities, ok_bind, Var.value, Value.setOf,
        BinaryOp.apply, eq]
      rfl⟩
  | _ => exact ⟨_, rfl⟩

end Cedar
