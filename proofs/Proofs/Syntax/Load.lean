module

public import Cedar.Syntax.Json.Entities
public import Proofs.Basic
public import Proofs.Closure
public import Proofs.Sets
public import Proofs.Syntax.Checked
public import Proofs.Syntax.Extensions

/-! The entities and contexts that are read have canonical values, and pass the checks that the theorems assume. -/

public section

namespace Cedar.Syntax

theorem ascending_of_pairwise {all : List α} (h : all.Pairwise (cmp · · = .lt)) : ascending cmp all := by
  induction all with
  | nil => rfl
  | cons a rest ih => cases rest <;> simp_all [ascending]

theorem sortByName_ascending (fields : List (String × α)) : ((sortByName fields).map (·.1)).Pairwise (compare · · = .lt) := by
  rw [List.pairwise_map, sortByName]
  induction fields with
  | nil => exact .nil
  | cons a rest ih =>
    rw [sortDistinct]
    generalize sortDistinct _ rest = sorted at ih
    have ⟨flip, trans⟩ := sorts String
    fun_induction insertSorted _ a sorted with
    | case1 => simp
    | case2 b rest less => have := trans a.1 b.1; grind [List.pairwise_cons]
    | case3 b rest equal => have := Std.compare_eq_iff_eq.mp equal; grind [List.pairwise_cons]
    | case4 b rest greater ih => have := flip a.1 b.1; grind [List.pairwise_cons, → mem_of_mem_insertSorted]

theorem mem_of_mem_sorted {fields : List (String × α)} (h : field ∈ sortByName (presorted fields)) : field ∈ fields :=
  List.mem_mergeSort.mp (mem_of_mem_sortDistinct h)

theorem canonicalAll_iff : Value.canonicalAll all ↔ ∀ v ∈ all, v.canonical := by induction all <;> simp_all [Value.canonicalAll]

theorem canonicalFields_iff : Value.canonicalFields all ↔ ∀ field ∈ all, field.2.canonical := by
  induction all <;> simp_all [Value.canonicalFields]

theorem sorted_canonical (h : Value.canonicalFields fields) : (Value.record (sortByName (presorted fields))).canonical :=
  Bool.and_eq_true_iff.mpr ⟨ascending_of_pairwise (sortByName_ascending _),
    canonicalFields_iff.mpr fun _ mem => canonicalFields_iff.mp h _ (mem_of_mem_sorted mem)⟩

mutual

theorem value_canonical (e : Written.Expr) (h : e.value = .ok v) : v.canonical := by
  cases e with
  | lit literal =>
    cases literal with
    | long n => rw [Written.Expr.value] at h; split at h <;> cases h; assumption
    | _ => cases h; rfl
  | set elements =>
    obtain ⟨_, all, ⟨⟩⟩ := bind_eq_ok.mp h
    exact Bool.and_eq_true_iff.mpr ⟨ascending_of_pairwise (Value.ascending_sortDistinct _), canonicalAll_iff.mpr fun _ mem =>
      canonicalAll_iff.mp (values_canonical elements all) _ (List.mem_mergeSort.mp (mem_of_mem_sortDistinct mem))⟩
  | record fields =>
    obtain ⟨_, all, ⟨⟩⟩ := bind_eq_ok.mp h
    exact sorted_canonical (fields_canonical fields all)
  | call _ arguments =>
    obtain ⟨_, _, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, all, h⟩ := bind_eq_ok.mp h
    exact ExtFun.apply_canonical (values_canonical arguments all) (mapError_eq_ok.mp h)
  | _ => cases h

theorem values_canonical : ∀ all, Written.values all = .ok vs → Value.canonicalAll vs
  | [], h => by cases h; rfl
  | e :: rest, h => by
    obtain ⟨_, first, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, later, ⟨⟩⟩ := bind_eq_ok.mp h
    exact Bool.and_eq_true_iff.mpr ⟨value_canonical e first, values_canonical rest later⟩

theorem fields_canonical : ∀ all, Written.fieldValues all = .ok vs → Value.canonicalFields vs
  | [], h => by cases h; rfl
  | (_, e) :: rest, h => by
    obtain ⟨_, first, h⟩ := bind_eq_ok.mp h
    obtain ⟨_, later, ⟨⟩⟩ := bind_eq_ok.mp h
    exact Bool.and_eq_true_iff.mpr ⟨value_canonical e first, fields_canonical rest later⟩

end

theorem recordValue_canonical (h : Written.recordValue fields = .ok record) : (Value.record record).canonical := by
  obtain ⟨_, all, ⟨⟩⟩ := bind_eq_ok.mp h
  exact sorted_canonical (fields_canonical _ all)

theorem entity_canonical {written : Written.Entity} (h : written.value = .ok entry) : entry.2.canonical := by
  obtain ⟨_, attrs, h⟩ := bind_eq_ok.mp h
  obtain ⟨_, tags, ⟨⟩⟩ := bind_eq_ok.mp h
  exact Bool.and_eq_true_iff.mpr ⟨recordValue_canonical attrs,
    List.all_eq_true.mpr (canonicalFields_iff.mp (Bool.and_eq_true_iff.mp (recordValue_canonical tags)).2)⟩

theorem noCycle_of_acyclic [DecidableEq α] [Hashable α] {h : Hierarchy α β parentsOf} (acyclic : h.acyclic) : h.noCycle := by
  simp only [Hierarchy.noCycle, List.all_eq_true, decide_eq_true_eq, Hierarchy.mem_ancestors]
  exact fun _ _ => Hierarchy.acyclic_iff.mp acyclic _

theorem loadEntities_sound (h : loadEntities schema j = .ok given) :
    schema.all given.conforms ∧ given.entries.all (·.2.canonical) ∧ given.noCycle := by
  simp only [loadEntities, storeOf, bind_eq_ok, require_eq_ok, Except.ok.injEq, exists_const] at h
  obtain ⟨_, _, _, entries, _, _, acyclic, conforms, rfl⟩ := h
  exact ⟨conforms, List.all_eq_true.mpr fun _ mem => (mapM_results entries _ mem).elim fun _ h => entity_canonical h.2,
    noCycle_of_acyclic acyclic⟩

theorem loadRequest_sound (h : loadRequest schema principal action resource j = .ok request) :
    schema.all request.conforms ∧ (Value.record request.context).canonical := by
  simp only [loadRequest, bind_eq_ok, require_eq_ok, Except.ok.injEq, exists_const] at h
  obtain ⟨_, _, _, context, conforms, rfl⟩ := h
  exact ⟨conforms, recordValue_canonical context⟩

end Cedar.Syntax
