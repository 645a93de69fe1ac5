module

public import Proofs.Closure
public import Proofs.Index
public import Proofs.Soundness.Store
public import Proofs.Toolkit.Attribute

/-! The simp set `cedar`. -/

public section

namespace Cedar

variable {request : Request} {store : Store} {schema : Schema} {policies : List Policy}

/-! ## Decisions -/

attribute [cedar] decision_allow mem_determining mem_erroring

@[cedar] theorem denied_iff : (authorize request store policies).decision = .deny ↔
    (∃ p ∈ policies, p.effect = .forbid ∧ p.satisfied request store) ∨
    ∀ p ∈ policies, p.effect = .permit → ¬ p.satisfied request store := by
  rw [decision_deny, Ne, decision_allow]
  grind

/-- A claim about every link of a template is one about the link's entities. -/
@[cedar] theorem Template.link_iff {template : Template} : template.link l = some policy ↔
    ∃ principal resource, template.principal.link l.principal = some principal ∧
      template.resource.link l.resource = some resource ∧ policy = { template with id := l.id, principal, resource } := by
  simp only [Template.link, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq]
  grind

@[cedar] theorem Scope.link_any : Scope.any.link filler = some scope ↔ filler = none ∧ scope = .any := by
  cases filler <;> simp [link, eq_comm]

@[cedar] theorem Scope.link_is : (Scope.is type).link filler = some scope ↔ filler = none ∧ scope = .is type := by
  cases filler <;> simp [link, eq_comm]

/-- The entity that stands in a scope once it is linked. -/
@[expose, cedar] def EntityOrSlot.Becomes (filler : Option EntityUID) (uid : EntityUID) : EntityOrSlot → Prop
  | .entity own => filler = none ∧ uid = own
  | .slot => filler = some uid

@[cedar] theorem Scope.link_eq : (Scope.eq e).link filler = some scope ↔ ∃ uid, e.Becomes filler uid ∧ scope = .eq uid := by
  cases filler <;> cases e <;> simp [link, EntityOrSlot.Becomes, @eq_comm _ scope]

@[cedar] theorem Scope.link_mem : (Scope.mem e).link filler = some scope ↔ ∃ uid, e.Becomes filler uid ∧ scope = .mem uid := by
  cases filler <;> cases e <;> simp [link, EntityOrSlot.Becomes, @eq_comm _ scope]

@[cedar] theorem Scope.link_isMem :
    (Scope.isMem type e).link filler = some scope ↔ ∃ uid, e.Becomes filler uid ∧ scope = .isMem type uid := by
  cases filler <;> cases e <;> simp [link, EntityOrSlot.Becomes, @eq_comm _ scope]

/-! ## Policies -/

@[cedar] theorem bind_ok_iff {r : Result α} {f : α → Result β} : r >>= f = .ok b ↔ ∃ a, r = .ok a ∧ f a = .ok b := by
  cases r <;> simp

@[cedar] theorem asBool_ok_iff {v : Value} : v.asBool = .ok b ↔ v = .bool b := by
  cases v <;> simp [Value.asBool]

theorem evaluate_and_true : evaluate request store (.and a b) = .ok (.bool true) ↔
    evaluate request store a = .ok (.bool true) ∧ evaluate request store b = .ok (.bool true) := by
  simp [evaluate, bind_ok_iff, asBool_ok_iff]
  grind

/-- A policy is satisfied if its scopes hold and each condition is true. -/
theorem Policy.satisfied_iff {policy : Policy} : policy.satisfied request store ↔
    policy.principal.holds store request.principal ∧ policy.action.admits store request.action ∧
    policy.resource.holds store request.resource ∧
    ∀ condition ∈ policy.conditions, evaluate request store condition.toExpr = .ok (.bool true) := by
  have outcome : policy.satisfied request store ↔ policy.outcome request store = .ok true := by
    unfold satisfied
    split <;> simp_all
  have conditions (all : List Condition) :
      evaluate request store (all.foldr (fun condition rest => .and condition.toExpr rest) (.bool true)) = .ok (.bool true) ↔
      ∀ condition ∈ all, evaluate request store condition.toExpr = .ok (.bool true) := by
    induction all with
    | nil => exact ⟨nofun, fun _ => rfl⟩
    | cons _ _ ih => rw [List.foldr_cons, evaluate_and_true, ih, List.forall_mem_cons]
  simp only [outcome, Policy.outcome, bind_ok_iff, asBool_ok_iff, exists_eq_right, Policy.toExpr, Rule.toExprWith,
    evaluate_and_true, conditions, ActionScope.evaluate_eq, Except.ok.injEq, Value.bool.injEq,
    Scope.evaluate_eq (v := .principal) (request := request) _ rfl, Scope.evaluate_eq (v := .resource) (request := request) _ rfl]

/-- The simp set opens only a policy that is written out, so that a claim about any policy stays readable. -/
@[cedar] theorem Policy.satisfied_mk : Policy.satisfied ⟨name, effect, principal, action, resource, conditions⟩ request store ↔
    principal.holds store request.principal ∧ action.admits store request.action ∧ resource.holds store request.resource ∧
    ∀ condition ∈ conditions, evaluate request store condition.toExpr = .ok (.bool true) := satisfied_iff

@[cedar] theorem Policy.unsatisfied_mk : Policy.satisfied ⟨name, effect, principal, action, resource, conditions⟩ request store = false ↔
    ¬ (principal.holds store request.principal ∧ action.admits store request.action ∧ resource.holds store request.resource ∧
    ∀ condition ∈ conditions, evaluate request store condition.toExpr = .ok (.bool true)) := by
  rw [← satisfied_mk (name := name) (effect := effect), Bool.not_eq_true]

/-! ## Expressions -/

attribute [cedar] Scope.holds ActionScope.admits Condition.toExpr evaluate evaluateAll evaluateFields Literal.toValue Var.value
  Expr.bool Expr.entity Expr.notEq Expr.greater Expr.greaterEq Expr.isIn Expr.hasEach Expr.hasPath Value.asEntity
  checked ExtFun.yield List.lookup_cons

@[cedar] theorem orError_some : orError e (some a) = .ok a := rfl

@[cedar] theorem orError_none : orError e (none : Option α) = .error e := rfl

@[cedar] theorem orError_ok_iff {o : Option α} : orError e o = .ok a ↔ o = some a := by
  cases o <;> simp [orError]

@[cedar] theorem ite_ok_iff [Decidable c] {x y : Result α} : (if c then x else y) = .ok a ↔ c ∧ x = .ok a ∨ ¬ c ∧ y = .ok a := by
  split <;> simp [*]

@[cedar] theorem not_ok_iff : UnaryOp.not.apply v = .ok w ↔ ∃ b, v = .bool b ∧ w = .bool !b := by
  cases v <;> simp [UnaryOp.apply, @eq_comm _ w]

/-- The numbers of two Longs, two datetimes or two durations. -/
@[expose, cedar] def Comparable (v w : Value) (a b : Int) : Prop :=
  v = .long a ∧ w = .long b ∨ v = .ext (.datetime a) ∧ w = .ext (.datetime b) ∨ v = .ext (.duration a) ∧ w = .ext (.duration b)

@[cedar] theorem less_ok_iff : BinaryOp.apply store .less v w = .ok r ↔ ∃ a b, Comparable v w a b ∧ r = .bool (a < b) := by
  constructor
  · unfold BinaryOp.apply
    split <;> intro h <;> (try contradiction) <;> cases h <;> exact ⟨_, _, by simp [Comparable], rfl⟩
  · rintro ⟨_, _, ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩, rfl⟩ <;> rfl

@[cedar] theorem lessEq_ok_iff : BinaryOp.apply store .lessEq v w = .ok r ↔ ∃ a b, Comparable v w a b ∧ r = .bool (a ≤ b) := by
  constructor
  · unfold BinaryOp.apply
    split <;> intro h <;> (try contradiction) <;> cases h <;> exact ⟨_, _, by simp [Comparable], rfl⟩
  · rintro ⟨_, _, ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩, rfl⟩ <;> rfl

@[cedar] theorem contains_setOf : BinaryOp.apply store .contains (.setOf vs) v = .ok (.bool (vs.contains v)) :=
  congrArg (fun b => Except.ok (Value.bool b)) (Bool.eq_iff_iff.mpr (by simp [Value.mem_sortDistinct]))

@[cedar] theorem in_setOf (entities : ∀ v ∈ vs, ∃ group, v = .entity group) :
    BinaryOp.apply store .mem (.entity uid) (.setOf vs) = .ok (.bool (vs.any fun v => v.asEntity.toOption.any (store.within uid))) := by
  obtain ⟨_, eq, members⟩ := asEntity_all (values := sortDistinct Value.order vs) fun v h => entities v (mem_of_mem_sortDistinct h)
  simp only [Value.setOf, BinaryOp.apply, eq, ok_bind, Except.ok.injEq, Value.bool.injEq]
  rw [Bool.eq_iff_iff]
  simp only [List.any_eq_true, members, Value.mem_sortDistinct]
  exact ⟨fun ⟨_, h⟩ => ⟨_, h⟩, fun ⟨v, mem, h⟩ => by obtain ⟨_, rfl⟩ := entities v mem; exact ⟨_, mem, h⟩⟩

attribute [cedar] Except.toOption

end Cedar
