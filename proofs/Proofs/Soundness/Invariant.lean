module

public import Proofs.Soundness.Types

/-! The invariant of type soundness, and what it means for capabilities to hold. -/

public section

namespace Cedar

@[simp] theorem safe_ok : Safe (.ok a) property ↔ property a := .rfl

@[simp] theorem safe_error {property : α → Prop} : Safe (.error e) property ↔ e.Unavoidable := .rfl

theorem Safe.bind {result : Result α} {f : α → Result β} (safe : Safe result P)
    (next : ∀ a, result = .ok a → P a → Safe (f a) Q) : Safe (result >>= f) Q := by
  cases result with
  | ok a => exact next a rfl safe
  | error => exact safe

theorem Safe.imp {result : Result α} (safe : Safe result P) (h : ∀ a, P a → Q a) : Safe result Q := by
  cases result with
  | ok a => exact h a safe
  | error => exact safe

namespace Expr

mutual

theorem eq_of_same (a b : Expr) (h : same a b) : a = b := by
  cases a with
  | lit | var => cases b <;> simp [same] at h; rw [h]
  | ite x y z =>
    cases b <;> simp [same] at h
    rw [eq_of_same x _ h.1.1, eq_of_same y _ h.1.2, eq_of_same z _ h.2]
  | and x y | or x y => cases b <;> simp [same] at h; rw [eq_of_same x _ h.1, eq_of_same y _ h.2]
  | binary _ x y =>
    cases b <;> simp [same] at h
    rw [h.1.1, eq_of_same x _ h.1.2, eq_of_same y _ h.2]
  | unary _ x | hasAttr x | getAttr x => cases b <;> simp [same] at h; rw [h.1, eq_of_same x _ h.2]
  | set xs => cases b <;> simp [same] at h; rw [eq_of_sameAll xs _ h]
  | record xs => cases b <;> simp [same] at h; rw [eq_of_sameFields xs _ h]
  | call _ xs => cases b <;> simp [same] at h; rw [h.1, eq_of_sameAll xs _ h.2]

theorem eq_of_sameAll : ∀ as bs, sameAll as bs → as = bs
  | [], [], _ => rfl
  | [], _ :: _, h | _ :: _, [], h => by simp [sameAll] at h
  | a :: as, b :: bs, h => by
    simp [sameAll] at h
    rw [eq_of_same a _ h.1, eq_of_sameAll as _ h.2]

theorem eq_of_sameFields : ∀ as bs, sameFields as bs → as = bs
  | [], [], _ => rfl
  | [], _ :: _, h | _ :: _, [], h => by simp [sameFields] at h
  | (k, a) :: as, (l, b) :: bs, h => by
    simp [sameFields] at h
    rw [h.1.1, eq_of_same a _ h.1.2, eq_of_sameFields as _ h.2]

end

end Expr

/--
No test among the capabilities is false. One may err: `a || e has x` passes on the capability of a
right operand of type `True`, though `e` may err and need never be evaluated.
-/
@[expose] def Hold (request : Request) (store : Store) (capabilities : Capabilities) : Prop :=
  ∀ test ∈ capabilities, evaluate request store test ≠ .ok (.bool false)

variable {request : Request} {store : Store}

@[simp] theorem hold_nil : Hold request store [] := by simp [Hold]

@[simp] theorem hold_append {a b : Capabilities} :
    Hold request store (a ++ b) ↔ Hold request store a ∧ Hold request store b := by
  simp [Hold, or_imp, forall_and]

theorem Hold.of_has {held : Capabilities} (hold : Hold request store held) (has : held.has test) :
    evaluate request store test ≠ .ok (.bool false) := by
  obtain ⟨other, mem, same⟩ := List.any_eq_true.mp has
  exact Expr.eq_of_same _ _ same ▸ hold other mem

theorem Hold.common_left {a : Capabilities} (hold : Hold request store a) (b : Capabilities) :
    Hold request store (a.common b) :=
  fun test mem => hold test (List.mem_filter.mp mem).1

theorem Hold.common_right {b : Capabilities} (hold : Hold request store b) (a : Capabilities) :
    Hold request store (a.common b) :=
  fun _ mem => hold.of_has (List.mem_filter.mp mem).2

/-- The typing is right about the expression: about its value, and about the capabilities gained. -/
@[expose] def Sound (request : Request) (store : Store) (e : Expr) (typing : Typing) : Prop :=
  Safe (evaluate request store e) (HasType · typing.1) ∧
  (typing.1 = .bool (some true) ∨ evaluate request store e = .ok (.bool true) →
    Hold request store typing.2)

/-- An expression that gains no capability need only be safe. -/
theorem Sound.plain (safe : Safe (evaluate request store e) (HasType · type)) :
    Sound request store e (type, []) :=
  ⟨safe, fun _ => hold_nil⟩

/-- A safe test may be its own capability. -/
theorem Sound.test (safe : Safe (evaluate request store e) (HasType · type)) :
    Sound request store e (type, [e]) := by
  refine ⟨safe, fun isTrue test mem isFalse => ?_⟩
  cases List.mem_singleton.mp mem
  simp_all [hasType_bool]

/-- All that is assumed of the request and the store while one environment is checked. -/
structure Setting (schema : Schema) (env : Environment) (request : Request) (store : Store) :
    Prop where
  wellFormed : schema.wellFormed
  conforms : store.Conforms schema
  principal : request.principal.type = env.principal
  action : request.action = env.action
  resource : request.resource.type = env.resource
  context : HasType (.record request.context) (.record env.context)

end Cedar
