module

public import Cedar.Syntax.Json.Policy
public import Cedar.Syntax.Json.PolicyPrinter
public import Proofs.Syntax.JsonParts

/-! A policy's JSON is well formed, and reads back as the policy. -/

public section

namespace Cedar.Syntax.Json

open Written (Binary Unary)

theorem literal_encodes (h : (Written.Expr.lit literal).writable .json) : Encodes (data none) (encodeLiteral literal) (.lit literal) := by
  cases literal with
  | bool | string => exact ⟨rfl, rfl⟩
  | long n => exact ⟨h, if_pos h⟩
  | entity uid =>
    have spelt : isTypeName uid.type := h
    refine ⟨by check_keys [encodeLiteral, ofUID], ?_⟩
    show escapeOrRecord (dataWithin maxValueNesting) [("__entity", ofUID uid)] = _
    read_keys [escapeOrRecord, ofUID, typeAndId, onlyLongs, membersOnlyLongs, asUID, refuseExprEscape, spelt]

theorem pattern_encodes (pattern : Pattern) :
    Encodes (asList patternElements) (.array (pattern.map encodePatternElement)) (pattern.map ([·])) := by
  refine ⟨array_wellFormed fun element _ => by cases element <;> check_keys [encodePatternElement], ?_⟩
  show List.mapM _ _ = _
  induction pattern with
  | nil => rfl
  | cons element _ ih => cases element <;> simp only [List.map_cons, List.mapM_cons, ih] <;> simp [encodePatternElement, patternElements] <;> rfl

theorem flatten_singletons (all : List α) : (all.map ([·])).flatten = all := by induction all <;> simp_all

theorem binary_named (op : Binary) : op.name ≠ "Value" ∧ Binary.all.find? (·.name = op.name) = some op := by
  cases op <;> decide +kernel

theorem unary_named (op : Unary) :
    op.name ≠ "Value" ∧ Binary.all.find? (·.name = op.name) = none ∧ [Unary.not, .neg, .isEmpty].find? (·.name = op.name) = some op := by
  cases op <;> decide +kernel

theorem other_keys : ∀ key ∈ ["if-then-else", ".", "has", "like", "is", "Record"],
    Binary.all.find? (·.name = key) = none ∧ [Unary.not, .neg, .isEmpty].find? (·.name = key) = none := by decide +kernel

theorem decodeExpr_form (h : key ≠ "Value") : decodeExpr (form key members) = operation key (.object members) (decodeMembers members) := by
  simp [form, decodeExpr, h]

theorem form_wellFormed : (form key members).wellFormed = (Json.object members).wellFormed := by check_keys [form]

theorem encodeFields_keys : (encodeFields fields).map (·.1) = fields.map (·.1) := by induction fields <;> simp_all [encodeFields]

mutual

theorem expr_encodes (e : Written.Expr) (h : e.writable .json) : Encodes decodeExpr (encodeExpr e) e := by
  cases e
  case lit literal => have := literal_encodes h; exact ⟨by check_keys [encodeExpr, this.1], by simp [encodeExpr, decodeExpr, this.2]⟩
  all_goals simp only [Written.Expr.writable, Bool.and_eq_true] at h
  case var v =>
    have : Written.variableNamed (Written.variableName v) = some v := by cases v <;> decide +kernel
    exact ⟨by check_keys [encodeExpr], by simp [encodeExpr, decodeExpr, this]⟩
  case set elements =>
    have := all_encode elements h
    exact ⟨by check_keys [encodeExpr, this.1], by simp [encodeExpr, decodeExpr, this.2]⟩
  case call name arguments =>
    have := all_encode arguments h.1.2
    have other : name ≠ "Value" ∧ name ≠ "Set" := by
      have known := h.1.1
      constructor <;> rintro rfl <;> exact absurd known (by decide +kernel)
    exact ⟨by check_keys [encodeExpr, this.1], by simp [encodeExpr, decodeExpr, this.2, other, h.1.1]⟩
  all_goals rw [Encodes, encodeExpr, form_wellFormed]
  case unary op a =>
    have a := expr_encodes a h
    rw [decodeExpr_form (unary_named op).1, operation, (unary_named op).2.1, (unary_named op).2.2]
    exact ⟨by check_keys [a.1], by read_keys [decodeMembers, a.2]⟩
  case binary op a b =>
    have a := expr_encodes a h.1
    have b := expr_encodes b h.2
    rw [decodeExpr_form (binary_named op).1, operation, (binary_named op).2]
    exact ⟨by check_keys [a.1, b.1], by read_keys [decodeMembers, a.2, b.2]⟩
  all_goals rw [decodeExpr_form (by simp), operation, (other_keys _ (by simp)).1, (other_keys _ (by simp)).2]
  case ite a b c =>
    have a := expr_encodes a h.1.1
    have b := expr_encodes b h.1.2
    have c := expr_encodes c h.2
    exact ⟨by check_keys [a.1, b.1, c.1], by read_keys [decodeMembers, a.2, b.2, c.2]⟩
  case getAttr a _ =>
    have a := expr_encodes a h
    exact ⟨by check_keys [a.1], by read_keys [decodeMembers, a.2]⟩
  case has a name rest =>
    have a := expr_encodes a h.1
    have path : Encodes attributePath (if rest.isEmpty then .string name else ofStrings (name :: rest)) (name, rest) := by
      split
      · cases rest <;> first | contradiction | exact ⟨rfl, rfl⟩
      · exact ⟨ofStrings_wellFormed, by
          simp only [ofStrings, List.map_cons, attributePath, mapM_written (read := asString) (write := .string) fun _ _ => rfl]; rfl⟩
    generalize (if rest.isEmpty then Json.string name else _) = j at path
    exact ⟨by check_keys [a.1, path.1], by read_keys [decodeMembers, a.2, path.2]⟩
  case like a pattern =>
    have a := expr_encodes a h
    have p := pattern_encodes pattern
    generalize Json.array _ = j at p
    exact ⟨by check_keys [a.1, p.1], by read_keys [decodeMembers, a.2, p.2, flatten_singletons]⟩
  case is a _ =>
    have a := expr_encodes a h.1
    exact ⟨by check_keys [a.1], by read_keys [decodeMembers, a.2, asTypeName, h.2]⟩
  case isIn a _ container =>
    have a := expr_encodes a h.1.1
    have b := expr_encodes container h.2
    generalize encodeExpr container = j at b
    refine ⟨by check_keys [a.1, b.1], ?_⟩
    have given : j ≠ .null := by rintro rfl; simp [Encodes, decodeExpr] at b
    read_keys [decodeMembers, a.2, b.2, asTypeName, h.1.2, given]
  case record fields =>
    have := fields_encode fields h.2
    exact ⟨by rw [wellFormed, encodeFields_keys, h.1, this.1]; rfl, by simp [this.2]⟩

theorem all_encode : ∀ all, Written.allWritable .json all → itemsWellFormed (encodeAll all) ∧ decodeItems (encodeAll all) = .ok all
  | [], _ => ⟨rfl, rfl⟩
  | e :: rest, h => by
    have h := Bool.and_eq_true_iff.mp h
    have e := expr_encodes e h.1
    simp [encodeAll, itemsWellFormed, decodeItems, e.1, e.2, all_encode rest h.2]

theorem fields_encode : ∀ fields, Written.fieldsWritable .json fields → membersWellFormed (encodeFields fields) ∧
    (decodeMembers (encodeFields fields)).mapM (fun m => m.2.map (m.1, ·)) = .ok fields
  | [], _ => ⟨rfl, rfl⟩
  | (_, e) :: rest, h => by
    have h := Bool.and_eq_true_iff.mp h
    have e := expr_encodes e h.1
    simp [encodeFields, membersWellFormed, decodeMembers, e.1, e.2, fields_encode rest h.2]

end

theorem scope_encodes (h : Written.scopeWritable scope) : Encodes (decodeScope slot) (encodeScope slot scope) scope := by
  rcases scope with _ | (_ | _) | (_ | _) | _ | ⟨_, _ | _⟩ <;>
    simp only [Written.scopeWritable, Written.targetWritable, Bool.and_eq_true] at h <;>
    exact ⟨by check_keys [encodeScope, encodeTarget], by read_keys [encodeScope, encodeTarget, decodeScope, decodeTarget, asTypeName, asUID_ofUID, h]⟩

theorem actionScope_encodes (h : Written.actionScopeWritable scope) : Encodes decodeActionScope (encodeActionScope scope) scope := by
  have one {uid} (h : Written.actionWritable uid) : (ofUID uid).asAction = .ok uid := by
    have h := Bool.and_eq_true_iff.mp h
    simp [asAction, asUID_ofUID h.1, h.2]
  cases scope with
  | any => exact ⟨by check_keys [encodeActionScope], by read_keys [encodeActionScope, decodeActionScope]⟩
  | eq | mem => exact ⟨by check_keys [encodeActionScope], by read_keys [encodeActionScope, decodeActionScope, one h]⟩
  | memAny uids =>
    exact ⟨by check_keys [encodeActionScope, array_wellFormed],
      by read_keys [encodeActionScope, decodeActionScope, asList_written fun uid mem => one (List.all_eq_true.mp h uid mem)]⟩

theorem condition_encodes {c : Written.Condition} (h : c.body.writable .json) : Encodes decodeCondition (encodeCondition c) c := by
  have body := expr_encodes _ h
  obtain ⟨_ | _, _⟩ := c <;>
    exact ⟨by check_keys [encodeCondition, body.1], by read_keys [encodeCondition, decodeCondition, either, body.2]⟩

theorem policy_encodes {p : Written.Policy} (h : p.writable .json) : Encodes decodePolicy (encodePolicy p) p := by
  obtain ⟨_, effect, _, _, _, _⟩ := p
  simp only [Written.Policy.writable, Bool.and_eq_true, List.all_eq_true] at h
  obtain ⟨⟨⟨⟨annotated, principal⟩, acts⟩, resource⟩, conditions⟩ := h
  constructor
  · check_keys [encodePolicy, (scope_encodes principal).1, (scope_encodes resource).1, (actionScope_encodes acts).1,
      ofAnnotations_wellFormed annotated, array_wellFormed fun c mem => (condition_encodes (conditions c mem)).1]
  · cases effect <;>
    read_keys [encodePolicy, decodePolicy, either, annotationsOf, (scope_encodes principal).2, (scope_encodes resource).2,
      (actionScope_encodes acts).2, annotations_written annotated, asList_written fun c mem => (condition_encodes (conditions c mem)).2]

end Cedar.Syntax.Json
