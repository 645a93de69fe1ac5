module

public import Proofs.Entities.Reads
public import Proofs.Partial.Ancestors
public import Proofs.Soundness.Policy
public import Proofs.TypedExpr.Booleans

/-! A residual has its expression's value, or both fail; and one that cannot err does not. -/

public section

namespace Cedar

open Residual TypedExpr

variable {schema : Schema} {env : Environment} {request : Request} {store : Store} {input : PartialInput}

@[simp] theorem toOption_ok : (.ok a : Result α).toOption = some a := rfl

@[simp] theorem toOption_error : (.error e : Result α).toOption = none := rfl

/-- The residual stands for an expression with this result. -/
@[expose] def Residual.Means (request : Request) (store : Store) (r : Residual) (result : Result Value) : Prop :=
  r.run request store = result.toOption ∧ (result.toOption = none → r.canErr)

@[expose] def MeanAll (request : Request) (store : Store) (rs : List Residual) (result : Result (List Value)) : Prop :=
  runAll request store rs = result.toOption ∧ (result.toOption = none → anyCanErr rs)

theorem MeanAll.nil : MeanAll request store [] (.ok []) := ⟨rfl, nofun⟩

theorem MeanAll.cons {r : Residual} (first : r.Means request store a) (rest : MeanAll request store rs b) :
    MeanAll request store (r :: rs) (a >>= fun v => b >>= fun vs => .ok (v :: vs)) := by
  cases a <;> cases b <;> simp_all [MeanAll, Means, runAll, anyCanErr]

theorem Residual.isError_iff {r : Residual} : r.isError ↔ r = .error := by
  cases r <;> simp [isError]

theorem Residual.known_iff {r : Residual} : r.known = some b ↔ r = .value (.bool b) := by
  unfold known
  cases b <;> split <;> simp_all

theorem Residual.run_of_known {r : Residual} (h : r.known = some b) :
    r.run request store = some (.bool b) ∧ r.canErr = false := by
  cases known_iff.mp h
  exact ⟨rfl, rfl⟩

theorem Residual.run_of_isError {r : Residual} (h : r.isError) : r.run request store = none := by
  cases isError_iff.mp h
  rfl

theorem means_choose {test yes no : Residual} (boolean : Boolean t) (tested : test.Means request store t)
    (ifTrue : t = .ok (.bool true) → yes.Means request store a)
    (ifFalse : t = .ok (.bool false) → no.Means request store b) :
    (choose test yes no).Means request store (t >>= fun v => v.asBool >>= fun c => if c then a else b) := by
  unfold Residual.choose
  split
  next failed =>
    have := run_of_isError (request := request) (store := store) failed
    obtain ⟨_, rfl⟩ | rfl | rfl := boolean <;> simp_all [Means, run, canErr]
  split
  next c isKnown =>
    have := run_of_known (request := request) (store := store) isKnown
    obtain ⟨_, rfl⟩ | rfl | rfl := boolean <;> simp_all [Means]
  next => obtain ⟨_, rfl⟩ | rfl | rfl := boolean <;> simp_all [Means, run, canErr, truth]

/-- The result of `&&` or `||`. -/
@[expose] def joined (decisive : Bool) (a b : Result Value) : Result Value :=
  a >>= fun v => v.asBool >>= fun c =>
    if c = decisive then .ok (.bool c) else b >>= fun w => w.asBool >>= fun d => .ok (.bool d)

theorem means_join {left right : Residual} (boolean : Boolean a) (first : left.Means request store a)
    (second : a = .ok (.bool (!decisive)) → Boolean b ∧ right.Means request store b) :
    (join decisive left right).Means request store (joined decisive a b) := by
  have leftFailed := @run_of_isError request store left
  have leftKnown (c) := run_of_known (request := request) (store := store) (r := left) (b := c)
  have rightKnown (c) := run_of_known (request := request) (store := store) (r := right) (b := c)
  obtain ⟨_, rfl⟩ | rfl | rfl : (∃ e, a = .error e) ∨ a = .ok (.bool decisive) ∨ a = .ok (.bool (!decisive)) := by
    cases decisive <;> grind [Boolean]
  · simp only [Means, joined, error_bind, toOption_error, join] at first ⊢
    grind [run, canErr, truth]
  · simp only [Means, joined, ok_bind, asBool_bool, if_true, toOption_ok, join] at first ⊢
    grind [run, truth]
  · obtain ⟨⟨_, rfl⟩ | rfl | rfl, second⟩ := second rfl <;>
      simp only [Means, joined, ok_bind, error_bind, asBool_bool, Bool.not_eq_self, if_false, toOption_ok,
        toOption_error, join] at first second ⊢ <;>
      grind [run, canErr, truth]

theorem PartialInput.apply_of_enough (consistent : input.Consistent request store) {op : Operator} {values : List Value}
    (enough : input.enough op values) : op.apply input.store values = op.apply store values := by
  unfold Operator.apply
  split <;> try rfl
  next op a b =>
    rw [PartialInput.enough] at enough
    split at enough
    next isMem =>
      subst isMem
      exact mem_congr fun uid mem => consistent.any_within (List.all_eq_true.mp enough uid mem)
    next notMem =>
      exact BinaryOp.apply_congr notMem fun reading uid mem => consistent.entities _ _ (by simp_all)
  next => exact Value.hasAttr_congr fun uid mem => consistent.entities _ _ (List.all_eq_true.mp enough uid mem)
  next => exact Value.getAttr_congr fun uid mem => consistent.entities _ _ (List.all_eq_true.mp enough uid mem)

theorem asEntity_error {values : List Value} (h : values.mapM Value.asEntity = .error e) : e = .type := by
  induction values with
  | nil => simp at h
  | cons v rest ih =>
    rw [List.mapM_cons] at h
    cases v <;> cases others : rest.mapM Value.asEntity <;> simp_all [Value.asEntity]

/-- An operator that cannot err fails only in ways that validation rules out. -/
theorem Operator.canErr_of_unavoidable {op : Operator} {values : List Value} (failed : op.apply store values = .error e)
    (unavoidable : e.Unavoidable) : op.canErr := by
  have notType : e ≠ .type ∧ e ≠ .arity := by obtain rfl | rfl | rfl := unavoidable <;> simp
  unfold Operator.apply at failed
  split at failed <;> try first | rfl | (cases failed; done) | (cases failed; simp at notType; done)
  · unfold UnaryOp.apply at failed
    split at failed <;> first | rfl | (cases failed; done) | (cases failed; simp at notType)
  · unfold BinaryOp.apply at failed
    split at failed <;> try first | rfl | (cases failed; done) | (cases failed; simp at notType; done)
    next groups =>
      cases found : groups.mapM Value.asEntity <;> rw [found] at failed <;> cases failed
      exact absurd (asEntity_error found) notType.1
  · unfold Value.hasAttr at failed
    split at failed <;> cases failed
    simp at notType

theorem runAll_of_error {rs : List Residual} (h : rs.any (·.isError)) : runAll request store rs = none := by
  induction rs with
  | nil => cases h
  | cons r rest ih =>
    obtain h | h := Bool.or_eq_true_iff.mp h
    · simp [runAll, run_of_isError h]
    · simp [runAll, ih h]

theorem runAll_of_values {rs : List Residual} (h : Residual.values rs = some vs) : runAll request store rs = some vs := by
  induction rs generalizing vs with
  | nil => exact h
  | cons r rest ih =>
    cases r <;> try cases h
    obtain ⟨_, others, rfl⟩ := Option.map_eq_some_iff.mp h
    simp [runAll, run, ih others]

theorem means_apply (consistent : input.Consistent request store) {op : Operator} {P : Value → Prop}
    (safe : Safe result P) (all : MeanAll request store operands given) (eq : result = given >>= op.apply store) :
    (input.apply op operands).Means request store result := by
  have rebuilt : (Residual.apply op operands).Means request store result := by
    subst eq
    cases given with
    | error => simp_all [Means, MeanAll, run, canErr]
    | ok values =>
      cases applied : op.apply store values with
      | ok => simp_all [Means, MeanAll, run]
      | error =>
        have := Operator.canErr_of_unavoidable applied (by simpa [applied] using safe)
        simp_all [Means, MeanAll, run, canErr]
  have folded {r : Option Value} (h : (Residual.apply op operands).run request store = r) :
      (r.elim Residual.error .value).Means request store result := by
    rw [Means, ← rebuilt.1, h]
    cases r <;> simp [run, canErr]
  unfold PartialInput.apply
  split
  next failed => exact folded (r := none) (by rw [run, runAll_of_error failed]; rfl)
  split
  next found =>
    split
    next enough => exact folded (by rw [run, runAll_of_values found, input.apply_of_enough consistent enough]; rfl)
    next => exact rebuilt
  next =>
    split
    · exact folded (r := some _) (by rw [← consistent.principalType]; rfl)
    · exact folded (r := some _) (by rw [← consistent.resourceType]; rfl)
    · exact rebuilt

theorem meanAll_elements {es : List TypedExpr}
    (each : ∀ e ∈ es, (e.reduce input).Means request store (evaluate request store e.toExpr)) :
    MeanAll request store (reduceAll input es) (evaluateAll request store (toExprAll es)) := by
  induction es with
  | nil => exact .nil
  | cons e rest ih => exact .cons (each e List.mem_cons_self) (ih (List.forall_mem_cons.mp each).2)

theorem meanAll_fields {es : List (String × TypedExpr)}
    (each : ∀ e ∈ es, (e.2.reduce input).Means request store (evaluate request store e.2.toExpr)) :
    ∃ given, MeanAll request store (reduceFields input es) given ∧
      evaluateFields request store (toExprFields es) = given >>= fun values => .ok ((es.map (·.1)).zip values) := by
  induction es with
  | nil => exact ⟨_, .nil, rfl⟩
  | cons e rest ih =>
    obtain ⟨given, others, eq⟩ := ih (List.forall_mem_cons.mp each).2
    obtain ⟨name, e⟩ := e
    refine ⟨_, .cons (each _ List.mem_cons_self) others, ?_⟩
    simp only [toExprFields, evaluateFields, eq]
    cases evaluate request store e.toExpr <;> cases given <;> rfl

theorem TypedExpr.Sound.means (consistent : input.Consistent request store) {e : TypedExpr}
    (sound : e.Sound schema env request store) :
    (e.reduce input).Means request store (evaluate request store e.toExpr) := by
  induction sound <;> rw [reduce]
  case lit => exact ⟨rfl, nofun⟩
  case var v _ _ =>
    cases found : input.value? v with
    | none => exact ⟨rfl, nofun⟩
    | some => exact ⟨congrArg some (consistent.variables _ _ found).symm, nofun⟩
  case ite sound _ _ type test yes no => exact means_choose (sound.boolean type) test yes fun _ => no
  case decided b _ sound _ type test branch =>
    rw [type]
    cases b
    · exact means_choose (sound.boolean type) test (fun h => nomatch sound.test type h) branch
    · exact means_choose (sound.boolean type) test branch (fun h => nomatch sound.test type h)
  case and soundLeft soundRight typeLeft typeRight left right =>
    have h := means_join (decisive := false) (soundLeft.boolean typeLeft) left
      fun h => ⟨(soundRight h).boolean typeRight, right h⟩
    obtain ⟨_, r⟩ | r | r := soundLeft.boolean typeLeft <;> simpa [toExpr, evaluate, joined, r] using h
  case or soundLeft soundRight typeLeft typeRight left right =>
    have h := means_join (decisive := true) (soundLeft.boolean typeLeft) left
      fun _ => ⟨soundRight.boolean typeRight, right⟩
    obtain ⟨_, r⟩ | r | r := soundLeft.boolean typeLeft <;> simpa [toExpr, evaluate, joined, r] using h
  case unary typed _ _ ih | hasAttr typed _ _ ih | getAttr typed _ _ ih =>
    exact means_apply consistent typed (.cons ih .nil) (by simp [toExpr, evaluate, Operator.apply])
  case binary typed _ _ _ left right =>
    exact means_apply consistent typed (.cons left (.cons right .nil)) (by simp [toExpr, evaluate, Operator.apply])
  case set typed _ ih | call typed _ _ _ ih => exact means_apply consistent typed (meanAll_elements ih) rfl
  case record typed _ ih =>
    obtain ⟨given, all, eq⟩ := meanAll_fields ih
    exact means_apply consistent typed all (by rw [toExpr, evaluate, eq]; cases given <;> rfl)

end Cedar
