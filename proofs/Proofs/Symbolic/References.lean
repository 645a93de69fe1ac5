module

public import Cedar.Entities.Reads
public import Cedar.Symbolic.Range
public import Cedar.Validation.TypedExpr
public import Proofs.Equality

/-! Evaluation refers to no entity but those that the expression, the request and the store do. -/

public section

namespace Cedar

variable {schema : Schema} {env : Environment} {request : Request} {store : Store}
  {P : EntityUID → Prop}

theorem Value.mem_uidsAll {values : List Value} : uid ∈ uidsAll values ↔ ∃ v ∈ values, uid ∈ v.uids := by
  induction values <;> simp_all [uidsAll]

theorem Value.mem_uidsFields {fields : Record} :
    uid ∈ uidsFields fields ↔ ∃ field ∈ fields, uid ∈ field.2.uids := by
  induction fields with
  | nil => simp [uidsFields]
  | cons field rest ih => simp only [uidsFields, List.mem_append, ih, List.mem_cons, exists_eq_or_imp]

mutual

theorem Value.declares_of_conforms (v : Value) (type : Ty) (h : v.conforms schema type) :
    ∀ uid ∈ v.uids, schema.declares uid := by
  cases v <;> simp only [Value.uids, List.not_mem_nil, false_imp_iff, implies_true] <;> cases type <;>
    simp only [Value.conforms, Bool.false_eq_true, Bool.and_eq_true] at h
  case entity.entity => simpa using h.2
  case set.set elements type => exact elements_declared elements type h
  case record.record fields attributes => exact fields_declared fields attributes h.1

theorem elements_declared : ∀ (elements : List Value) (type : Ty),
    elementsConform schema elements type → ∀ uid ∈ Value.uidsAll elements, schema.declares uid
  | [], _, _ => by simp [Value.uidsAll]
  | v :: rest, type, h => by
    simp only [elementsConform, Bool.and_eq_true] at h
    exact List.forall_mem_append.mpr ⟨v.declares_of_conforms type h.1, elements_declared rest type h.2⟩

theorem fields_declared : ∀ (fields : List (String × Value)) (attributes : RecordTy),
    fieldsConform schema fields attributes → ∀ uid ∈ Value.uidsFields fields, schema.declares uid
  | [], _, _ => by simp [Value.uidsFields]
  | (_, v) :: rest, attributes, h => by
    simp only [fieldsConform] at h
    split at h <;> simp only [Bool.and_eq_true, Bool.false_eq_true] at h
    exact List.forall_mem_append.mpr ⟨v.declares_of_conforms _ h.1, fields_declared rest attributes h.2⟩

end

namespace Expr

mutual

theorem declares_of_namesKnown (e : Expr) (h : e.namesKnown schema) : ∀ uid ∈ e.uids, schema.declares uid := by
  cases e with
  | lit literal => cases literal <;> simp_all [uids, namesKnown, Literal.toValue, Value.uids]
  | var => simp [uids]
  | unary op a => exact declares_of_namesKnown a (by cases op <;> simp_all [namesKnown])
  | hasAttr a | getAttr a => exact declares_of_namesKnown a h
  | and a b | or a b | binary _ a b =>
    simp only [namesKnown, Bool.and_eq_true] at h
    exact List.forall_mem_append.mpr ⟨declares_of_namesKnown a h.1, declares_of_namesKnown b h.2⟩
  | ite a b c =>
    simp only [namesKnown, Bool.and_eq_true] at h
    simp only [uids, List.forall_mem_append]
    exact ⟨⟨declares_of_namesKnown a h.1.1, declares_of_namesKnown b h.1.2⟩, declares_of_namesKnown c h.2⟩
  | set es | call _ es => exact declares_of_namesKnownAll es h
  | record es => exact declares_of_namesKnownFields es h

theorem declares_of_namesKnownAll : ∀ es, namesKnownAll schema es → ∀ uid ∈ uidsAll es, schema.declares uid
  | [], _ => by simp [uidsAll]
  | e :: rest, h => by
    simp only [namesKnownAll, Bool.and_eq_true] at h
    exact List.forall_mem_append.mpr ⟨declares_of_namesKnown e h.1, declares_of_namesKnownAll rest h.2⟩

theorem declares_of_namesKnownFields :
    ∀ es, namesKnownFields schema es → ∀ uid ∈ uidsFields es, schema.declares uid
  | [], _ => by simp [uidsFields]
  | (_, e) :: rest, h => by
    simp only [namesKnownFields, Bool.and_eq_true] at h
    exact List.forall_mem_append.mpr ⟨declares_of_namesKnown e h.1, declares_of_namesKnownFields rest h.2⟩

end

end Expr

open TypedExpr (toExpr toExprAll toExprFields)

mutual

theorem annotate_uids (e : Expr) {held : Capabilities} {a : Annotated}
    (h : annotate schema env held e = some a) (all : ∀ uid ∈ e.uids, P uid) :
    ∀ uid ∈ a.1.toExpr.uids, P uid := by
  cases e <;> simp only [annotate, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h <;>
    simp only [Expr.uids, List.forall_mem_append] at all
  case lit => obtain ⟨_, _, rfl⟩ := h; exact all
  case var => exact h ▸ all
  case ite test yes no =>
    obtain ⟨_, ht, ⟨known, _⟩, _, h⟩ := h
    have ht := annotate_uids test ht all.1.1
    rcases known with _ | _ | _ <;>
      simp only [reduceCtorEq, Option.some.injEq, if_true, if_false, Option.bind_eq_some_iff] at h
    · obtain ⟨_, hy, _, hn, _, _, rfl⟩ := h
      simp only [toExpr, Expr.uids, List.forall_mem_append]
      exact ⟨⟨ht, annotate_uids yes hy all.1.2⟩, annotate_uids no hn all.2⟩
    · obtain ⟨_, hn, rfl⟩ := h
      simp only [toExpr, Expr.uids, List.forall_mem_append]
      exact ⟨⟨ht, annotate_uids no hn all.2⟩, annotate_uids no hn all.2⟩
    · obtain ⟨_, hy, rfl⟩ := h
      simp only [toExpr, Expr.uids, List.forall_mem_append]
      exact ⟨⟨ht, annotate_uids yes hy all.1.2⟩, annotate_uids yes hy all.1.2⟩
  case and left right | or left right =>
    obtain ⟨_, hl, _, _, h⟩ := h
    have hl := annotate_uids left hl all.1
    split at h
    · cases h; exact hl
    · simp only [Option.bind_eq_some_iff, Option.some.injEq] at h
      obtain ⟨_, hr, _, _, rfl⟩ := h
      exact List.forall_mem_append.mpr ⟨hl, annotate_uids right hr all.2⟩
  case unary operand | hasAttr operand _ | getAttr operand _ =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    exact (annotate_uids operand ha all :)
  case binary left right =>
    obtain ⟨_, ha, _, hb, _, _, rfl⟩ := h
    exact List.forall_mem_append.mpr ⟨annotate_uids left ha all.1, annotate_uids right hb all.2⟩
  case set elements =>
    obtain ⟨_, ha, _, _, rfl⟩ := h
    exact annotateAll_uids elements ha all
  case record fields =>
    obtain ⟨_, ha, rfl⟩ := h
    exact annotateFields_uids fields ha all
  case call arguments =>
    obtain ⟨_, ha, _, _, h⟩ := h
    cases (Option.ite_none_right_eq_some.mp h).2
    exact annotateAll_uids arguments ha all

theorem annotateAll_uids (es : List Expr) {held : Capabilities} {typed : List TypedExpr}
    (h : annotateAll schema env held es = some typed) (all : ∀ uid ∈ Expr.uidsAll es, P uid) :
    ∀ uid ∈ Expr.uidsAll (toExprAll typed), P uid := by
  match es with
  | [] => cases h; exact all
  | e :: rest =>
    simp only [annotateAll, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    have all := List.forall_mem_append.mp all
    exact List.forall_mem_append.mpr ⟨annotate_uids e first all.1, annotateAll_uids rest others all.2⟩

theorem annotateFields_uids (es : List (String × Expr)) {held : Capabilities}
    {typed : List (String × TypedExpr)} (h : annotateFields schema env held es = some typed)
    (all : ∀ uid ∈ Expr.uidsFields es, P uid) : ∀ uid ∈ Expr.uidsFields (toExprFields typed), P uid := by
  match es with
  | [] => cases h; exact all
  | (_, e) :: rest =>
    simp only [annotateFields, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at h
    obtain ⟨_, first, _, others, rfl⟩ := h
    have all := List.forall_mem_append.mp all
    exact List.forall_mem_append.mpr ⟨annotate_uids e first all.1, annotateFields_uids rest others all.2⟩

end

/-- If there is a result, it has the property. -/
@[expose] def Gives (result : Result α) (property : α → Prop) : Prop := ∀ a, result = .ok a → property a

@[simp] theorem gives_ok : Gives (.ok a) property ↔ property a := by simp [Gives]

@[simp] theorem gives_error {property : α → Prop} : Gives (.error e) property := nofun

theorem Gives.bind {result : Result α} {f : α → Result β} (first : Gives result Q)
    (next : ∀ a, Q a → Gives (f a) R) : Gives (result >>= f) R := by
  cases result with
  | ok a => exact next a (first a rfl)
  | error => exact gives_error

theorem Gives.bind_any {result : Result α} {f : α → Result β} (next : ∀ a, Gives (f a) R) :
    Gives (result >>= f) R :=
  Gives.bind (Q := fun _ => True) (fun _ _ => trivial) fun a _ => next a

theorem gives_orError {option : Option α} : Gives (orError e option) Q ↔ ∀ a, option = some a → Q a := by
  cases option <;> simp [orError]

/-- Every entity that the request or a stored entity refers to has the property. -/
structure Refers (request : Request) (store : Store) (P : EntityUID → Prop) : Prop where
  request : ∀ uid ∈ request.uids, P uid
  store : ∀ key entity, store.find? key = some entity → ∀ uid ∈ entity.uids, P uid

/-- Every entity that the value refers to has the property. -/
@[expose] def Value.Refers (P : EntityUID → Prop) (v : Value) : Prop := ∀ uid ∈ v.uids, P uid

@[local simp] theorem refers_bool : Value.Refers P (.bool b) := nofun

@[local simp] theorem refers_long : Value.Refers P (.long n) := nofun

@[local simp] theorem refers_ext : Value.Refers P (.ext x) := nofun

@[local simp] theorem refers_checked : Gives (checked n) (Value.Refers P) := by
  simp [checked, gives_orError]

theorem refers_lookup {fields : Record} (all : ∀ uid ∈ Value.uidsFields fields, P uid) :
    Gives (orError e (fields.lookup name)) (Value.Refers P) :=
  gives_orError.mpr fun _ found _ mem => all _ (Value.mem_uidsFields.mpr ⟨_, mem_of_lookup found, mem⟩)

theorem Refers.find (refers : Refers request store P) :
    Gives (orError e (store.find? key)) fun entity =>
      (∀ uid ∈ Value.uidsFields entity.attrs, P uid) ∧ ∀ uid ∈ Value.uidsFields entity.tags, P uid :=
  gives_orError.mpr fun _ found =>
    List.forall_mem_append.mp (List.forall_mem_append.mp (refers.store _ _ found)).1

theorem BinaryOp.refers (refers : Refers request store P) (op : BinaryOp) (v w : Value) :
    Gives (op.apply store v w) (Value.Refers P) := by
  fun_cases BinaryOp.apply store op v w <;> try simp only [gives_ok, gives_error, refers_bool, refers_checked]
  · exact .bind_any fun _ => by simp
  · exact refers.find.bind fun _ h => refers_lookup h.2

theorem ExtFun.refers (f : ExtFun) (values : List Value) : Gives (f.apply values) (Value.Refers P) := by
  have yields {α} (make : α → Ext) (result) : Gives (yield make result) (Value.Refers P) := by
    simp [yield, gives_orError]
  fun_cases ExtFun.apply f values <;>
    first | exact yields _ _ | simp only [gives_ok, gives_error, refers_bool, refers_long, refers_ext]

mutual

theorem evaluate_refers (refers : Refers request store P) (e : Expr) (all : ∀ uid ∈ e.uids, P uid) :
    Gives (evaluate request store e) (Value.Refers P) := by
  cases e <;> simp only [Expr.uids, List.forall_mem_append] at all <;> rw [evaluate]
  case lit => exact gives_ok.mpr all
  case var v =>
    have := refers.request
    cases v <;> simp_all [Var.value, Value.Refers, Value.uids, Request.uids]
  case ite yes no =>
    refine .bind_any fun _ => .bind_any fun b => ?_
    cases b
    · exact evaluate_refers refers no all.2
    · exact evaluate_refers refers yes all.1.2
  case and | or =>
    refine .bind_any fun _ => .bind_any fun b => ?_
    split <;> first | exact gives_ok.mpr refers_bool | exact .bind_any fun _ => .bind_any fun _ => by simp
  case unary op _ => exact .bind_any fun v => by fun_cases UnaryOp.apply op v <;> simp
  case binary op _ _ => exact .bind_any fun v => .bind_any fun w => op.refers refers v w
  case hasAttr => exact .bind_any fun v => by cases v <;> simp [Value.hasAttr]
  case getAttr target _ =>
    refine (evaluate_refers refers target all).bind fun v inner => ?_
    cases v <;> try exact gives_error
    · exact refers.find.bind fun _ h => refers_lookup h.1
    · exact refers_lookup inner
  case set elements =>
    refine (evaluateAll_refers refers elements all).bind fun _ inner => gives_ok.mpr ?_
    simpa only [Value.Refers, Value.setOf, Value.uids, Value.mem_uidsAll, Value.mem_sortDistinct] using inner
  case record fields => exact (evaluateFields_refers refers fields all).bind fun _ => (gives_ok.mpr ·)
  case call f _ => exact .bind_any f.refers

theorem evaluateAll_refers (refers : Refers request store P) : ∀ es, (∀ uid ∈ Expr.uidsAll es, P uid) →
    Gives (evaluateAll request store es) fun values => ∀ uid ∈ Value.uidsAll values, P uid
  | [], _ => gives_ok.mpr nofun
  | e :: rest, all =>
    have all := List.forall_mem_append.mp all
    (evaluate_refers refers e all.1).bind fun _ first => (evaluateAll_refers refers rest all.2).bind
      fun _ others => gives_ok.mpr (List.forall_mem_append.mpr ⟨first, others⟩)

theorem evaluateFields_refers (refers : Refers request store P) : ∀ es, (∀ uid ∈ Expr.uidsFields es, P uid) →
    Gives (evaluateFields request store es) fun fields => ∀ uid ∈ Value.uidsFields fields, P uid
  | [], _ => gives_ok.mpr nofun
  | (_, e) :: rest, all =>
    have all := List.forall_mem_append.mp all
    (evaluate_refers refers e all.1).bind fun _ first => (evaluateFields_refers refers rest all.2).bind
      fun _ others => gives_ok.mpr (List.forall_mem_append.mpr ⟨first, others⟩)

end

theorem forall_readsAfter {result : Result α} (all : Gives result fun a => ∀ uid ∈ next a, P uid) :
    ∀ uid ∈ readsAfter result next, P uid := by
  cases result with
  | ok a => exact all a rfl
  | error => nofun

theorem Value.Refers.subject {v : Value} (refers : v.Refers P) : ∀ uid ∈ v.subject, P uid := by
  cases v <;> first | exact refers | nofun

mutual

theorem reads_refers (refers : Refers request store P) (e : Expr) (all : ∀ uid ∈ e.uids, P uid) :
    ∀ uid ∈ reads request store e, P uid := by
  cases e <;> simp only [Expr.uids, reads, List.forall_mem_append] at all ⊢
  case lit | var => nofun
  case ite test yes no =>
    refine ⟨reads_refers refers test all.1.1, forall_readsAfter fun _ _ => forall_readsAfter fun b _ => ?_⟩
    cases b
    · exact reads_refers refers no all.2
    · exact reads_refers refers yes all.1.2
  case and left right | or left right =>
    refine ⟨reads_refers refers left all.1, forall_readsAfter fun _ _ => forall_readsAfter fun b _ => ?_⟩
    cases b <;> first | exact reads_refers refers right all.2 | nofun
  case unary operand => exact reads_refers refers operand all
  case binary op left right =>
    refine ⟨reads_refers refers left all.1, forall_readsAfter fun _ value => List.forall_mem_append.mpr
      ⟨reads_refers refers right all.2, forall_readsAfter fun _ _ => ?_⟩⟩
    cases op.readsEntity
    · nofun
    · exact (evaluate_refers refers left all.1 _ value).subject
  case hasAttr target _ | getAttr target _ =>
    exact ⟨reads_refers refers target all, forall_readsAfter fun _ value => (evaluate_refers refers target all _ value).subject⟩
  case set elements | call elements => exact readsAll_refers refers elements all
  case record fields => exact readsFields_refers refers fields all

theorem readsAll_refers (refers : Refers request store P) : ∀ es, (∀ uid ∈ Expr.uidsAll es, P uid) →
    ∀ uid ∈ readsAll request store es, P uid
  | [], _ => nofun
  | e :: rest, all =>
    have all := List.forall_mem_append.mp all
    List.forall_mem_append.mpr ⟨reads_refers refers e all.1, forall_readsAfter fun _ _ => readsAll_refers refers rest all.2⟩

theorem readsFields_refers (refers : Refers request store P) : ∀ es, (∀ uid ∈ Expr.uidsFields es, P uid) →
    ∀ uid ∈ readsFields request store es, P uid
  | [], _ => nofun
  | (_, e) :: rest, all =>
    have all := List.forall_mem_append.mp all
    List.forall_mem_append.mpr ⟨reads_refers refers e all.1, forall_readsAfter fun _ _ => readsFields_refers refers rest all.2⟩

end

end Cedar
