module

public import Proofs.Soundness.Extensions
public import Proofs.Soundness.Logic
public import Proofs.Soundness.Operators

/-! Type soundness for every expression, by induction. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}

attribute [local simp] Option.bind_eq_some_iff

mutual

theorem typeOf_sound (setting : Setting schema env request store) (e : Expr) {held : Capabilities}
    {typing : Typing} (hold : Hold request store held) (h : typeOf schema env held e = some typing) :
    Sound request store e typing := by
  cases e <;>
    simp only [typeOf, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq,
      Typing.asBool_eq_some] at h
  case lit =>
    obtain ⟨_, h, rfl⟩ := h
    exact .plain (Literal.hasType h)
  case var v => exact h ▸ .plain (v.hasType setting)
  case ite test yes no =>
    obtain ⟨_, ht, ⟨known, tested⟩, rfl, h⟩ := h
    have ht := typeOf_sound setting test hold ht
    have hy {typing} (h : typeOf schema env (tested ++ held) yes = some typing) (more) :=
      typeOf_sound setting yes (hold_append.mpr ⟨more, hold⟩) h
    rcases known with _ | _ | _ <;> simp at h
    · obtain ⟨_, _, yes', _, _, no', _, bound, rfl⟩ := h
      exact sound_if ht (hy yes') (typeOf_sound setting no hold no') bound
    · exact sound_if_false ht (typeOf_sound setting no hold h)
    · obtain ⟨_, _, yes', rfl⟩ := h
      exact sound_if_true ht (hy yes')
  case and left right =>
    obtain ⟨_, hl, ⟨known, gained⟩, rfl, h⟩ := h
    have hl := typeOf_sound setting left hold hl
    dsimp only at h hl
    split at h
    · cases h; subst known
      exact sound_and_false hl
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, ⟨_, _⟩, rfl, rfl⟩ := h
      exact sound_and hl fun more => typeOf_sound setting right (hold_append.mpr ⟨more, hold⟩) hr
  case or left right =>
    obtain ⟨_, hl, ⟨known, gained⟩, rfl, h⟩ := h
    have hl := typeOf_sound setting left hold hl
    dsimp only at h hl
    split at h
    · cases h; subst known
      exact sound_or_true hl
    · simp only [Option.bind_eq_some_iff, Option.some.injEq, Typing.asBool_eq_some] at h
      obtain ⟨_, hr, ⟨_, _⟩, rfl, rfl⟩ := h
      exact sound_or hl ‹_› (typeOf_sound setting right hold hr)
  case unary op operand =>
    obtain ⟨_, ha, _, h, rfl⟩ := h
    exact .plain ((typeOf_sound setting operand hold ha).1.bind fun _ _ typed => UnaryOp.safe typed h)
  case binary op left right =>
    obtain ⟨_, ha, _, hb, type, h, rfl⟩ := h
    have safe : Safe (evaluate request store (.binary op left right)) (HasType · type) :=
      (typeOf_sound setting left hold ha).1.bind fun _ hl hv =>
      (typeOf_sound setting right hold hb).1.bind fun _ hr hw =>
      BinaryOp.safe setting hold hl hr hv hw h
    split
    · exact .test safe
    · exact .plain safe
  case hasAttr target name =>
    obtain ⟨_, ha, type, h, rfl⟩ := h
    have safe : Safe (evaluate request store (.hasAttr target name)) (HasType · type) :=
      (typeOf_sound setting target hold ha).1.bind fun _ value typed =>
      safe_hasAttr setting typed h fun has => by simpa [evaluate, value] using hold.of_has has
    split
    · exact .plain safe
    · exact .test safe
  case getAttr target name =>
    obtain ⟨_, ha, _, h, rfl⟩ := h
    exact .plain <| (typeOf_sound setting target hold ha).1.bind fun _ value typed =>
      safe_getAttr setting typed h fun has => by simpa [evaluate, value] using hold.of_has has
  case set elements =>
    obtain ⟨_, ha, _, bound, rfl⟩ := h
    refine .plain <| (typeOfAll_sound setting elements hold ha).bind fun _ _ typed =>
      HasType.set fun v mem => ?_
    obtain ⟨_, mem, typed⟩ := typed.mem (mem_of_mem_sortDistinct mem)
    exact Ty.lubAll_upper bound mem typed
  case record fields =>
    obtain ⟨_, ha, rfl⟩ := h
    exact .plain ((typeOfFields_sound setting fields hold ha).bind fun _ _ => HasType.record)
  case call f arguments =>
    obtain ⟨_, ha, _, h, admitted⟩ := h
    cases (Option.ite_none_right_eq_some.mp admitted).2
    exact .plain ((typeOfAll_sound setting arguments hold ha).bind fun _ _ typed => ExtFun.safe typed h)

theorem typeOfAll_sound (setting : Setting schema env request store) (es : List Expr)
    {held : Capabilities} {types : List Ty} (hold : Hold request store held)
    (h : typeOfAll schema env held es = some types) :
    Safe (evaluateAll request store es) (HaveTypes · types) := by
  match es with
  | [] => cases h; exact rfl
  | e :: rest =>
    simp only [typeOfAll, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    exact (typeOf_sound setting e hold first).1.bind fun _ _ hv =>
      (typeOfAll_sound setting rest hold others).bind fun _ _ hrest => ⟨_, _, rfl, hv, hrest⟩

theorem typeOfFields_sound (setting : Setting schema env request store) (es : List (String × Expr))
    {held : Capabilities} {attributes : RecordTy} (hold : Hold request store held)
    (h : typeOfFields schema env held es = some attributes) :
    Safe (evaluateFields request store es) fun fields =>
      ∀ name, FieldHasType (fields.lookup name) (attributes.lookup name) := by
  match es with
  | [] => cases h; exact fun _ => .undeclared
  | (key, e) :: rest =>
    simp only [typeOfFields, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    refine (typeOf_sound setting e hold first).1.bind fun _ _ hv =>
      (typeOfFields_sound setting rest hold others).bind fun _ _ hrest name => ?_
    cases here : name == key <;> simp only [List.lookup_cons, here]
    · exact hrest name
    · exact .present hv

end

end Cedar
