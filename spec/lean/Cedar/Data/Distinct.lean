module

public import Std.Data.HashSet

/-! Whether a list has a repeat, in time proportional to its length. -/

@[expose] public section

namespace Cedar

variable {α : Type} [DecidableEq α] [Hashable α]

set_option linter.unusedVariables false in
def distinct {α : Type} [DecidableEq α] [hashable : Hashable α] (keys : List α) : Bool := keys.Nodup

def distinctFrom (seen : Std.HashSet α) : List α → Bool
  | [] => true
  | a :: rest => a ∉ seen && distinctFrom (seen.insert a) rest

theorem distinctFrom_iff (keys : List α) (seen : Std.HashSet α) :
    distinctFrom seen keys ↔ keys.Nodup ∧ ∀ a ∈ keys, a ∉ seen := by
  induction keys generalizing seen with
  | nil => simp [distinctFrom]
  | cons a rest ih => simp [distinctFrom, ih]; grind

def distinctHashed {α : Type} [DecidableEq α] [Hashable α] (keys : List α) : Bool :=
  keys matches [] | [_] || distinctFrom ∅ keys

@[csimp] theorem distinct_eq_hashed : @distinct = @distinctHashed := by
  funext α _ _ keys
  rw [Bool.eq_iff_iff, distinct, distinctHashed.eq_def]
  split <;> simp [distinctFrom_iff]

end Cedar
