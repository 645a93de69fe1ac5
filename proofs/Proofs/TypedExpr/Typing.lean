module

public import Cedar.Validation.TypedExpr
public import Proofs.Soundness.Logic

/-! `annotate` accepts what `typeOf` accepts, and finds the same typing. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment}

mutual

theorem typeOf_eq_annotate (e : Expr) (held : Capabilities) :
    typeOf schema env held e = (annotate schema env held e).map Annotated.typing := by
  cases e <;> simp only [typeOf, annotate, Option.bind_eq_bind]
  case lit literal => cases literal.type schema <;> rfl
  case var => rfl
  case ite test yes no =>
    simp only [typeOf_eq_annotate test, typeOf_eq_annotate yes, typeOf_eq_annotate no, Option.bind_map,
      Option.map_bind, Function.comp_def]
    refine Option.bind_congr fun t _ => Option.bind_congr fun ⟨known, tested⟩ _ => ?_
    rcases known with _ | _ | _ <;> cases annotate schema env (tested ++ held) yes <;>
      cases annotate schema env held no <;> try rfl
    simp only [reduceCtorEq, if_false, Option.bind_some, Option.map_bind]
    rfl
  case and left right | or left right =>
    simp only [typeOf_eq_annotate left, typeOf_eq_annotate right, Option.bind_map, Option.map_bind,
      Function.comp_def]
    refine Option.bind_congr fun a _ => Option.bind_congr fun ⟨known, gained⟩ boolean => ?_
    obtain ⟨type, caps⟩ := Prod.mk.inj (Typing.asBool_eq_some.mp boolean)
    split
    · simp only [Option.map_some, Annotated.typing, type, caps]
    · simp only [Option.map_bind, Function.comp_def]
      rfl
  case unary operand | hasAttr operand _ | getAttr operand _ =>
    simp only [typeOf_eq_annotate operand, Option.bind_map, Option.map_bind, Function.comp_def]
    rfl
  case binary left right =>
    simp only [typeOf_eq_annotate left, typeOf_eq_annotate right, Option.bind_map, Option.map_bind,
      Function.comp_def]
    rfl
  case set elements =>
    simp only [typeOfAll_eq_annotate elements, Option.bind_map, Option.map_bind, Function.comp_def]
    rfl
  case record fields =>
    simp only [typeOfFields_eq_annotate fields, Option.bind_map, Option.map_bind, Function.comp_def]
    rfl
  case call f arguments =>
    simp only [typeOfAll_eq_annotate arguments, Option.bind_map, Option.map_bind, Function.comp_def]
    cases f.admits arguments <;> rfl

theorem typeOfAll_eq_annotate : ∀ (es : List Expr) (held : Capabilities),
    typeOfAll schema env held es = (annotateAll schema env held es).map (List.map (·.type))
  | [], _ => rfl
  | e :: rest, held => by
    rw [typeOfAll, annotateAll, typeOf_eq_annotate e, typeOfAll_eq_annotate rest]
    cases annotate schema env held e <;> cases annotateAll schema env held rest <;> rfl

theorem typeOfFields_eq_annotate : ∀ (es : List (String × Expr)) (held : Capabilities),
    typeOfFields schema env held es = (annotateFields schema env held es).map TypedExpr.attributes
  | [], _ => rfl
  | (_, e) :: rest, held => by
    rw [typeOfFields, annotateFields, typeOf_eq_annotate e, typeOfFields_eq_annotate rest]
    cases annotate schema env held e <;> cases annotateFields schema env held rest <;> rfl

end

theorem typeOf_of_annotate (h : annotate schema env held e = some a) :
    typeOf schema env held e = some a.typing := by
  rw [typeOf_eq_annotate, h, Option.map_some]

theorem Expr.typeIn_eq_typedIn (e : Expr) : e.typeIn schema env = (e.typedIn schema env).map (·.type) := by
  rw [typeIn, typedIn, typeOf_eq_annotate]
  cases annotate schema env [] e <;> rfl

/-- A valid expression has a Boolean tree in every environment. -/
theorem Expr.typedIn_of_validates {e : Expr} (valid : e.validates schema) (mem : env ∈ schema.environments) :
    ∃ tree known, e.typedIn schema env = some tree ∧ tree.type = .bool known := by
  simp only [Expr.validates, Bool.and_eq_true, List.all_eq_true] at valid
  have boolean := valid.2 env mem
  split at boolean
  next known typed =>
    obtain ⟨tree, found, type⟩ := Option.map_eq_some_iff.mp (e.typeIn_eq_typedIn ▸ typed)
    exact ⟨tree, known, found, type⟩
  next => contradiction

end Cedar
