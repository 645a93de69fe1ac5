module

public import Cedar.Syntax.Json.Schema
public import Cedar.Syntax.Json.SchemaPrinter
public import Proofs.Syntax.JsonParts

/-! A schema's JSON is well formed, and reads back as the schema. -/

public section

namespace Cedar.Syntax.Json

open Schema

/-- The members that stand before a type's own: none, those of a common type, or those of an attribute. -/
inductive Around : List String → Members → Prop where
  | nothing : Around [] []
  | common : notes.wellFormed → Around ["annotations"] [("annotations", notes)]
  | field : notes.wellFormed → Around ["required", "annotations"] [("required", .bool required), ("annotations", notes)]

theorem encodeAttributes_keys : (encodeAttributes all).map (·.1) = all.map (·.1) := by induction all <;> simp_all [encodeAttributes]

theorem attributesAmong_skip (other : key ≠ "attributes") : attributesAmong ((key, j) :: rest) = attributesAmong rest := by
  cases j <;> simp [attributesAmong, other]

mutual

theorem type_encodes (t : TypeExpr) (h : t.fitsJson) (around : Around extra before) :
    Encodes (decodeType extra) (.object (before ++ typeMembers t)) t := by
  cases t with
  | bool | long | string =>
    cases around <;> exact ⟨by check_keys [typeMembers], by read_keys [typeMembers, decodeType, typeOf]⟩
  | ext kind =>
    have named : extensionNamed (extensionName kind) = some kind := by cases kind <;> decide +kernel
    cases around <;> exact ⟨by check_keys [typeMembers], by read_keys [typeMembers, decodeType, typeOf, named]⟩
  | name referent text =>
    cases referent <;> simp [TypeExpr.fitsJson] at h <;> cases around <;>
      exact ⟨by check_keys [typeMembers], by read_keys [typeMembers, decodeType, typeOf]⟩
  | set element =>
    have ⟨good, back⟩ := type_encodes element h .nothing
    rw [List.nil_append] at good back
    rw [Encodes, typeMembers, decodeType]
    generalize Json.object (typeMembers element) = j at good back
    cases around <;> exact ⟨by check_keys [], by read_keys [typeOf, elementAmong, back]⟩
  | record all =>
    have h := Bool.and_eq_true_iff.mp h
    have ⟨good, back⟩ := attributes_encode all h.2
    have once : (all.map (·.1)).Nodup := of_decide_eq_true h.1
    have found : attributesAmong [("attributes", .object (encodeAttributes all))] = .ok all := by simp [attributesAmong, back]
    cases around <;>
      exact ⟨by check_keys [typeMembers, encodeAttributes_keys], by read_keys [typeMembers, decodeType, typeOf, attributesAmong_skip, require]⟩

theorem attributes_encode : ∀ all, attributesFitJson all → membersWellFormed (encodeAttributes all) ∧ decodeAttributes (encodeAttributes all) = .ok all
  | [], _ => ⟨rfl, rfl⟩
  | (_, notes, presence, t) :: rest, h => by
    simp only [attributesFitJson, Bool.and_eq_true] at h
    have ⟨good, back⟩ := type_encodes t h.1.2 (.field (required := presence = .required) (ofAnnotations_wellFormed h.1.1))
    have others := attributes_encode rest h.2
    simp only [List.cons_append, List.nil_append] at good back
    rw [encodeAttributes, membersWellFormed, decodeAttributes, good, back, others.1, others.2]
    cases presence <;> read_keys [annotationsOf, annotations_written h.1.1]

end

theorem plainType_encodes {t : TypeExpr} (h : t.fitsJson) : ∃ j, .object (typeMembers t) = j ∧ Encodes (decodeType []) j t :=
  ⟨_, rfl, type_encodes t h .nothing⟩

/-- Each declaration whose body fits is well formed, and reads back. -/
abbrev EncodesEach (reader : String → Json → Checked (Declared α)) (members : α → Members) (fits : α → Bool) : Prop :=
  ∀ notes key body, Annotations.wellFormed notes → fits body →
    Encodes (reader key) (.object (("annotations", ofAnnotations notes) :: members body)) ⟨notes, key, body⟩

theorem declared_encode (each : EncodesEach reader members fits) (h : declaredFitJson fits all) :
    Encodes (eachMember reader <| some ·) (encodeDeclared members all) all := by
  simp only [declaredFitJson, Bool.and_eq_true, List.all_eq_true] at h
  have one d (mem : d ∈ all) := each d.annotations d.name d.body (h.2 d mem).1 (h.2 d mem).2
  refine ⟨?_, mapM_written fun d mem => (one d mem).2⟩
  rw [encodeDeclared, wellFormed, Bool.and_eq_true, membersWellFormed_iff, List.forall_mem_map, List.map_map]
  exact ⟨h.1, fun d mem => (one d mem).1⟩

theorem commonTypes_encode : EncodesEach decodeCommonType typeMembers TypeExpr.fitsJson := fun _ _ t notes h => by
  have ⟨good, back⟩ := type_encodes t h (.common (ofAnnotations_wellFormed notes))
  rw [List.singleton_append] at back
  exact ⟨good, by read_keys [decodeCommonType, annotationsOf, annotations_written notes, back]⟩

theorem entityTypes_encode : EncodesEach decodeEntityType entityMembers EntityBody.fitsJson := fun _ _ body notes h => by
  have good := ofAnnotations_wellFormed notes
  have back := annotations_written notes
  rcases body with _ | ⟨_, _ | shape, _ | tags⟩ <;> simp only [EntityBody.fitsJson, Option.all, Bool.and_eq_true] at h <;>
    simp only [entityMembers, optionalType]
  all_goals try (have fits := plainType_encodes h.1; obtain ⟨_, same, _, _⟩ := fits; rw [same]; clear same)
  all_goals try (have fits := plainType_encodes h.2; obtain ⟨_, same, _, _⟩ := fits; rw [same]; clear same)
  all_goals exact ⟨by check_keys [], by read_keys [decodeEntityType, objectOrByPosition, annotationsOf]⟩

theorem actionName_encodes (parent : ActionName) : Encodes decodeActionName (encodeActionName parent) parent := by
  obtain ⟨_ | _, _⟩ := parent <;>
    exact ⟨by check_keys [encodeActionName], by read_keys [encodeActionName, decodeActionName, objectOrByPosition]⟩

theorem appliesTo_encodes {a : AppliesTo} (h : a.context.all (·.fitsJson)) : Encodes decodeAppliesTo (encodeAppliesTo a) a := by
  obtain ⟨_, _, _ | _⟩ := a <;> simp only [encodeAppliesTo, optionalType]
  all_goals try (have fits := plainType_encodes h; obtain ⟨_, same, _, _⟩ := fits; rw [same]; clear same)
  all_goals exact ⟨by check_keys [], by read_keys [decodeAppliesTo, objectOrByPosition]⟩

theorem actions_encode : EncodesEach decodeAction actionMembers ActionBody.fitsJson := fun _ _ ⟨parents, applied⟩ notes h => by
  have good := ofAnnotations_wellFormed notes
  have back := annotations_written notes
  have := array_wellFormed (all := parents) fun parent _ => (actionName_encodes parent).1
  have := asList_written (all := parents) fun parent _ => (actionName_encodes parent).2
  obtain _ | a := applied <;> simp only [actionMembers, Option.elim]
  · exact ⟨by check_keys [], by read_keys [decodeAction, objectOrByPosition, annotationsOf]⟩
  · obtain ⟨_, _⟩ := appliesTo_encodes (a := a) h
    have given : encodeAppliesTo a ≠ .null := nofun
    exact ⟨by check_keys [], by read_keys [decodeAction, objectOrByPosition, annotationsOf]⟩

theorem namespaces_encode : EncodesEach decodeNamespace namespaceMembers Declarations.fitsJson := fun _ _ all notes h => by
  simp only [Declarations.fitsJson, Bool.and_eq_true] at h
  have common := declared_encode commonTypes_encode h.1.1
  have entities := declared_encode entityTypes_encode h.1.2
  have actions := declared_encode actions_encode h.2
  simp only [Encodes] at common entities actions
  exact ⟨by check_keys [namespaceMembers, ofAnnotations_wellFormed notes, common, entities, actions],
    by read_keys [namespaceMembers, decodeNamespace, objectOrByPosition, annotationsOf, annotations_written notes, common, entities, actions]⟩

theorem schema_encodes {d : Document} (h : d.fitsJson) : Encodes decodeSchema (encodeSchema d) d := by
  have ⟨good, back⟩ := declared_encode namespaces_encode h
  have named : d.namespaces.filter (·.name ≠ "") = d.namespaces := by
    have once := List.nodup_cons.mp (of_decide_eq_true (Bool.and_eq_true_iff.mp h).1)
    exact List.filter_eq_self.mpr fun n mem => decide_eq_true fun empty => once.1 (List.mem_map.mpr ⟨n, mem, empty⟩)
  simp only [ne_eq, decide_not] at named back
  exact ⟨good, by simp [decodeSchema, encodeSchema, back, named]⟩

end Cedar.Syntax.Json
