module

public import Proofs.Soundness.Expr
public import Proofs.TypedExpr.Typing

/-! On a conforming input the pruned tree evaluates as the expression does, and its types are right. -/

public section

namespace Cedar

/-- The node's value is of its type, unless it meets an error that validation does not rule out. -/
@[expose] def TypedExpr.Typed (request : Request) (store : Store) (e : TypedExpr) : Prop :=
  Safe (evaluate request store e.toExpr) (HasType · e.type)

/--
Each node that evaluation can reach is `Typed`, and its operands' types suit its operator. A node
behind a test that fails need not be: its type may rest on what the test would have shown.
-/
inductive TypedExpr.Sound (schema : Schema) (env : Environment) (request : Request) (store : Store) :
    TypedExpr → Prop where
  | lit : Typed request store (.lit literal t) → Sound schema env request store (.lit literal t)
  | var : Typed request store (.var v t) → Sound schema env request store (.var v t)
  | ite : Typed request store (.ite test yes no t) → Sound schema env request store test →
    (evaluate request store test.toExpr = .ok (.bool true) → Sound schema env request store yes) →
    Sound schema env request store no → test.type = .bool known →
    Sound schema env request store (.ite test yes no t)
  | decided : Typed request store (.decided test branch t) → Sound schema env request store test →
    (evaluate request store test.toExpr = .ok (.bool b) → Sound schema env request store branch) →
    test.type = .bool (some b) → Sound schema env request store (.decided test branch t)
  | and : Typed request store (.and left right t) → Sound schema env request store left →
    (evaluate request store left.toExpr = .ok (.bool true) → Sound schema env request store right) →
    left.type = .bool a → right.type = .bool b → Sound schema env request store (.and left right t)
  | or : Typed request store (.or left right t) → Sound schema env request store left →
    Sound schema env request store right → left.type = .bool a → right.type = .bool b →
    Sound schema env request store (.or left right t)
  | unary : Typed request store (.unary op operand t) → Sound schema env request store operand →
    op.type operand.type = some t → Sound schema env request store (.unary op operand t)
  | binary : Typed request store (.binary op left right t) → Sound schema env request store left →
    Sound schema env request store right → op.type schema env held l r left.type right.type = some t →
    Sound schema env request store (.binary op left right t)
  | hasAttr : Typed request store (.hasAttr target name t) → Sound schema env request store target →
    typeOfHasAttr schema tested name target.type = some t →
    Sound schema env request store (.hasAttr target name t)
  | getAttr : Typed request store (.getAttr target name t) → Sound schema env request store target →
    typeOfGetAttr schema tested name target.type = some t →
    Sound schema env request store (.getAttr target name t)
  | set : Typed request store (.set elements t) → (∀ e ∈ elements, Sound schema env request store e) →
    Sound schema env request store (.set elements t)
  | record : Typed request store (.record fields t) →
    (∀ field ∈ fields, Sound schema env request store field.2) →
    Sound schema env request store (.record fields t)
  | call : Typed request store (.call f arguments t) →
    (∀ e ∈ arguments, Sound schema env request store e) → f.type (arguments.map (·.type)) = some t →
    f.admits (toExprAll arguments) → Sound schema env request store (.call f arguments t)

open TypedExpr (toExpr toExprAll toExprFields)

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

theorem TypedExpr.Sound.typed {e : TypedExpr} (sound : e.Sound schema env request store) :
    e.Typed request store := by
  cases sound <;> assumption

theorem TypedExpr.Sound.hasType {e : TypedExpr} (sound : e.Sound schema env request store)
    (value : evaluate request store e.toExpr = .ok v) : HasType v e.type := by
  simpa only [Typed, value, safe_ok] using sound.typed

theorem admits_annotateAll {f : ExtFun} (h : annotateAll schema env held arguments = some typed)
    (admitted : f.admits arguments) : f.admits (toExprAll typed) := by
  unfold ExtFun.admits at admitted
  split at admitted
  next constructor =>
    split at admitted
    next literal =>
      cases type : literal.type schema <;> simp [annotateAll, annotate, type] at h
      subst h
      simpa only [ExtFun.admits, if_pos constructor, toExprAll, toExpr] using admitted
    next => contradiction
  next other => rw [ExtFun.admits.eq_def, if_neg other]

mutual

theorem annotate_sound (setting : Setting schema env request store) (e : Expr) {held : Capabilities}
    {a : Annotated} (hold : Hold request store held) (h : annotate schema env held e = some a) :
    evaluate request store a.1.toExpr = evaluate request store e ∧
      a.1.Sound schema env request store := by
  have safe := (typeOf_sound setting e hold (typeOf_of_annotate h)).1
  suffices step : evaluate request store a.1.toExpr = evaluate request store e ∧
      (a.1.Typed request store → a.1.Sound schema env request store) from
    ⟨step.1, step.2 (by rw [TypedExpr.Typed, step.1]; exact safe)⟩
  clear safe
  have outcomes {e : Expr} {a : Annotated} {known gained} (h : annotate schema env held e = some a)
      (boolean : a.typing = (.bool known, gained)) :=
    (boolean ▸ typeOf_sound setting e hold (typeOf_of_annotate h)).outcomes
  cases e <;>
    simp only [annotate, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq,
      Typing.asBool_eq_some] at h
  case lit =>
    obtain ⟨_, _, rfl⟩ := h
    exact ⟨rfl, .lit⟩
  case var => exact h ▸ ⟨rfl, .var⟩
  case ite test yes no =>
    obtain ⟨t, ht, ⟨known, tested⟩, boolean, h⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting test hold ht
    have results := outcomes ht boolean
    have type := congrArg Prod.fst boolean
    have ifTrue {a} (h : annotate schema env (tested ++ held) yes = some a)
        (isTrue : evaluate request store test = .ok (.bool true)) :=
      annotate_sound setting yes (hold_append.mpr ⟨by simp [isTrue] at results; exact results.2, hold⟩) h
    clear outcomes
    rcases known with _ | _ | _ <;>
      simp only [reduceCtorEq, Option.some.injEq, if_true, if_false, Option.bind_eq_some_iff] at h
    · obtain ⟨_, hy, _, hn, _, _, rfl⟩ := h
      have ifFalse := annotate_sound setting no hold hn
      refine ⟨?_, fun typed => .ite typed sound (fun h => (ifTrue hy (same ▸ h)).2) ifFalse.2 type⟩
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨r, _⟩ := results <;> simp [toExpr, evaluate, same, r, ifFalse.1]
      exact (ifTrue hy r).1
    · obtain ⟨_, hn, rfl⟩ := h
      have ifFalse := annotate_sound setting no hold hn
      refine ⟨?_, fun typed => .decided typed sound (fun _ => ifFalse.2) type⟩
      obtain ⟨_, r, _⟩ | ⟨_, no, _⟩ | ⟨r, _⟩ := results <;> (try exact absurd rfl no) <;>
        simp [toExpr, evaluate, same, r, ifFalse.1]
    · obtain ⟨_, hy, rfl⟩ := h
      refine ⟨?_, fun typed => .decided typed sound (fun h => (ifTrue hy (same ▸ h)).2) type⟩
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨_, no⟩ := results <;> (try exact absurd rfl no) <;>
        simp [toExpr, evaluate, same, r]
      exact (ifTrue hy r).1
  case and left right =>
    obtain ⟨l, hl, ⟨known, gained⟩, boolean, h⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting left hold hl
    have results := outcomes hl boolean
    dsimp only at h results
    split at h
    · cases h
      refine ⟨?_, fun _ => sound⟩
      obtain ⟨_, r, _⟩ | ⟨_, no, _⟩ | ⟨r, _⟩ := results <;> (try contradiction) <;> simp [evaluate, same, r]
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, _, booleanRight, rfl⟩ := h
      have ifTrue (isTrue : evaluate request store left = .ok (.bool true)) :=
        annotate_sound setting right
          (hold_append.mpr ⟨by simp [isTrue] at results; exact results.2, hold⟩) hr
      refine ⟨?_, fun typed => .and typed sound (fun h => (ifTrue (same ▸ h)).2)
        (congrArg Prod.fst boolean) (congrArg Prod.fst booleanRight)⟩
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨r, _⟩ := results <;> simp [toExpr, evaluate, same, r]
      rw [(ifTrue r).1]
  case or left right =>
    obtain ⟨l, hl, ⟨known, gained⟩, boolean, h⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting left hold hl
    have results := outcomes hl boolean
    dsimp only at h results
    split at h
    · cases h
      refine ⟨?_, fun _ => sound⟩
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨_, no⟩ := results <;> (try contradiction) <;> simp [evaluate, same, r]
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, _, booleanRight, rfl⟩ := h
      have second := annotate_sound setting right hold hr
      exact ⟨by simp only [toExpr, evaluate, same, second.1], fun typed =>
        .or typed sound second.2 (congrArg Prod.fst boolean) (congrArg Prod.fst booleanRight)⟩
  case unary operand =>
    obtain ⟨_, ha, _, h, rfl⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting operand hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.unary · sound h)⟩
  case binary left right =>
    obtain ⟨_, ha, _, hb, _, h, rfl⟩ := h
    have first := annotate_sound setting left hold ha
    have second := annotate_sound setting right hold hb
    exact ⟨by simp only [toExpr, evaluate, first.1, second.1], (.binary · first.2 second.2 h)⟩
  case hasAttr target _ =>
    obtain ⟨_, ha, _, h, rfl⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting target hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.hasAttr · sound h)⟩
  case getAttr target _ =>
    obtain ⟨_, ha, _, h, rfl⟩ := h
    have ⟨same, sound⟩ := annotate_sound setting target hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.getAttr · sound h)⟩
  case set elements =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    have ⟨same, sound⟩ := annotateAll_sound setting elements hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.set · sound)⟩
  case record fields =>
    obtain ⟨_, ha, rfl⟩ := h
    have ⟨same, sound⟩ := annotateFields_sound setting fields hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.record · sound)⟩
  case call f arguments =>
    obtain ⟨_, ha, _, type, h⟩ := h
    obtain ⟨admitted, h⟩ := Option.ite_none_right_eq_some.mp h
    cases h
    have ⟨same, sound⟩ := annotateAll_sound setting arguments hold ha
    exact ⟨by simp only [toExpr, evaluate, same], (.call · sound type (admits_annotateAll ha admitted))⟩

theorem annotateAll_sound (setting : Setting schema env request store) (es : List Expr)
    {held : Capabilities} {typed : List TypedExpr} (hold : Hold request store held)
    (h : annotateAll schema env held es = some typed) :
    evaluateAll request store (toExprAll typed) = evaluateAll request store es ∧
      ∀ e ∈ typed, e.Sound schema env request store := by
  match es with
  | [] => cases h; exact ⟨rfl, nofun⟩
  | e :: rest =>
    simp only [annotateAll, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    have first := annotate_sound setting e hold first
    have others := annotateAll_sound setting rest hold others
    exact ⟨by simp only [toExprAll, evaluateAll, first.1, others.1],
      List.forall_mem_cons.mpr ⟨first.2, others.2⟩⟩

theorem annotateFields_sound (setting : Setting schema env request store) (es : List (String × Expr))
    {held : Capabilities} {typed : List (String × TypedExpr)} (hold : Hold request store held)
    (h : annotateFields schema env held es = some typed) :
    evaluateFields request store (toExprFields typed) = evaluateFields request store es ∧
      ∀ field ∈ typed, field.2.Sound schema env request store := by
  match es with
  | [] => cases h; exact ⟨rfl, nofun⟩
  | (_, e) :: rest =>
    simp only [annotateFields, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    have first := annotate_sound setting e hold first
    have others := annotateFields_sound setting rest hold others
    exact ⟨by simp only [toExprFields, evaluateFields, first.1, others.1],
      List.forall_mem_cons.mpr ⟨first.2, others.2⟩⟩

end

theorem Expr.typedIn_sound {e : Expr} (setting : Setting schema env request store)
    (h : e.typedIn schema env = some tree) :
    evaluate request store tree.toExpr = evaluate request store e ∧
      tree.Sound schema env request store := by
  obtain ⟨_, annotated, rfl⟩ := Option.map_eq_some_iff.mp h
  exact annotate_sound setting e hold_nil annotated

end Cedar
