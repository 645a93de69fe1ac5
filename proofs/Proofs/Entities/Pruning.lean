module

public import Cedar.Entities.Reads
public import Proofs.TypedExpr.Sound

/-! On a conforming input the pruned tree reads the entities that the expression reads. -/

public section

namespace Cedar

open TypedExpr (toExpr toExprAll toExprFields)

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

mutual

theorem annotate_reads (setting : Setting schema env request store) (e : Expr) {held : Capabilities}
    {a : Annotated} (hold : Hold request store held) (h : annotate schema env held e = some a) :
    reads request store a.1.toExpr = reads request store e := by
  have same {e : Expr} {a : Annotated} (h : annotate schema env held e = some a) :=
    (annotate_sound setting e hold h).1
  have outcomes {e : Expr} {a : Annotated} {known gained} (h : annotate schema env held e = some a)
      (boolean : a.typing = (.bool known, gained)) :=
    (boolean ▸ typeOf_sound setting e hold (typeOf_of_annotate h)).outcomes
  cases e <;>
    simp only [annotate, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq,
      Typing.asBool_eq_some] at h
  case lit => obtain ⟨_, _, rfl⟩ := h; rfl
  case var => exact h ▸ rfl
  case ite test yes no =>
    obtain ⟨t, ht, ⟨known, tested⟩, boolean, h⟩ := h
    have first := annotate_reads setting test hold ht
    have results := outcomes ht boolean
    have ifTrue {a} (h : annotate schema env (tested ++ held) yes = some a)
        (isTrue : evaluate request store test = .ok (.bool true)) :=
      annotate_reads setting yes (hold_append.mpr ⟨by simp [isTrue] at results; exact results.2, hold⟩) h
    clear outcomes
    rcases known with _ | _ | _ <;>
      simp only [reduceCtorEq, Option.some.injEq, if_true, if_false, Option.bind_eq_some_iff] at h
    · obtain ⟨_, hy, _, hn, _, _, rfl⟩ := h
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨r, _⟩ := results <;>
        simp [toExpr, reads, readsAfter, first, same ht, r, annotate_reads setting no hold hn]
      exact ifTrue hy r
    · obtain ⟨_, hn, rfl⟩ := h
      obtain ⟨_, r, _⟩ | ⟨_, never, _⟩ | ⟨r, _⟩ := results <;> (try exact absurd rfl never) <;>
        simp [toExpr, reads, readsAfter, first, same ht, r, annotate_reads setting no hold hn]
    · obtain ⟨_, hy, rfl⟩ := h
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨_, never⟩ := results <;> (try exact absurd rfl never) <;>
        simp [toExpr, reads, readsAfter, first, same ht, r]
      exact ifTrue hy r
  case and left right =>
    obtain ⟨l, hl, ⟨known, gained⟩, boolean, h⟩ := h
    have first := annotate_reads setting left hold hl
    have results := outcomes hl boolean
    dsimp only at h results
    split at h
    · cases h
      obtain ⟨_, r, _⟩ | ⟨_, never, _⟩ | ⟨r, _⟩ := results <;> (try contradiction) <;>
        simp [reads, readsAfter, first, r]
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, _, _, rfl⟩ := h
      obtain ⟨_, r, _⟩ | ⟨r, _, gains⟩ | ⟨r, _⟩ := results <;> simp [toExpr, reads, readsAfter, first, same hl, r]
      exact annotate_reads setting right (hold_append.mpr ⟨gains, hold⟩) hr
  case or left right =>
    obtain ⟨l, hl, ⟨known, gained⟩, boolean, h⟩ := h
    have first := annotate_reads setting left hold hl
    have results := outcomes hl boolean
    dsimp only at h results
    split at h
    · cases h
      obtain ⟨_, r, _⟩ | ⟨r, _⟩ | ⟨_, never⟩ := results <;> (try contradiction) <;> simp [reads, readsAfter, first, r]
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, _, _, rfl⟩ := h
      simp only [toExpr, reads, first, same hl, annotate_reads setting right hold hr]
  case unary operand =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    simp only [toExpr, reads, annotate_reads setting operand hold ha]
  case binary left right =>
    obtain ⟨_, ha, _, hb, _, _, rfl⟩ := h
    simp only [toExpr, reads, same ha, same hb, annotate_reads setting left hold ha, annotate_reads setting right hold hb]
  case hasAttr target _ | getAttr target _ =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    simp only [toExpr, reads, same ha, annotate_reads setting target hold ha]
  case set elements =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    simp only [toExpr, reads, annotateAll_reads setting elements hold ha]
  case record fields =>
    obtain ⟨_, ha, rfl⟩ := h
    simp only [toExpr, reads, annotateFields_reads setting fields hold ha]
  case call arguments =>
    obtain ⟨_, ha, _, _, h⟩ := h
    cases (Option.ite_none_right_eq_some.mp h).2
    simp only [toExpr, reads, annotateAll_reads setting arguments hold ha]

theorem annotateAll_reads (setting : Setting schema env request store) (es : List Expr)
    {held : Capabilities} {typed : List TypedExpr} (hold : Hold request store held)
    (h : annotateAll schema env held es = some typed) :
    readsAll request store (toExprAll typed) = readsAll request store es := by
  match es with
  | [] => cases h; rfl
  | e :: rest =>
    simp only [annotateAll, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    simp only [toExprAll, readsAll, (annotate_sound setting e hold first).1, annotate_reads setting e hold first,
      annotateAll_reads setting rest hold others]

theorem annotateFields_reads (setting : Setting schema env request store) (es : List (String × Expr))
    {held : Capabilities} {typed : List (String × TypedExpr)} (hold : Hold request store held)
    (h : annotateFields schema env held es = some typed) :
    readsFields request store (toExprFields typed) = readsFields request store es := by
  match es with
  | [] => cases h; rfl
  | (_, e) :: rest =>
    simp only [annotateFields, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    simp only [toExprFields, readsFields, (annotate_sound setting e hold first).1, annotate_reads setting e hold first,
      annotateFields_reads setting rest hold others]

end

theorem Expr.typedIn_reads {e : Expr} (setting : Setting schema env request store)
    (h : e.typedIn schema env = some tree) : reads request store tree.toExpr = reads request store e := by
  obtain ⟨_, annotated, rfl⟩ := Option.map_eq_some_iff.mp h
  exact annotate_reads setting e hold_nil annotated

end Cedar
