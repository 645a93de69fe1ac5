module

public import Cedar.Symbolic.Compiler
public import Proofs.Soundness.Extensions
public import Proofs.Symbolic.Terms

/-! What it is for terms to compute a result, and the operators that do not read the store. -/

public section

namespace Cedar.Symbolic

open Term

variable {I : Interpretation} {a b : Term} {c : Compiled}

/-- `ok` tells whether there is a result, and a result has the property. -/
@[expose] def Tells (ok : Bool) (result : Result α) (property : α → Prop) : Prop :=
  match result with
  | .ok a => ok = true ∧ property a
  | .error _ => ok = false

@[simp] theorem tells_ok : Tells ok (.ok x) property ↔ ok = true ∧ property x := .rfl

@[simp] theorem tells_error {property : α → Prop} : Tells ok (.error e) property ↔ ok = false := .rfl

theorem Tells.bind {result : Result α} {f : α → Result β} (first : Tells x result P)
    (next : ∀ a, result = .ok a → P a → Tells y (f a) Q) : Tells (x && y) (result >>= f) Q := by
  cases result with
  | ok a => simpa [first.1] using next a rfl first.2
  | error => simp_all

theorem Tells.map {result : Result α} {f : α → β} (first : Tells x result P)
    (next : ∀ a, P a → Q (f a)) : Tells x (do .ok (f (← result))) Q := by
  cases result with
  | ok a => exact ⟨first.1, next a first.2⟩
  | error => exact first

/-- `c.ok` holds exactly if there is a result, and then `c.value` denotes it. -/
@[expose] def Computes (I : Interpretation) (c : Compiled) (result : Result Value) : Prop :=
  Tells (c.ok.holds I) result (c.value.denote I = ·)

theorem Tells.after {result : Result α} {f : α → Result Value} (first : Tells (a.holds I) result P)
    (next : ∀ x, result = .ok x → P x → Computes I c (f x)) : Computes I (c.after a) (result >>= f) := by
  rw [Computes, Compiled.after, holds_and]
  exact first.bind next

theorem computes_total (value : a.denote I = v) : Computes I (.total a) (.ok v) := ⟨rfl, value⟩

theorem Computes.settle (computes : Computes I c result) (safe : Safe result (HasType · type)) :
    Computes I (c.settle type) result := by
  unfold Compiled.settle
  split
  · cases result with
    | error => exact computes
    | ok v =>
      obtain ⟨_, rfl, known⟩ := hasType_bool.mp safe
      exact ⟨computes.1, by simp_all [Term.bool, denote]⟩
  · exact computes

/-- Arithmetic that wraps, beside a test for overflow, is checked arithmetic. -/
theorem computes_checked {make : Int → Value} (ok : c.ok.holds I = !overflows n)
    (value : c.value.denote I = make (wrap n)) : Computes I c (orError e ((long? n).map make)) := by
  rw [Computes, ok, value, overflows, long?]
  split
  · have same : wrap n = n := by rw [wrap, Int.bmod_def]; omega
    exact ⟨rfl, congrArg make same⟩
  · rfl

attribute [local simp] denote holds Op₁.meaning Op₂.meaning integer bits Compiled.add Compiled.sub
  Compiled.mul Compiled.map

theorem denote_inRange (ha : a.denote I = .ext (.ip x)) (hb : b.denote I = .ext (.ip y)) :
    (inRange a b).denote I = .bool (x.isInRange y) := by
  have versions : (Value.bool (x.version = .v4) == .bool (y.version = .v4)) = decide (x.version = y.version) := by
    cases x.version <;> cases y.version <;> rfl
  have numbers (m n : Nat) : (Value.long m == .long n) = decide (m = n) := by
    rw [Bool.eq_iff_iff]; simp [Int.natCast_inj]
  simp only [inRange, denote, ha, hb, Op₁.meaning, Op₂.meaning, ipAddr, integer, truth_bool, versions,
    numbers, Int.toNat_natCast, Int.ofNat_le, IPAddr.isInRange]

theorem denote_inEither (ha : a.denote I = .ext (.ip x)) (y z : IPAddr) :
    (inEither a y z).denote I = .bool (x.isInRange y || x.isInRange z) := by
  rw [inEither, denote, denote_inRange ha (y := y) rfl, denote_inRange ha (y := z) rfl]
  rfl

theorem computes_construct (f : ExtFun) (type : Ty) (v : Value) (t : Ty) :
    Computes I (construct f type (.lit v t)) (f.apply [v]) := by
  rw [construct]
  split <;> simp only [*]
  · exact computes_total rfl
  · rfl

@[expose] def _root_.Cedar.ExtFun.IsConstructor (f : ExtFun) : Prop := f ∈ [.decimal, .ip, .datetime, .duration]

theorem computes_call {f : ExtFun} {terms : List Term} (typed : HaveTypes values types)
    (h : f.type types = some t) (denotes : terms.map (denote I) = values)
    (literal : f.IsConstructor → ∃ v t, terms = [.lit v t]) :
    Computes I (compileCall f t (terms.getD 0 (.bool false)) (terms.getD 1 (.bool false))) (f.apply values) := by
  by_cases constructor : f.IsConstructor
  · obtain ⟨v, written, rfl⟩ := literal constructor
    simp only [ExtFun.IsConstructor, List.mem_cons, List.not_mem_nil, or_false] at constructor
    subst denotes
    obtain rfl | rfl | rfl | rfl := constructor <;> exact computes_construct _ t v written
  have nth (i : Nat) : (terms.getD i (.bool false)).denote I = values.getD i (.bool false) := by
    simp only [← denotes, List.getD_eq_getElem?_getD, List.getElem?_map]
    cases terms[i]? <;> rfl
  have ha := nth 0
  have hb := nth 1
  generalize terms.getD 0 _ = a at ha
  generalize terms.getD 1 _ = b at hb
  clear nth denotes literal
  unfold ExtFun.type at h
  split at h <;> cases h <;> (try exact absurd (by unfold ExtFun.IsConstructor; decide) constructor) <;>
    simp only [HaveTypes, hasType_decimal, hasType_ip, hasType_datetime, hasType_duration] at typed <;>
    (first
      | obtain ⟨_, _, rfl, ⟨x, rfl⟩, rfl⟩ := typed
      | obtain ⟨_, _, rfl, ⟨x, rfl⟩, _, _, rfl, ⟨_, rfl⟩, rfl⟩ := typed) <;>
    simp only [List.getD_cons_zero, List.getD_cons_succ] at ha hb <;>
    simp only [ExtFun.apply, compileCall] <;>
    first
      | exact computes_total (denote_inRange ha hb)
      | exact computes_total (denote_inEither ha _ _)
      | (refine computes_total ?_; simp only [denote, bits, ha, hb]; rfl)
      | (refine computes_checked ?_ ?_ <;> simp only [Compiled.map, Compiled.add, Compiled.sub, holds_not] <;>
          simp only [holds, denote, bits, ha, hb] <;> rfl)
      | (refine computes_total ?_; obtain ⟨_ | _, _, _⟩ := x <;> simp only [denote, ha] <;> rfl)

theorem computes_unary {op : UnaryOp} (typed : HasType v type) (h : op.type type = some t)
    (ha : a.denote I = v) : Computes I (compileUnary op type a) (op.apply v) := by
  unfold UnaryOp.type at h
  split at h <;> cases h <;> cases typed
  case h_2 => exact computes_checked (by simp only [compileUnary, Compiled.sub, holds_not]; simp [ha, long]) (by simp [compileUnary, ha, long])
  all_goals exact computes_total (by simp only [denote, ha, Term.bool]; rfl)

theorem denote_overlap :
    (overlap a b).denote I = .bool ((elements (a.denote I)).any (elements (b.denote I)).contains) := by
  simp only [overlap, denote, Op₁.meaning, Op₂.meaning, truth_bool, Value.bool.injEq]
  generalize elements (a.denote I) = as
  generalize elements (b.denote I) = bs
  rw [Bool.eq_iff_iff]
  simp [elements]

theorem denote_insertAll (terms : List Term) :
    (terms.foldr (Term.binary .insert) (Term.lit (.set []) type)).denote I = .setOf (terms.map (denote I)) := by
  induction terms with
  | nil => rfl
  | cons _ _ ih => rw [List.foldr_cons, denote, ih]; rfl

end Cedar.Symbolic
