module

public import Cedar.Entities.Reads
public import Cedar.Partial.Residual
public import Cedar.Validation.TypedExpr

/-! Typed partial evaluation: rewriting a typed tree from the leaves up, with what is known. -/

@[expose] public section

namespace Cedar

/-- A request and a store, known in part. -/
structure PartialInput where
  principalType : EntityType
  principal : Option EntityUID
  action : EntityUID
  resourceType : EntityType
  resource : Option EntityUID
  context : Option Record
  /-- Only the parts that `knows` admits are looked at. -/
  store : Store
  knows : EntityUID → Part → Bool
  /-- Whether the entity's direct parents are known. Those of its parents may not be. -/
  knowsParents : EntityUID → Bool := fun _ => false

/-- The entities on the right of an `in`. -/
def Value.groups : Value → List EntityUID
  | .entity uid => [uid]
  | .set elements => (elements.mapM Value.asEntity).toOption.getD []
  | _ => []

namespace PartialInput

def environment (input : PartialInput) (schema : Schema) : Environment :=
  ⟨input.principalType, input.action, input.resourceType, (schema.actions.find? input.action).elim [] (·.context)⟩

def value? (input : PartialInput) : Var → Option Value
  | .principal => input.principal.map .entity
  | .action => some (.entity input.action)
  | .resource => input.resource.map .entity
  | .context => input.context.map .record

/-- Whether the request and the store agree with all that is known. Stores agree on an entity that neither has. -/
def consistentWith (input : PartialInput) (request : Request) (store : Store) : Bool :=
  request.principal.type = input.principalType && request.resource.type = input.resourceType &&
  [Var.principal, .action, .resource, .context].all (fun v => (input.value? v).all (v.value request == ·)) &&
  (input.store.entries ++ store.entries).all fun (uid, _) =>
    let same (part : Entity → Record) := (input.store.find? uid).map part == (store.find? uid).map part
    (!input.knows uid .attrs || same (·.attrs)) && (!input.knows uid .tags || same (·.tags)) &&
    (!input.knows uid .ancestors ||
      (input.store.ancestors uid ++ store.ancestors uid).all fun a => input.store.within uid a == store.within uid a) &&
    (!input.knowsParents uid || input.store.parents uid = store.parents uid)

/-- The ancestors that are reached through known parents alone. -/
def knownAncestors (input : PartialInput) (uid : EntityUID) : List EntityUID :=
  closure (fun a => if input.knowsParents a then input.store.parents a else []) input.store.entries.length uid

/-- Whether it is known if the entity is in any of the groups: a known path leads to one, or no path leaves what is known. -/
def decidesIn (input : PartialInput) (uid : EntityUID) (groups : List EntityUID) : Bool :=
  let reached := uid :: input.knownAncestors uid
  groups = [] || groups.any (· ∈ reached) || input.knows uid .ancestors || reached.all input.knowsParents

/-- Whether all is known that the operator needs of the store, on these operands. -/
def enough (input : PartialInput) : Operator → List Value → Bool
  | .hasAttr _, [a] | .getAttr _, [a] => a.subject.all (input.knows · .attrs)
  | .binary op, [a, b] =>
    if op = .mem then a.subject.all (input.decidesIn · b.groups)
    else !op.readsEntity || a.subject.all (input.knows · .tags)
  | _, _ => true

def apply (input : PartialInput) (op : Operator) (operands : List Residual) : Residual :=
  if operands.any (·.isError) then .error else
  match Residual.values operands with
  | some values =>
    if input.enough op values then (op.apply input.store values).toOption.elim .error .value
    else .apply op operands
  | none =>
    match op, operands with
    | .unary (.is type), [.var .principal] => .value (.bool (input.principalType = type))
    | .unary (.is type), [.var .resource] => .value (.bool (input.resourceType = type))
    | _, _ => .apply op operands

end PartialInput

def Residual.choose (test yes no : Residual) : Residual :=
  if test.isError then .error else
  match test.known with
  | some b => if b then yes else no
  | none => .ite test yes no

/-- `left && false` is false only if `left` cannot err: under a `!`, an error and false part ways. -/
def Residual.join (decisive : Bool) (left right : Residual) : Residual :=
  if left.isError then .error
  else if left.known = some decisive then left
  else if left.known = some (!decisive) then right
  else if right.known = some (!decisive) then left
  else if right.known = some decisive ∧ left.canErr = false then right
  else .junction decisive left right

def Ty.isTrue : Ty → Bool
  | .bool (some true) => true
  | _ => false

mutual

def TypedExpr.reduce (input : PartialInput) : TypedExpr → Residual
  | .lit literal _ => .value literal.toValue
  | .var v _ => (input.value? v).elim (.var v) .value
  | .ite test yes no _ => .choose (test.reduce input) (yes.reduce input) (no.reduce input)
  | .decided test branch _ =>
    if test.type.isTrue then .choose (test.reduce input) (branch.reduce input) .error
    else .choose (test.reduce input) .error (branch.reduce input)
  | .and left right _ => .join false (left.reduce input) (right.reduce input)
  | .or left right _ => .join true (left.reduce input) (right.reduce input)
  | .unary op operand _ => input.apply (.unary op) [operand.reduce input]
  | .binary op left right _ => input.apply (.binary op) [left.reduce input, right.reduce input]
  | .hasAttr target name _ => input.apply (.hasAttr name) [target.reduce input]
  | .getAttr target name _ => input.apply (.getAttr name) [target.reduce input]
  | .set elements _ => input.apply .set (TypedExpr.reduceAll input elements)
  | .record fields _ => input.apply (.record (fields.map (·.1))) (TypedExpr.reduceFields input fields)
  | .call f arguments _ => input.apply (.call f) (TypedExpr.reduceAll input arguments)

def TypedExpr.reduceAll (input : PartialInput) : List TypedExpr → List Residual
  | [] => []
  | e :: rest => e.reduce input :: TypedExpr.reduceAll input rest

def TypedExpr.reduceFields (input : PartialInput) : List (String × TypedExpr) → List Residual
  | [] => []
  | (_, e) :: rest => e.reduce input :: TypedExpr.reduceFields input rest

end

/-- Whether the policy has a type in the input's environment. Partial evaluation refuses one that has not. -/
def Policy.typechecks (policy : Policy) (schema : Schema) (input : PartialInput) : Bool :=
  (policy.toExpr.typedIn schema (input.environment schema)).isSome

/-- The residual of each policy. All must typecheck. -/
def residuals (schema : Schema) (input : PartialInput) (policies : List Policy) : List ResidualPolicy :=
  policies.map fun policy =>
    ⟨policy.id, policy.effect, (policy.toExpr.typedIn schema (input.environment schema)).elim .error (·.reduce input)⟩

end Cedar
