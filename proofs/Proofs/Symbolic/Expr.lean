module

public import Proofs.Symbolic.Store
public import Proofs.TypedExpr.Sound

/-! Compilation is right: the only induction over expressions that involves terms. -/

public section

namespace Cedar.Symbolic

open Term
open TypedExpr (toExpr toExprAll toExprFields Sound)

variable {w : World} {env : Environment} {I : Interpretation} {request : Request} {store : Store}

theorem forall_uidsAll {P : EntityUID → Prop} {es : List TypedExpr}
    (all : ∀ uid ∈ Expr.uidsAll (toExprAll es), P uid) : ∀ e ∈ es, ∀ uid ∈ e.toExpr.uids, P uid := by
  induction es <;> grind [toExprAll, Expr.uidsAll]

theorem forall_uidsFields {P : EntityUID → Prop} {es : List (String × TypedExpr)}
    (all : ∀ uid ∈ Expr.uidsFields (toExprFields es), P uid) : ∀ e ∈ es, ∀ uid ∈ e.2.toExpr.uids, P uid := by
  induction es with
  | nil => nofun
  | cons _ _ ih =>
    have all := List.forall_mem_append.mp all
    exact List.forall_mem_cons.mpr ⟨all.1, ih all.2⟩

theorem has_append : w.Has store (a ++ b) ↔ w.Has store a ∧ w.Has store b := List.forall_mem_append

theorem World.Has.after {result : Result α} (has : w.Has store (readsAfter result next)) (value : result = .ok a) :
    w.Has store (next a) := by
  subst value
  exact has

theorem World.Has.knows {v : Value} (has : w.Has store v.subject) (declared : v.Refers (w.schema.declares ·)) :
    ∀ uid ∈ v.subject, w.Knows store uid := fun uid mem =>
  ⟨declared uid (by cases v <;> first | exact mem | cases mem), has uid mem⟩

theorem compileAll_right {es : List TypedExpr} (sound : ∀ e ∈ es, e.Sound w.schema env request store)
    (each : ∀ e ∈ es, w.Has store (reads request store e.toExpr) → Computes I (w.compile e) (evaluate request store e.toExpr))
    (present : w.Has store (readsAll request store (toExprAll es))) :
    Tells ((w.compileAll es).1.holds I) (evaluateAll request store (toExprAll es)) fun values =>
      (w.compileAll es).2.map (denote I) = values ∧ HaveTypes values (es.map (·.type)) := by
  induction es with
  | nil => exact ⟨rfl, rfl, rfl⟩
  | cons e rest ih =>
    rw [List.forall_mem_cons] at sound each
    simp only [World.compileAll, holds_and, toExprAll, evaluateAll, readsAll, has_append] at present ⊢
    refine (each.1 present.1).bind fun _ value first => (ih sound.2 each.2 (present.2.after value)).map fun _ others => ?_
    exact ⟨by rw [List.map_cons, first, others.1], _, _, rfl, sound.1.hasType value, others.2⟩

theorem compileFields_right {es : List (String × TypedExpr)}
    (each : ∀ e ∈ es, w.Has store (reads request store e.2.toExpr) →
      Computes I (w.compile e.2) (evaluate request store e.2.toExpr))
    (present : w.Has store (readsFields request store (toExprFields es))) :
    Tells ((w.compileFields es).ok.holds I) (evaluateFields request store (toExprFields es))
      ((w.compileFields es).value.denote I = .record ·) := by
  induction es with
  | nil => exact ⟨rfl, rfl⟩
  | cons e rest ih =>
    obtain ⟨name, e⟩ := e
    rw [List.forall_mem_cons] at each
    simp only [World.compileFields, holds_and, toExprFields, evaluateFields, readsFields, has_append] at present ⊢
    refine (each.1 present.1).bind fun _ value first => (ih each.2 (present.2.after value)).map fun _ others => ?_
    simp only [denote, first, others]
    rfl

theorem literal_of_admits {f : ExtFun} {arguments : List TypedExpr} (admitted : f.admits (toExprAll arguments))
    (constructor : f.IsConstructor) : ∃ v t, (w.compileAll arguments).2 = [.lit v t] := by
  rw [ExtFun.IsConstructor] at constructor
  rw [ExtFun.admits.eq_def, if_pos constructor] at admitted
  match arguments with
  | [] | _ :: _ :: _ => simp [toExprAll] at admitted
  | [e] => cases e <;> first | exact ⟨_, _, rfl⟩ | simp [toExprAll, toExpr] at admitted

/-- A Boolean operand errs, or has a value that its term denotes. -/
theorem boolean_cases {e : TypedExpr} (sound : e.Sound w.schema env request store) (type : e.type = .bool known)
    (computes : Computes I (w.compile e) (evaluate request store e.toExpr)) :
    (∃ error, evaluate request store e.toExpr = .error error ∧ (w.compile e).ok.holds I = false) ∨
    ∃ b, evaluate request store e.toExpr = .ok (.bool b) ∧ (w.compile e).ok.holds I = true ∧
      (w.compile e).value.denote I = .bool b ∧ (w.compile e).value.holds I = b := by
  cases value : evaluate request store e.toExpr <;> rw [value] at computes
  · exact .inl ⟨_, rfl, computes⟩
  · obtain ⟨b, rfl, _⟩ := hasType_bool.mp (type ▸ sound.hasType value)
    exact .inr ⟨b, rfl, computes.1, computes.2, holds_of_denote computes.2⟩

theorem compile_right (m : Mirrors w env I store) {e : TypedExpr} (sound : e.Sound w.schema env I.request store)
    (known : ∀ uid ∈ e.toExpr.uids, w.schema.declares uid) (present : w.Has store (reads I.request store e.toExpr)) :
    Computes I (w.compile e) (evaluate I.request store e.toExpr) := by
  induction sound with
  | lit | var => exact computes_total rfl
  | ite typed test _ _ type ihTest ihYes ihNo =>
    simp only [toExpr, Expr.uids, List.forall_mem_append, reads, has_append] at known present
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases test type (ihTest known.1.1 present.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · simpa [Computes, Compiled.after, toExpr, evaluate, denote, value, ok, denotes, holds]
        using ihNo known.2 ((present.2.after value).after (asBool_bool _))
    · simpa [Computes, Compiled.after, toExpr, evaluate, denote, value, ok, denotes, holds]
        using ihYes value known.1.2 ((present.2.after value).after (asBool_bool _))
  | decided _ test _ type ihTest ihBranch =>
    simp only [toExpr, Expr.uids, List.forall_mem_append, reads, has_append] at known present
    refine Tells.after (ihTest known.1.1 present.1) fun v value _ => ?_
    obtain ⟨_, rfl, ⟨⟨⟩⟩ | ⟨⟨⟩⟩⟩ := hasType_bool.mp (type ▸ test.hasType value)
    simpa using ihBranch value known.2 (by simpa using (present.2.after value).after (asBool_bool _))
  | and typed left right leftType rightType ihLeft ihRight =>
    simp only [toExpr, Expr.uids, List.forall_mem_append, reads, has_append] at known present
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases left leftType (ihLeft known.1 present.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds]
    · obtain ⟨_, second⟩ | ⟨_, second⟩ :=
          boolean_cases (right value) rightType (ihRight value known.2 ((present.2.after value).after (asBool_bool _))) <;>
        simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds, second]
  | or typed left right leftType rightType ihLeft ihRight =>
    simp only [toExpr, Expr.uids, List.forall_mem_append, reads, has_append] at known present
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases left leftType (ihLeft known.1 present.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · obtain ⟨_, second⟩ | ⟨_, second⟩ :=
          boolean_cases right rightType (ihRight known.2 ((present.2.after value).after (asBool_bool _))) <;>
        simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds, second]
    · simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds]
  | unary typed operand type ih =>
    exact Computes.settle (Tells.after (ih known present) fun _ value => computes_unary (operand.hasType value) type) typed
  | binary typed left right type ihLeft ihRight =>
    simp only [toExpr, Expr.uids, List.forall_mem_append, reads, has_append] at known present
    refine Computes.settle (Tells.after (ihLeft known.1 present.1) fun _ first ha => ?_) typed
    have present := has_append.mp (present.2.after first)
    refine Tells.after (ihRight known.2 present.1) fun _ second hb => ?_
    simp only [TypedExpr.Typed, toExpr, evaluate, first, second, ok_bind] at typed
    refine m.computes_binary (fun reading => ?_) (left.hasType first) (right.hasType second) type typed ha hb
    exact World.Has.knows (by simpa only [if_pos reading] using present.2.after second)
      (evaluate_refers m.refers _ known.1 _ first)
  | hasAttr typed target type ih =>
    simp only [toExpr, Expr.uids, reads, has_append] at known present
    refine Computes.settle (Tells.after (ih known present.1) fun _ value => ?_) typed
    exact m.computes_hasAttr ((present.2.after value).knows (evaluate_refers m.refers _ known _ value))
      (target.hasType value) type
  | getAttr typed target type ih =>
    simp only [toExpr, Expr.uids, reads, has_append] at known present
    refine Tells.after (ih known present.1) fun _ value => ?_
    simp only [TypedExpr.Typed, toExpr, evaluate, value, ok_bind] at typed
    exact m.computes_getAttr ((present.2.after value).knows (evaluate_refers m.refers _ known _ value))
      (target.hasType value) type typed
  | set _ elements ih =>
    refine Tells.after (compileAll_right elements (fun e mem => ih e mem (forall_uidsAll known e mem)) present) ?_
    exact fun _ _ h => computes_total (h.1 ▸ denote_insertAll _)
  | record _ _ ih =>
    exact (compileFields_right (fun e mem => ih e mem (forall_uidsFields known e mem)) present).map fun _ => id
  | call _ arguments type admitted ih =>
    refine Tells.after (compileAll_right arguments (fun e mem => ih e mem (forall_uidsAll known e mem)) present) ?_
    exact fun _ _ h => computes_call h.2 type h.1 (literal_of_admits admitted)

end Cedar.Symbolic
