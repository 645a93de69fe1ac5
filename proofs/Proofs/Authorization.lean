module

public import Proofs.Basic

/-! A response, described by which policies are satisfied and which err. -/

public section

namespace Cedar

variable {request : Request} {store : Store} {policies : List Policy}

/-- The ids of the satisfied policies that have an effect. -/
@[expose] def satisfiedIds (request : Request) (store : Store) (policies : List Policy)
    (effect : Effect) : List String :=
  policies.filterMap fun p => if p.effect = effect ∧ p.satisfied request store then some p.id else none

@[expose] def erroringIds (request : Request) (store : Store) (policies : List Policy) : List String :=
  policies.filterMap fun p => if (p.outcome request store).isOk then none else some p.id

theorem authorize_eq :
    authorize request store policies =
      if satisfiedIds request store policies .forbid = [] ∧
          satisfiedIds request store policies .permit ≠ [] then
        ⟨.allow, satisfiedIds request store policies .permit, erroringIds request store policies⟩
      else
        ⟨.deny, satisfiedIds request store policies .forbid, erroringIds request store policies⟩ := by
  simp only [authorize, List.filterMap_map]
  rfl

theorem mem_satisfiedIds {id : String} :
    id ∈ satisfiedIds request store policies effect ↔
      ∃ p ∈ policies, p.id = id ∧ p.effect = effect ∧ p.satisfied request store := by
  simp only [satisfiedIds, List.mem_filterMap]
  grind

theorem satisfiedIds_eq_nil :
    satisfiedIds request store policies effect = [] ↔
      ∀ p ∈ policies, p.effect = effect → ¬ p.satisfied request store := by
  simp [satisfiedIds]

theorem decision_allow :
    (authorize request store policies).decision = .allow ↔
      (∃ p ∈ policies, p.effect = .permit ∧ p.satisfied request store) ∧
      ∀ p ∈ policies, p.effect = .forbid → ¬ p.satisfied request store := by
  rw [authorize_eq]
  split <;> simp only [ne_eq, satisfiedIds_eq_nil] at * <;> grind

theorem decision_deny {response : Response} : response.decision = .deny ↔ response.decision ≠ .allow := by
  cases response.decision <;> simp

theorem mem_determining {id : String} :
    id ∈ (authorize request store policies).determining ↔
      ∃ p ∈ policies, p.id = id ∧
        p.effect = (if (authorize request store policies).decision = .allow then .permit else .forbid) ∧
        p.satisfied request store := by
  rw [authorize_eq]
  split <;> simp [mem_satisfiedIds]

theorem mem_erroring {id : String} :
    id ∈ (authorize request store policies).erroring ↔
      ∃ p ∈ policies, p.id = id ∧ ¬ (p.outcome request store).isOk := by
  rw [authorize_eq]
  split <;> simp only [erroringIds, List.mem_filterMap] <;> grind

theorem decision_congr {ps qs : List Policy} (same : ∀ p, p ∈ ps ↔ p ∈ qs) :
    (authorize request store ps).decision = (authorize request store qs).decision := by
  have : (authorize request store ps).decision = .allow ↔
      (authorize request store qs).decision = .allow := by simp only [decision_allow, same]
  revert this
  cases (authorize request store ps).decision <;> cases (authorize request store qs).decision <;> simp

/-- Policies that are false can be left out. -/
theorem authorize_filter {keep : Policy → Bool}
    (dropped : ∀ p, keep p = false → p.outcome request store = .ok false) :
    authorize request store (policies.filter keep) = authorize request store policies := by
  have unchanged (f : Policy → Option String) (h : ∀ p, keep p = false → f p = none) :
      (policies.filter keep).filterMap f = policies.filterMap f := by
    induction policies <;> grind
  have satisfied (effect) : satisfiedIds request store (policies.filter keep) effect =
      satisfiedIds request store policies effect :=
    unchanged _ fun p h => by simp [Policy.satisfied, dropped p h]
  have erroring : erroringIds request store (policies.filter keep) =
      erroringIds request store policies :=
    unchanged _ fun p h => by rw [dropped p h]; rfl
  simp only [authorize_eq, satisfied, erroring]

end Cedar
