module

public import Proofs.Basic

/-! What the values of each type look like, and that a least upper bound is an upper bound. -/

public section

namespace Cedar

theorem hasType_bool : HasType v (.bool known) ↔ ∃ b, v = .bool b ∧ (known = none ∨ known = some b) :=
  ⟨fun | .bool h => ⟨_, rfl, h⟩, fun ⟨_, eq, h⟩ => eq ▸ .bool h⟩

theorem hasType_long : HasType v .long ↔ ∃ n, v = .long n :=
  ⟨fun | .long => ⟨_, rfl⟩, fun ⟨_, eq⟩ => eq ▸ .long⟩

theorem hasType_string : HasType v .string ↔ ∃ s, v = .string s :=
  ⟨fun | .string => ⟨_, rfl⟩, fun ⟨_, eq⟩ => eq ▸ .string⟩

theorem hasType_entity : HasType v (.entity type) ↔ ∃ uid, v = .entity uid ∧ uid.type = type :=
  ⟨fun | .entity => ⟨_, rfl, rfl⟩, fun ⟨_, eq, h⟩ => eq ▸ h ▸ .entity⟩

theorem hasType_ext : HasType v (.ext type) ↔ ∃ x, v = .ext x ∧ x.type = type :=
  ⟨fun | .ext => ⟨_, rfl, rfl⟩, fun ⟨_, eq, h⟩ => eq ▸ h ▸ .ext⟩

theorem hasType_decimal : HasType v (.ext .decimal) ↔ ∃ x, v = .ext (.decimal x) := by
  grind [hasType_ext, Ext.type, cases Ext]

theorem hasType_ip : HasType v (.ext .ip) ↔ ∃ x, v = .ext (.ip x) := by
  grind [hasType_ext, Ext.type, cases Ext]

theorem hasType_datetime : HasType v (.ext .datetime) ↔ ∃ x, v = .ext (.datetime x) := by
  grind [hasType_ext, Ext.type, cases Ext]

theorem hasType_duration : HasType v (.ext .duration) ↔ ∃ x, v = .ext (.duration x) := by
  grind [hasType_ext, Ext.type, cases Ext]

theorem HasType.anyBool : HasType (.bool b) (.bool none) := .bool (.inl rfl)

theorem HasType.exactly : HasType (.bool b) (.bool (some b)) := .bool (.inr rfl)

theorem HasType.field {fields : Record} {attributes : RecordTy}
    (h : HasType (.record fields) (.record attributes)) (name : String) :
    FieldHasType (fields.lookup name) (attributes.lookup name) := by
  cases h with | record h => exact h name

namespace Ty

mutual

theorem lub_upper (a b : Ty) (h : a.lub b = some c) (v : Value)
    (typed : HasType v a ∨ HasType v b) : HasType v c := by
  cases a with
  | set a =>
    cases b <;> simp [lub] at h
    obtain ⟨c, h, rfl⟩ := h
    obtain typed | typed := typed <;> cases typed with
      | set all => exact .set fun v mem => lub_upper a _ h v (by grind)
  | record a =>
    cases b <;> simp [lub] at h
    obtain ⟨c, h, rfl⟩ := h
    obtain typed | typed := typed <;> cases typed with
      | record all => exact .record fun name => lubAttributes_upper a _ h name _ (by grind)
  | bool a =>
    cases b <;> simp [lub] at h
    subst h
    simp only [hasType_bool] at typed ⊢
    grind
  | _ => cases b <;> simp [lub] at h <;> grind

theorem lubAttributes_upper : ∀ (as bs : RecordTy) {cs}, lubAttributes as bs = some cs →
    ∀ name field, FieldHasType field (as.lookup name) ∨ FieldHasType field (bs.lookup name) →
      FieldHasType field (cs.lookup name)
  | [], [], _, h, _, _, typed => by simp_all [lubAttributes]
  | [], _ :: _, _, h, _, _, _ | _ :: _, [], _, h, _, _, _ => by simp [lubAttributes] at h
  | (k, p, a) :: as, (l, q, b) :: bs, _, h, name, field, typed => by
    simp [lubAttributes, Option.bind_eq_some_iff] at h
    obtain ⟨⟨rfl, rfl⟩, c, first, cs, rest, rfl⟩ := h
    cases here : name == k <;> simp only [List.lookup_cons, here] at typed ⊢
    · exact lubAttributes_upper as bs rest name field typed
    · obtain typed | typed := typed <;> cases typed with
        | omitted => exact .omitted
        | present typed => exact .present (lub_upper a b first _ (by grind))

end

theorem lubAll_upper {types : List Ty} (h : lubAll types = some bound) (mem : type ∈ types)
    (typed : HasType v type) : HasType v bound := by
  fun_induction lubAll types generalizing bound with
  | case1 => cases h
  | case2 => simp_all
  | case3 first rest _ ih =>
    obtain ⟨_, inner, outer⟩ := Option.bind_eq_some_iff.mp h
    obtain rfl | mem := List.mem_cons.mp mem
    · exact lub_upper _ _ outer _ (.inl typed)
    · exact lub_upper _ _ outer _ (.inr (ih inner mem))

theorem lub_true (h : lub a b = some (.bool (some true))) : b = .bool (some true) := by
  unfold lub at h
  split at h <;> simp at h
  grind

end Ty

end Cedar
