module

-- Needs native Lean: it is checked only with that, and relies on its `grind` and its library.

import Theorems

/-! Each theorem about syntax that has hypotheses, applied to a case that meets them. -/

namespace Cedar.Syntax.Examples

/-- `@id("a") forbid(principal is Shop::User in ?principal, action, resource) unless { -(1) - -2 < 3 && context has a.b };` -/
def template : Written.Policy where
  annotations := [("id", "a")]
  effect := .forbid
  principal := .isMem "Shop::User" .slot
  action := .any
  resource := .any
  conditions := [⟨true, .binary .and
    (.binary .less (.binary .sub (.unary .neg (.lit (.long 1))) (.lit (.long (-2)))) (.lit (.long 3)))
    (.has (.var .context) "a" ["b"])⟩]

theorem template_reads : Policy.read (Policy.print [template]) = .ok [template] := read_print (by decide +kernel)

example : ∀ p ∈ [template], p.writable .text := read_writable template_reads

example (spells : Spells us (Policy.print [template]).toList) (derives : Derives Policy.rules Policy.policies us other) : [template] = other :=
  have ⟨_, a, first⟩ := parse_exact.mp template_reads
  unambiguous a spells first derives

example : ∃ json, Json.read (Json.encodePolicy template).print = .ok json ∧ json.decodePolicy = .ok template :=
  policy_json (by decide +kernel)

example : Json.read (Json.array [.long (-1), .string "\n"]).print = .ok (.array [.long (-1), .string "\n"]) := json_text (by decide +kernel)

/-- Whether a short text is an expression. The kernel is slow on long ones. -/
def isExpr (text : String) : Bool := Policy.expr.read Policy.rules text matches .ok _

example : ["-9223372036854775808", "[1,]", "!!!!true"].all isExpr := by decide +kernel

example : ["-(9223372036854775808)", "1<2<3", "!!!!!true", "!-1", "{a:1,a:2}"].all (!isExpr ·) := by decide +kernel

/-- `entity User { boss?: User }; action view appliesTo { principal: User, resource: User };` -/
def document : Schema.Document where
  outside := {
    entityTypes := [⟨[], "User", .standard [] (some (.record [("boss", [], .optional, .name .either "User")])) none⟩]
    actions := [⟨[], "view", [], some ⟨["User"], ["User"], none⟩⟩] }
  namespaces := []

theorem document_reads : Schema.read (Schema.print document) = .ok document := schema_read_print (by decide +kernel)

example : document.writable := schema_read_writable document_reads

example (spells : Spells us (Schema.print document).toList) (derives : Derives Schema.rules Schema.document us other) : document = other :=
  have ⟨_, a, first⟩ := schema_parse_exact.mp document_reads
  schema_unambiguous a spells first derives

example : ∃ json, Json.read (Json.encodeSchema document).print = .ok json ∧ json.decodeSchema = .ok document :=
  schema_json (by decide +kernel)

def alice : EntityUID := ⟨"User", "alice"⟩

def view : EntityUID := ⟨"Action", "view"⟩

def schema : Cedar.Schema where
  entityTypes := .ofList [("User", { attrs := [("boss", .optional, .entity "User")] })]
  actions := .ofList [(view, { principals := ["User"], resources := ["User"] })]

/-- The kernel cannot hash, so these go by the laws of hash tables. -/
theorem one_acyclic [DecidableEq α] [Hashable α] {parentsOf : β → List α} (a : α) (orphan : parentsOf b = []) :
    (Hierarchy.ofList [(a, b)] : Hierarchy α β parentsOf).acyclic := by
  simp [Hierarchy.acyclic, Hierarchy.ofList, Hierarchy.climb, Hierarchy.parents, orphan]

open Cedar.Syntax.Schema in
example : schema.analysable := by
  refine resolve_sound (document := document) ?_
  have spelt : isIdentifier "User" := by decide +kernel
  simp [resolve, document, Document.names, Document.checkNames, Document.all, fullName, qualify, actionUID, distinct, require, spelt,
    Names.expandCommonTypes, Names.entityDecl, Names.actionDecl, Names.record, Names.expand, Names.expandAttributes, Names.entityType,
    Names.lookUp, candidates, ifGiven, maxTypeParts, presorted, sortByName, sortDistinct, insertSorted, one_acyclic,
    bind, pure, Except.bind, Except.pure, Except.map, schema, view]

def store : Store := .ofList [(alice, { attrs := [("boss", .entity alice)] })]

example : store.conforms schema ∧ store.entries.all (·.2.canonical) ∧ store.noCycle := by
  let name := Json.ofUID alice
  refine load_sound (json := .array [.object [("uid", name), ("attrs", .object [("boss", name)]), ("parents", .array [])]]) ?_
  have decodes : (Json.object [("uid", name), ("attrs", .object [("boss", name)]), ("parents", .array [])]).decodeEntity schema =
      .ok ⟨alice, [("boss", .lit (.entity alice))], [], []⟩ := by
    have spelt : isTypeName "User" := by decide +kernel
    simp [Json.decodeEntity, Json.get, Json.get?, List.lookup, orRefuse, name, Json.ofUID, Json.asUID, Json.refuseExprEscape, require,
      Json.typeAndId, alice, spelt, Json.asObject, Json.typedRecordData, Json.recordData, schema, Schema.attrs, Hierarchy.ofList,
      Json.maxValueNesting, Json.dataWithin, ifGiven, Json.asList, Json.asArray, bind, pure, Except.bind, Except.pure, Except.map, Functor.map]
  have conforms : Store.conforms (.ofList [(alice, { attrs := [("boss", .entity alice)] })]) schema := by decide +kernel
  simp [loadEntities, Json.asList, Json.asArray, decodes, storeOf, Written.Entity.value, Written.recordValue, Written.fieldValues,
    Written.Expr.value, Literal.toValue, presorted, sortByName, sortDistinct, insertSorted, distinct, require, one_acyclic, conforms, store,
    bind, pure, Except.bind, Except.pure]

example : (⟨alice, view, alice, []⟩ : Request).conforms schema ∧ (Value.record []).canonical := by
  refine load_request_sound (principal := alice) (action := view) (resource := alice) (json := .object []) ?_
  have conforms : (⟨alice, view, alice, []⟩ : Request).conforms schema := by decide +kernel
  have decodes : (Json.object []).decodeContext schema view = .ok [] := by
    simp [Json.decodeContext, Json.data, schema, Hierarchy.ofList, Json.dataWithin, Json.typedRecordData, Json.recordData,
      bind, pure, Except.bind, Except.pure, Except.map, Functor.map]
  simp [loadRequest, decodes, Written.recordValue, Written.fieldValues, presorted, sortByName, sortDistinct, require, conforms, bind, Except.bind]

end Cedar.Syntax.Examples
