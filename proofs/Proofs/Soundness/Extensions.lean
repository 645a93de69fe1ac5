module

public import Proofs.Soundness.Invariant

/-! Soundness of the extension functions. -/

public section

namespace Cedar

/-- Each value is of the type in the same place. -/
@[expose] def HaveTypes : List Value → List Ty → Prop
  | values, [] => values = []
  | values, type :: types => ∃ v rest, values = v :: rest ∧ HasType v type ∧ HaveTypes rest types

theorem HaveTypes.mem (typed : HaveTypes values types) (mem : v ∈ values) :
    ∃ type ∈ types, HasType v type := by
  induction types generalizing values <;> grind [HaveTypes]

theorem ExtFun.safe_yield {make : α → Ext} (typed : ∀ a, (make a).type = t) (result : Option α) :
    Safe (yield make result) (HasType · (.ext t)) := by
  cases result with
  | none => exact .inr (.inl rfl)
  | some a => exact typed a ▸ HasType.ext

theorem ExtFun.safe {f : ExtFun} (typed : HaveTypes values types) (h : f.type types = some t) :
    Safe (f.apply values) (HasType · t) := by
  unfold ExtFun.type at h
  split at h <;> cases h <;>
    simp only [HaveTypes, hasType_string, hasType_decimal, hasType_ip, hasType_datetime,
      hasType_duration] at typed <;>
    (first
      | obtain ⟨_, _, rfl, ⟨_, rfl⟩, rfl⟩ := typed
      | obtain ⟨_, _, rfl, ⟨_, rfl⟩, _, _, rfl, ⟨_, rfl⟩, rfl⟩ := typed) <;>
    simp only [ExtFun.apply, safe_ok] <;>
    first
      | exact .anyBool
      | exact .long
      | exact HasType.ext (x := .duration _)
      | exact safe_yield (by intro; rfl) _

end Cedar
