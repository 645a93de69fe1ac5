module

public import Cedar.Syntax.Schema.Resolve
public import Proofs.Syntax.Load

/-! A schema that resolves is one that the theorems speak of. -/

public section

namespace Cedar.Syntax.Schema

/-- The type names only declared types, and its attributes are in order. -/
inductive Declares (names : Names) : Ty → Prop where
  | bool : Declares names (.bool none)
  | long : Declares names .long
  | string : Declares names .string
  | ext : Declares names (.ext kind)
  | entity : name ∈ names.entityTypes ∨ name ∈ names.actionTypes → Declares names (.entity name)
  | set : Declares names (.set element)
  | record {all : RecordTy} : (all.map (·.1)).Pairwise (compare · · = .lt) → (∀ a ∈ all, Declares names a.2.2) → Declares names (.record all)

variable {names : Names} {expanded : Expanded}

abbrev Expanded.Good (expanded : Expanded) (names : Names) : Prop := ∀ (name : String) found, expanded[name]? = some found → Declares names found.1

theorem lookUp_entity (h : names.lookUp space referent name = some (.entity full)) : full ∈ names.entityTypes ∨ full ∈ names.actionTypes := by
  obtain ⟨_, _, h⟩ := List.exists_of_findSome?_eq_some h
  grind

theorem builtin_declares (h : names.builtin referent name = some t) : Declares names t := by
  obtain ⟨p, found, rfl⟩ := Option.map_eq_some_iff.mp (Option.ite_none_left_eq_some.mp h).2
  have mem := List.mem_of_find?_eq_some found
  simp only [builtinTypes, List.mem_append, List.mem_cons, List.mem_map, List.not_mem_nil, or_false] at mem
  rcases mem with (rfl | rfl | rfl) | ⟨_, _, rfl⟩ <;> constructor

mutual

theorem expand_declares (good : expanded.Good names) (t : TypeExpr) (h : names.expand expanded space t = .ok found) : Declares names found.1 := by
  cases t with
  | name referent name =>
    rw [Names.expand] at h
    split at h
    · exact good _ _ (orRefuse_eq_ok.mp h)
    · cases h; exact .entity (lookUp_entity ‹_›)
    · obtain ⟨_, builtin, rfl⟩ := Option.map_eq_some_iff.mp (orRefuse_eq_ok.mp h)
      exact builtin_declares builtin
  | set =>
    obtain ⟨_, _, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, _, ⟨⟩⟩ := bind_eq_ok.mp h
    exact .set
  | record all =>
    obtain ⟨_, each, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, _, ⟨⟩⟩ := bind_eq_ok.mp h
    exact .record (sortByName_ascending _) fun _ mem => attributes_declare good all each _ (mem_of_mem_sorted mem)
  | _ => cases h; constructor

theorem attributes_declare (good : expanded.Good names) :
    ∀ all, names.expandAttributes expanded space all = .ok found → ∀ a ∈ found.1, Declares names a.2.2
  | [], h => by cases h; nofun
  | (_, _, _, t) :: rest, h => by
    obtain ⟨_, first, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, later, ⟨⟩⟩ := bind_eq_ok.mp h
    exact List.forall_mem_cons.mpr ⟨expand_declares good t first, attributes_declare good rest later⟩

end

theorem expandCommonTypes_good (h : names.expandCommonTypes all = .ok expanded) : expanded.Good names := by
  rw [Names.expandCommonTypes] at h
  have good : Expanded.Good ∅ names := by simp [Expanded.Good]
  generalize Array.toList _ = order at h
  generalize (∅ : Expanded) = start at h good
  induction order generalizing start with
  | nil => cases h; exact good
  | cons _ _ ih =>
    obtain ⟨_, first, later⟩ := bind_eq_ok.mp (List.foldlM_cons.symm.trans h)
    obtain ⟨_, one, rfl⟩ := map_eq_ok.mp first
    refine ih _ later fun name found h => ?_
    rw [Std.HashMap.getElem?_insert] at h
    split at h
    · cases h; exact expand_declares good _ one
    · exact good _ _ h

theorem record_declares (good : expanded.Good names) (h : names.record expanded space shape = .ok all) : Declares names (.record all) := by
  cases shape with
  | none => cases h; exact .record .nil nofun
  | some t =>
    obtain ⟨⟨found, _⟩, one, h⟩ := bind_eq_ok.mp h
    cases found <;> cases h
    exact expand_declares good t one

theorem entityType_declared (h : names.entityType space name = .ok full) : full ∈ names.entityTypes := by
  unfold Names.entityType at h
  grind

theorem entityDecl_sound (good : expanded.Good names) (h : names.entityDecl expanded space body = .ok decl) :
    (∀ parent ∈ decl.parents, parent ∈ names.entityTypes) ∧ Declares names (.record decl.attrs) ∧
    (∀ t, decl.tags = some t → Declares names t) ∧ decl.enum ≠ some [] := by
  cases body with
  | enum => cases h; exact ⟨nofun, .record .nil nofun, nofun, nofun⟩
  | standard _ _ tags =>
    simp only [Names.entityDecl, bind_eq_ok, Except.ok.injEq] at h
    obtain ⟨_, parents, _, attrs, _, tagged, rfl⟩ := h
    refine ⟨fun _ mem => (mapM_results parents _ mem).elim fun _ h => entityType_declared h.2, record_declares good attrs, ?_, nofun⟩
    cases tags
    · cases tagged; nofun
    · obtain ⟨_, one, rfl⟩ := map_eq_ok.mp tagged
      rintro _ ⟨⟩
      exact expand_declares good _ one

theorem actionDecl_sound (h : names.actionDecl expanded space body = .ok decl) : ∀ parent ∈ decl.parents, parent ∈ names.actions := by
  simp only [Names.actionDecl, bind_eq_ok, Except.ok.injEq] at h
  obtain ⟨_, parents, _, _, _, _, _, _, rfl⟩ := h
  intro _ mem
  obtain ⟨_, _, h⟩ := mapM_results parents _ mem
  simpa using List.find?_some (orRefuse_eq_ok.mp h)

/-! ## Each such type has a value -/

theorem blankFields_fit {schema : Cedar.Schema} {all : RecordTy} (ordered : (all.map (·.1)).Pairwise (compare · · = .lt))
    (each : ∀ a ∈ all, (schema.blank a.2.2).fits schema a.2.2) : (schema.blank (.record all)).fits schema (.record all) := by
  have fields (part : RecordTy) :
      schema.blankFields part = (part.filter (·.2.1 = .required)).map fun a => (a.1, schema.blank a.2.2) := by
    induction part with
    | nil => rfl
    | cons a _ ih => obtain ⟨_, _ | _, _⟩ := a <;> simp [Schema.blankFields, ih]
  have found : ∀ a ∈ all, all.lookup a.1 = some a.2 := by
    clear each
    induction all with
    | nil => nofun
    | cons b rest ih =>
      have ⟨before, later⟩ := List.pairwise_cons.mp ordered
      rintro a (_ | ⟨_, mem⟩)
      · simp [List.lookup]
      · have differ : a.1 ≠ b.1 := fun same => by simpa [same] using before _ (List.mem_map_of_mem mem)
        rw [List.lookup, beq_false_of_ne differ]
        exact ih later a mem
  simp only [Value.fits, Bool.and_eq_true] at each
  have conform (part : RecordTy) (within : ∀ a ∈ part, a ∈ all) : fieldsConform schema (part.map fun a => (a.1, schema.blank a.2.2)) all := by
    induction part with
    | nil => rfl
    | cons a _ ih =>
      have mem := within a (.head _)
      simp [fieldsConform, found a mem, (each a mem).1, ih (within · <| .tail _ ·)]
  simp only [Value.fits, Schema.blank, Value.conforms, Value.canonical, Bool.and_eq_true, fields, canonicalFields_iff, List.forall_mem_map]
  refine ⟨⟨conform _ fun _ mem => (List.mem_filter.mp mem).1, List.all_eq_true.mpr ?_⟩, ascending_of_pairwise ?_,
    fun a mem => (each a (List.mem_filter.mp mem).1).2⟩
  · rintro ⟨key, _ | _, t⟩ mem
    · exact Bool.or_eq_true_iff.mpr (.inr (List.lookup_isSome_iff.mpr ⟨_, List.mem_map_of_mem (List.mem_filter.mpr ⟨mem, rfl⟩), by simp⟩))
    · rfl
  · rw [List.map_map]
    exact ordered.sublist (List.filter_sublist.map _)

theorem Declares.fits {schema : Cedar.Schema} (h : Declares names t)
    (entities : ∀ name, name ∈ names.entityTypes ∨ name ∈ names.actionTypes → (schema.blank (.entity name)).fits schema (.entity name)) :
    (schema.blank t).fits schema t := by
  induction h with
  | entity declared => exact entities _ declared
  | record ordered _ ih => exact blankFields_fit ordered ih
  | @ext kind => cases kind <;> rfl
  | _ => rfl

theorem find?_isSome [DecidableEq α] {h : Hierarchy α β parentsOf} : (h.find? a).isSome ↔ a ∈ h.entries.map (·.1) := by
  rw [h.find?_eq, List.lookup_isSome_iff]
  grind

theorem entity_fits {schema : Cedar.Schema} (someId : ∀ entry ∈ schema.entityTypes.entries, entry.2.enum ≠ some [])
    (declared : name ∈ schema.entityTypes.entries.map (·.1) ∨ ∃ uid ∈ schema.actions.entries.map (·.1), uid.type = name) :
    (schema.blank (.entity name)).fits schema (.entity name) := by
  simp only [Value.fits, Schema.blank, Value.conforms, Value.canonical, Schema.declares, Schema.ids?]
  cases found : schema.entityTypes.find? name with
  | some decl =>
    rw [schema.entityTypes.find?_eq] at found
    obtain ⟨_, _, split, _⟩ := List.lookup_eq_some_iff.mp found
    have := someId (name, decl) (by simp [split])
    rcases ids : decl.enum with _ | _ | _ <;> simp_all
  | none =>
    obtain ⟨_, listed, rfl⟩ := declared.resolve_left fun mem => by simpa [found] using find?_isSome.mpr mem
    obtain ⟨entry, mem, rfl⟩ := List.mem_map.mp listed
    rcases same : schema.actions.entries.filter (·.1.type = entry.1.type) with _ | ⟨first, _⟩
    · simpa using List.filter_eq_nil_iff.mp same entry mem
    · have ⟨mem, typed⟩ := List.mem_filter.mp (same ▸ List.mem_cons_self)
      have : schema.isAction first.1 := find?_isSome.mpr (List.mem_map_of_mem mem)
      simp only [same]
      simpa [← of_decide_eq_true typed] using this

theorem resolve_analysable (h : resolve document = .ok schema) : schema.analysable := by
  simp only [resolve, bind_eq_ok, require_eq_ok, Except.ok.injEq, exists_const] at h
  obtain ⟨_, _, once, apart, expanded, common, entityTypes, entities, actions, acts, acyclic, same⟩ := h
  have good := expandCommonTypes_good common
  have entityEntries : schema.entityTypes.entries = entityTypes := same ▸ rfl
  have actionEntries : schema.actions.entries = actions := same ▸ rfl
  have entityNames name : name ∈ document.names.entityTypes ↔ name ∈ schema.entityTypes.entries.map (·.1) := by
    simp [entityEntries, mapM_keys entities, Document.names]
  have actionKeys : schema.actions.entries.map (·.1) = (document.all (·.actions)).map actionUID := actionEntries ▸ mapM_keys acts
  have sound entry (mem : entry ∈ schema.entityTypes.entries) : ∃ space body, document.names.entityDecl expanded space body = .ok entry.2 := by
    obtain ⟨_, _, h⟩ := mapM_results entities _ (entityEntries ▸ mem)
    obtain ⟨_, resolved, rfl⟩ := map_eq_ok.mp h
    exact ⟨_, _, resolved⟩
  replace sound entry mem := (sound entry mem).elim fun _ h => h.elim fun _ h => entityDecl_sound good h
  have fits {t} (h : Declares document.names t) := h.fits (schema := schema) fun name declared =>
    entity_fits (fun entry mem => (sound entry mem).2.2.2) <| declared.imp (entityNames name).mp fun mem => by
      rw [Document.names, Std.HashSet.mem_ofList, List.contains_iff_mem] at mem
      obtain ⟨_, declared, same⟩ := List.mem_map.mp mem
      exact ⟨_, actionKeys ▸ List.mem_map_of_mem declared, same⟩
  simp only [Schema.analysable, Schema.wellFormed, Bool.and_eq_true, List.all_eq_true, Option.all_eq_true, find?_isSome]
  refine ⟨⟨⟨⟨fun entry mem parent among => (entityNames _).mp ((sound entry mem).1 parent among), fun entry mem => ⟨?_, fun parent among => ?_⟩⟩,
    noCycle_of_acyclic (same ▸ acyclic)⟩, actionKeys ▸ once⟩, fun entry mem => ⟨fits (sound entry mem).2.1, (fits <| (sound entry mem).2.2.1 · ·)⟩⟩
  · have other := List.all_eq_true.mp apart entry.1 (actionKeys ▸ List.mem_map_of_mem mem)
    simp only [decide_eq_true_eq, entityNames, ← find?_isSome] at other
    simpa using other
  · obtain ⟨_, _, h⟩ := mapM_results acts _ (actionEntries ▸ mem)
    obtain ⟨_, resolved, rfl⟩ := map_eq_ok.mp h
    rw [actionKeys]
    simpa [Document.names] using actionDecl_sound resolved parent among

end Cedar.Syntax.Schema
