module

public import Cedar.Syntax.Json.Entities
public import Cedar.Syntax.Json.Policy
public import Cedar.Syntax.Json.Schema
public import Cedar.Syntax.Policy.Grammar
public import Cedar.Syntax.Schema.Grammar
public import Cedar.Syntax.Schema.Resolve

/-! Reads each of Cedar's files from its text, within limits on depth. Start here to use the readers. -/

@[expose] public section

namespace Cedar.Syntax

open Written (Format)

structure Refusal where
  reason : String
  /-- How many characters of the text follow the fault, if it has a place. -/
  left : Option Nat := none
  /-- The text may be good Cedar, but is past a limit. -/
  pastLimit : Bool := false

abbrev Reading := Except Refusal

/-- The limit on brackets within brackets. -/
def maxNesting : Nat := 1000

/-- The limit on the levels of an expression's tree, where each link of a chain is one. -/
def maxDepth : Nat := 20000

def checked (result : Checked α) : Reading α :=
  result.mapError fun reason => { reason, pastLimit := reason = Schema.tooManyParts || reason = Json.valueTooDeep }

def within (limit : Nat) (read : Option Nat → Except Fault α) : Reading α :=
  (read (some limit)).mapError fun
    | .refused left reason => { reason, left }
    | .tooDeep => { reason := s!"this is nested deeper than the limit of {limit} levels", pastLimit := true }

/-- JSON spends two levels on each level of an expression. -/
def readJson (text : String) : Reading Json := within (2 * maxDepth + 16) (Json.read text ·)

/-- No text in Cedar's own syntax starts as JSON does. -/
def formatOf (text : String) : Format :=
  if (text.toList.dropWhile Json.isBlank).head?.any fun c => c = '{' || c = '[' then .json else .text

def operands : Written.Expr → List Written.Expr
  | .lit _ | .var _ => []
  | .unary _ a | .getAttr a _ | .has a .. | .like a _ | .is a _ => [a]
  | .binary _ a b | .isIn a _ b => [a, b]
  | .ite a b c => [a, b, c]
  | .set all | .call _ all => all
  | .record fields => fields.map (·.2)

/-- Goes down a level at a time, so that a tall tree needs no tall stack. -/
def shallow : (depth : Nat) → (level : List Written.Expr) → Bool
  | _, [] => true
  | 0, _ => false
  | depth + 1, level =>
    level.all (fun | .has _ _ rest => rest.length < maxNesting | _ => true) && shallow depth (level.flatMap operands)

def requireShallow (exprs : List Written.Expr) : Reading Unit :=
  if exprs.length ≤ maxDepth && shallow maxDepth exprs then .ok () else .error
    { reason := s!"an expression is deeper than the limit of {maxDepth} levels, or has a path of over {maxNesting} attributes"
      pastLimit := true }

def readExpr (text : String) : Reading Written.Expr := do
  let e ← within maxNesting (Policy.expr.read Policy.rules text ·)
  requireShallow [e]
  .ok e

/-- An entity's name, as in `User::"alice"`. -/
def readEntityUID (text : String) : Reading EntityUID := within maxNesting (Policy.entity.read Policy.rules text ·)

def readSchemaDocument (format : Format) (text : String) : Reading Schema.Document :=
  match format with
  | .text => within (maxNesting + 1) (Schema.read text ·)
  | .json => do checked (← readJson text).decodeSchema

def readSchema (format : Format) (text : String) : Reading Cedar.Schema := do
  checked (Schema.resolve (← readSchemaDocument format text))

def readEntities (schema : Option Cedar.Schema) (text : String) : Reading Store := do
  checked (loadEntities schema (← readJson text))

/-! ### Policies and links -/

structure PolicySet where
  /-- The policies and the templates, each with its id. -/
  policies : List (String × Written.Policy) := []
  /-- The links, each with the id of its template. -/
  links : List (String × Link) := []

/-- Requests and files of links may give an entity as text in a string. -/
def Json.asUIDOrText : Json → Checked EntityUID
  | .string text => (readEntityUID text).mapError fun _ => s!"`{text}` is not an entity"
  | j => j.asUID

def Json.decodeLink (template id slots : String) (entity : Json → Checked EntityUID) (j : Json) : Checked (String × Link) := do
  let slots ← j.get slots
  slots.onlyKeys ["?principal", "?resource"]
  .ok (← (← j.get template).asString,
    ⟨← (← j.get id).asString, ← ifGiven entity (slots.get? "?principal"), ← ifGiven entity (slots.get? "?resource")⟩)

def Json.decodePolicySet (j : Json) : Checked PolicySet := do
  j.onlyKeys ["staticPolicies", "templates", "templateLinks"]
  let policies (key : String) (areTemplates : Bool) := j.get? key |> eachMember fun id j => do
    let policy ← j.decodePolicy
    require (policy.isTemplate = areTemplates) s!"`{id}` does not belong under \"{key}\""
    .ok (id, policy)
  let links ← j.get? "templateLinks" |> ifGiven (asList fun link => do
    link.onlyKeys ["templateId", "newId", "values"]
    link.decodeLink "templateId" "newId" "values" asUID)
  .ok ⟨(← policies "staticPolicies" false) ++ (← policies "templates" true), links.getD []⟩

/-- The policies of one file. Those with no id are named by their places, with `before` others before them. -/
def readPolicies (format : Format) (text : String) (before : Nat := 0) : Reading PolicySet := do
  let byPlace (policies : List Written.Policy) : PolicySet :=
    { policies := (policies.zipIdx before).map fun (policy, place) => (policy.idAt place, policy) }
  let set ← match format with
    | .text => byPlace <$> within maxNesting (Policy.read text ·)
    | .json => do
      let j ← readJson text
      checked (if (j.get? "effect").isSome then (byPlace [·]) <$> j.decodePolicy else j.decodePolicySet)
  set.policies.forM fun (_, policy) => requireShallow (policy.conditions.map (·.body))
  .ok set

/-- A file of links, as the `cedar` command writes it. An empty one has none. -/
def readLinks (text : String) : Reading (List (String × Link)) := do
  if text.toList.all isSpace then return []
  checked ((← readJson text).asList (Json.decodeLink "template_id" "link_id" "args" Json.asUIDOrText))

/-- The templates, and the policies as templates with no slot. -/
def PolicySet.templates (set : PolicySet) : List Template := set.policies.map fun (id, policy) => policy.lower id

/-- The policies that take part in authorization: those with no slot, and those that the links make. -/
def PolicySet.linked (set : PolicySet) : Checked (List Policy) := do
  require (distinct (set.policies.map (·.1) ++ set.links.map (·.2.id))) "two policies have the same id"
  let (policies, templates) := set.templates.partition fun t => (t.link { id := t.id }).isSome
  let byId := Std.HashMap.ofList (templates.map fun t => (t.id, t))
  let linked ← set.links.mapM fun (id, link) =>
    orRefuse (byId[id]?.bind (·.link link)) s!"the link `{link.id}` names no template, or does not fill exactly its slots"
  .ok (policies.filterMap (fun t => t.link { id := t.id }) ++ linked)

end Cedar.Syntax
