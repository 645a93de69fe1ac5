module

public import Cedar.Syntax.Json.Parts
public import Proofs.Syntax.Checked

/-! The parts that Cedar's JSON formats share are well formed, and read back as themselves. -/

public section

namespace Cedar.Syntax.Json

/-- The JSON is well formed, and reads as `a`. -/
abbrev Encodes (reader : Json → Checked α) (j : Json) (a : α) : Prop := j.wellFormed ∧ reader j = .ok a

/-- Works a reader out on an object whose keys are known, with the help of the hypotheses. -/
scoped macro "read_keys" "[" more:Lean.Parser.Tactic.simpLemma,* "]" : tactic =>
  `(tactic| simp [get, get?, given?, List.lookup, onlyKeys, asObject, asString, asBool, asArray, ifGiven, *, $more,*])

/-- Works `wellFormed` out likewise. -/
scoped macro "check_keys" "[" more:Lean.Parser.Tactic.simpLemma,* "]" : tactic =>
  `(tactic| simp [wellFormed, membersWellFormed, itemsWellFormed, distinct, *, $more,*])

theorem itemsWellFormed_iff : itemsWellFormed items ↔ ∀ j ∈ items, j.wellFormed := by
  induction items <;> simp_all [itemsWellFormed]

theorem membersWellFormed_iff : membersWellFormed members ↔ ∀ m ∈ members, m.2.wellFormed := by
  induction members <;> simp_all [membersWellFormed]

theorem array_wellFormed {all : List α} {write : α → Json} (each : ∀ a ∈ all, (write a).wellFormed) :
    itemsWellFormed (all.map write) := by simpa [itemsWellFormed_iff] using each

theorem asList_written {all : List α} {write : α → Json} (each : ∀ a ∈ all, reader (write a) = .ok a) :
    asList reader (.array (all.map write)) = .ok all := mapM_written each

@[simp] theorem ofStrings_wellFormed : (ofStrings texts).wellFormed := array_wellFormed fun _ _ => rfl

@[simp] theorem asList_ofStrings : asList asString (ofStrings texts) = .ok texts := asList_written fun _ _ => rfl

@[simp] theorem ofUID_wellFormed : (ofUID uid).wellFormed := by check_keys [ofUID]

theorem typeAndId_ofUID : (ofUID uid).typeAndId = some uid := by read_keys [typeAndId, ofUID]

theorem asUID_ofUID (h : isTypeName uid.type) : (ofUID uid).asUID = .ok uid := by
  rw [asUID, typeAndId_ofUID]
  read_keys [refuseExprEscape, ofUID, h]

theorem ofAnnotations_wellFormed (h : Annotations.wellFormed all) : (ofAnnotations all).wellFormed := by
  rw [ofAnnotations, wellFormed, Bool.and_eq_true, membersWellFormed_iff, List.forall_mem_map, List.map_map]
  exact ⟨(Bool.and_eq_true_iff.mp h).1, fun _ _ => rfl⟩

theorem annotations_written (h : Annotations.wellFormed all) : eachMember annotation (some (ofAnnotations all)) = .ok all := by
  have words := List.all_eq_true.mp (Bool.and_eq_true_iff.mp h).2
  exact mapM_written fun a mem => by simp [annotation, words a mem, asString]

end Cedar.Syntax.Json
