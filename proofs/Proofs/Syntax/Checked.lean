module

public import Cedar.Syntax.Refusal
public import Proofs.Syntax.Parser

/-! What it takes for a reader that may refuse to succeed. -/

public section

namespace Cedar.Syntax

variable {α β γ : Type}

@[simp] theorem require_eq_ok : require holds reason = .ok u ↔ holds := by cases holds <;> simp [require]

@[simp] theorem require_true : require true reason = .ok () := rfl

@[simp] theorem orRefuse_eq_ok {found : Option α} : orRefuse found reason = .ok a ↔ found = some a := by cases found <;> simp [orRefuse]

@[simp] theorem orRefuse_some {a : α} : orRefuse (some a) reason = .ok a := rfl

@[simp] theorem map_ok {f : α → β} : (Except.ok a : Checked α).map f = .ok (f a) := rfl

@[simp] theorem functor_ok {f : α → β} : f <$> (Except.ok a : Checked α) = .ok (f a) := rfl

theorem map_eq_ok {x : Checked α} {f : α → β} : x.map f = .ok b ↔ ∃ a, x = .ok a ∧ f a = b := by cases x <;> simp [Except.map]

/-- Reading each of some things that were written gives them back. -/
theorem mapM_written {read : β → Checked α} {write : α → β} {all : List α} (each : ∀ a ∈ all, read (write a) = .ok a) :
    (all.map write).mapM read = .ok all := by
  induction all with
  | nil => rfl
  | cons a _ ih => rw [List.map_cons, List.mapM_cons, each a (.head _), ih (each · <| .tail _ ·)]; rfl

theorem mapM_cons_eq_ok {read : α → Checked β} :
    (a :: rest).mapM read = .ok results ↔ ∃ b, read a = .ok b ∧ ∃ bs, rest.mapM read = .ok bs ∧ b :: bs = results := by
  simp only [List.mapM_cons, bind_eq_ok, pure, Except.pure, Except.ok.injEq]

theorem mapM_results {read : α → Checked β} {all : List α} (h : all.mapM read = .ok results) : ∀ b ∈ results, ∃ a ∈ all, read a = .ok b := by
  induction all generalizing results with
  | nil => cases h; nofun
  | cons a _ ih => obtain ⟨_, first, _, later, rfl⟩ := mapM_cons_eq_ok.mp h; have := ih later; grind

theorem mapM_keys {read : α → Checked β} {key : α → γ} {all : List α} (h : all.mapM (fun a => (read a).map (key a, ·)) = .ok results) :
    results.map (·.1) = all.map key := by
  induction all generalizing results with
  | nil => cases h; rfl
  | cons a _ ih =>
    obtain ⟨_, first, _, later, rfl⟩ := mapM_cons_eq_ok.mp h
    obtain ⟨_, _, rfl⟩ := map_eq_ok.mp first
    simp [ih later]

end Cedar.Syntax
