module

public import Cedar.Syntax.Json.Entities
public import Oracle.Decode

/-! Makes the model's policies, schema and data of a query, or refuses them as Cedar does. -/

public section

namespace Oracle

open Cedar
open Lean (Json)

/-- An answer, or the reason why Cedar refuses the input as a whole. -/
abbrev OrRefusal := Except String

@[inline] def refuseUnless (holds : Bool) (reason : String) : OrRefusal Unit :=
  if holds then .ok () else .error reason

@[inline] def jsonList (write : α → Json) (elements : List α) : Json :=
  .arr (elements.foldl (fun written a => written.push (write a)) #[])

/-- The policy that a template without slots is. -/
def asPolicy (template : Template) : Option Policy := template.link { id := template.id }

/-- Each link, with the policy that it makes. -/
def loadLinks (q : Query) (templates : List Template) : OrRefusal (List (Link × Policy)) := do
  let links := q.links
  refuseUnless (distinct (templates.map (·.id) ++ links.map (·.2.id))) "duplicate-policy"
  links.mapM fun (id, link) =>
    let template := templates.find? fun template => template.id = id && (asPolicy template).isNone
    match template.bind (·.link link) with
    | some policy => .ok (link, policy)
    | none => .error "link"

/-- The policies that take part in authorization: those without slots, and those that the links make. -/
def loadPolicies (q : Query) : OrRefusal (List Policy) := do
  let templates := q.templates
  return templates.filterMap asPolicy ++ (← loadLinks q templates).map (·.2)

def loadSchema (q : Query) : OrRefusal Schema :=
  match q.schema with
  | some schema => if schema.wellFormed && schema.actions.acyclic then .ok schema else .error "schema"
  | none => .error "schema"

/-- Data has no variables and names no attribute, so any request and store serve to evaluate it. -/
def evaluateData : Option Expr → Option Record
  | none => some []
  | some e =>
    match evaluate ⟨default, default, default, []⟩ (.ofList []) e with
    | .ok (.record fields) => some fields
    | _ => none

/-- The entities as given. One may be given twice, if it is the same both times. -/
def loadEntities (q : Query) : OrRefusal Store := do
  let entries ← q.entities.mapM fun { uid, attrs, tags, parents } =>
    match evaluateData attrs, evaluateData tags with
    | some attrs, some tags => .ok (uid, { attrs, tags, parents })
    | _, _ => .error "attribute"
  let store : Store := .ofList entries
  unless distinct (entries.map (·.1)) do
    refuseUnless (entries.all fun (uid, e) => (store.find? uid).any (Syntax.sameEntity e)) "duplicate-entity"
  refuseUnless store.acyclic "cycle"
  return store

def loadRequest (r : WrittenRequest) : Option Request :=
  (evaluateData r.context).map (⟨r.principal, r.action, r.resource, ·⟩)

end Oracle
