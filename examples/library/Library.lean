module

public import Proofs.Toolkit

/-! Proofs about the library's own files, which are read when this is checked. An edit to them can break a proof. -/

public section

open Cedar

cedar_schema schema := "library.cedarschema"
cedar_policies policies := "policies.cedar" with "links.json"

variable {request : Request} {store : Store} {member : Entity} {fines now : Int}

/-- The policies are valid, so `validation_sound` applies to them. -/
theorem valid : schema.wellFormed ∧ ∀ policy ∈ policies, policy.validates schema := by decide +kernel

/-- A member who owes more than 10.0 can neither borrow nor renew. A decimal counts ten-thousandths. -/
theorem fined_member_is_denied (conforms : store.Conforms schema)
    (lending : request.action = ⟨"Action", "borrow"⟩ ∨ request.action = ⟨"Action", "renew"⟩)
    (stored : store.find? request.principal = some member)
    (owes : member.attrs.lookup "fines" = some (.ext (.decimal fines))) (over : fines > 10_0000) :
    (authorize request store policies).decision = .deny := by
  have : store.within request.action ⟨"Action", "lending"⟩ := by
    obtain h | h := lending <;> rw [h, conforms.action_within valid.1] <;> decide +kernel
  cedar

/-- From 2030 on, no number of grants to scholars allows anything more. A solver can only be asked about a given number. -/
theorem grants_expire (links : List Link)
    (time : request.context.lookup "now" = some (.ext (.datetime now))) (late : now ≥ 1893456000000)
    (allowed : (authorize request store (policies ++ links.filterMap policies.scholar.link)).decision = .allow) :
    (authorize request store policies).decision = .allow := by
  have : ∀ link grant, policies.scholar.link link = some grant → ¬ grant.satisfied request store := by
    clear allowed
    cedar
  simp only [decision_allow] at *
  grind
