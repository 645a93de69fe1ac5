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

theorem compileAll_right {es : List TypedExpr} (sound : ∀ e ∈ es, e.Sound w.schema env request store)
    (each : ∀ e ∈ es, Computes I (w.compile e) (evaluate request store e.toExpr)) :
    Tells ((w.compileAll es).1.holds I) (evaluateAll request store (toExprAll es)) fun values =>
      (w.compileAll es).2.map (denote I) = values ∧ HaveTypes values (es.map (·.type)) := by
  induction es with
  | nil => exact ⟨rfl, rfl, rfl⟩
  | cons e rest ih =>
    rw [List.forall_mem_cons] at sound each
    simp only [World.compileAll, holds_and, toExprAll, evaluateAll]
    refine each.1.bind fun _ value first => (ih sound.2 each.2).map fun _ others => ?_
    exact ⟨by rw [List.map_cons, first, others.1], _, _, rfl, sound.1.hasType value, others.2⟩

theorem compileFields_right {es : List (String × TypedExpr)}
    (each : ∀ e ∈ es, Computes I (w.compile e.2) (evaluate request store e.2.toExpr)) :
    Tells ((w.compileFields es).ok.holds I) (evaluateFields request store (toExprFields es))
      ((w.compileFields es).value.denote I = .record ·) := by
  induction es with
  | nil => exact ⟨rfl, rfl⟩
  | cons e rest ih =>
    obtain ⟨name, e⟩ := e
    rw [List.forall_mem_cons] at each
    simp only [World.compileFields, holds_and, toExprFields, evaluateFields]
    refine each.1.bind fun _ _ first => (ih each.2).map fun _ others => ?_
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
    (known : ∀ uid ∈ e.toExpr.uids, w.Knows store uid) :
    Computes I (w.compile e) (evaluate I.request store e.toExpr) := by
  induction sound with
  | lit | var => exact computes_total rfl
  | ite typed test _ _ type ihTest ihYes ihNo =>
    simp only [toExpr, Expr.uids, List.forall_mem_append] at known
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases test type (ihTest known.1.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · simpa [Computes, Compiled.after, toExpr, evaluate, denote, value, ok, denotes, holds] using ihNo known.2
    · simpa [Computes, Compiled.after, toExpr, evaluate, denote, value, ok, denotes, holds]
        using ihYes value known.1.2
  | decided _ test _ type ihTest ihBranch =>
    simp only [toExpr, Expr.uids, List.forall_mem_append] at known
    refine Tells.after (ihTest known.1.1) fun v value _ => ?_
    obtain ⟨_, rfl, ⟨⟨⟩⟩ | ⟨⟨⟩⟩⟩ := hasType_bool.mp (type ▸ test.hasType value)
    simpa using ihBranch value known.2
  | and typed left right leftType rightType ihLeft ihRight =>
    simp only [toExpr, Expr.uids, List.forall_mem_append] at known
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases left leftType (ihLeft known.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds]
    · obtain ⟨_, second⟩ | ⟨_, second⟩ := boolean_cases (right value) rightType (ihRight value known.2) <;>
        simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds, second]
  | or typed left right leftType rightType ihLeft ihRight =>
    simp only [toExpr, Expr.uids, List.forall_mem_append] at known
    refine Computes.settle ?_ typed
    obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, denotes, holds⟩ := boolean_cases left leftType (ihLeft known.1)
    · simp [Computes, Compiled.after, toExpr, evaluate, value, ok]
    · obtain ⟨_, second⟩ | ⟨_, second⟩ := boolean_cases right rightType (ihRight known.2) <;>
        simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds, second]
    · simp [Computes, Compiled.after, toExpr, evaluate, denote, Op₂.meaning, value, ok, denotes, holds]
  | unary typed operand type ih =>
    exact Computes.settle (Tells.after (ih known) fun _ value => computes_unary (operand.hasType value) type) typed
  | binary typed left right type ihLeft ihRight =>
    have known := List.forall_mem_append.mp known
    refine Computes.settle (Tells.after (ihLeft known.1) fun _ first ha =>
      Tells.after (ihRight known.2) fun _ second hb => ?_) typed
    simp only [TypedExpr.Typed, toExpr, evaluate, first, second, ok_bind] at typed
    exact m.computes_binary (evaluate_refers m.refers _ known.1 _ first) (left.hasType first)
      (right.hasType second) type typed ha hb
  | @hasAttr e _ _ _ typed target type ih =>
    exact Computes.settle (Tells.after (ih known) fun _ value =>
      m.computes_hasAttr (evaluate_refers m.refers e.toExpr known _ value) (target.hasType value) type) typed
  | @getAttr e _ _ _ typed target type ih =>
    refine Tells.after (ih known) fun _ value => ?_
    simp only [TypedExpr.Typed, toExpr, evaluate, value, ok_bind] at typed
    exact m.computes_getAttr (evaluate_refers m.refers e.toExpr known _ value) (target.hasType value) type typed
  | set _ elements ih =>
    refine Tells.after (compileAll_right elements fun e mem => ih e mem (forall_uidsAll known e mem)) ?_
    exact fun _ _ h => computes_total (h.1 ▸ denote_insertAll _)
  | record _ _ ih =>
    exact (compileFields_right fun e mem => ih e mem (forall_uidsFields known e mem)).map fun _ => id
  | call _ arguments type admitted ih =>
    refine Tells.after (compileAll_right arguments fun e mem => ih e mem (forall_uidsAll known e mem)) ?_
    exact fun _ _ h => computes_call h.2 type h.1 (literal_of_admits admitted)

end Cedar.Symbolic
